// The buffers that a walker reads and writes.

export { ByteReader, UNFINISHED } from "./byte-reader.ts";
export { ByteWriter } from "./byte-writer.ts";
export { compareRanges, firstAbove } from "./ordering.ts";
export { asBuffer, bytesOf, copyOf, inputBytes } from "./views.ts";
export { Pool } from "./walker-pool.ts";
