export { append } from "./append.ts";
export type { Damage } from "./damage.ts";
export { type KeyvSerializer, keyvSerializer } from "./keyv.ts";
export { load, loadAll } from "./load.ts";
export type { Format } from "./names.ts";
export { type Log, openLog, type ReadOptions } from "./open-log.ts";
export type { StoreOptions } from "./options.ts";
export type { LogEntry } from "./reading/pass.ts";
export { save } from "./save.ts";
