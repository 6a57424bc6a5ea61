// What ipc, the store and the command need beyond the public API. They pin this package's version.

export type { Decoder } from "../decode/decoder.ts";
export { annotateSequence, layOut } from "../diagnostic/annotate.ts";
export { withEncoded } from "../encode/encode.ts";
export { readingError } from "../faults.ts";
export { hasMember, readHead } from "../heads.ts";
export { CborParser } from "../incremental.ts";
export { type Settings, settingsOf } from "../options.ts";
export { type Reader, reading } from "../reader.ts";
export { Scanner } from "../scanner.ts";
export { hasMagic } from "../tagged.ts";
export { Major, Tag } from "../wire.ts";
