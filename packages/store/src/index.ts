export { append } from "./append.ts";
export type { Format, StoreOptions } from "./formats.ts";
export { type KeyvSerializer, keyvSerializer } from "./keyv.ts";
export { load, loadAll } from "./load.ts";
export { save } from "./save.ts";
