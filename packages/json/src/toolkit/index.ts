// What the command needs beyond the public API. It pins this package's version.
export { Transcoder } from "../decode/transcoder.ts";
export { Char, MARKER } from "../syntax.ts";
