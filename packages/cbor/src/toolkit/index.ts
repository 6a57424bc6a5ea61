// What ipc, the store and the command need beyond the public API. They pin this package's version.

export { withEncoded } from "../encode/encode.ts";
export { readingError } from "../faults.ts";
export { CborParser } from "../incremental.ts";
export { type Settings, settingsOf } from "../options.ts";
export { Scanner } from "../scanner.ts";
