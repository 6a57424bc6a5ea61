// The buffers that a walker reads and writes.

export { appendEncoded, appendRange, rewind } from "./appending.ts";
export { ByteReader, UNFINISHED } from "./byte-reader.ts";
export { ByteWriter } from "./byte-writer.ts";
export { FastTextReader, readAscii, readName } from "./fast-text-reader.ts";
export { faultyText, ItemReader, trailing, truncated, tryClaim } from "./item-reader.ts";
export { compareRanges, firstAbove, type Member, sortMembers } from "./ordering.ts";
export { copyMessage, copyMessageTo, pooledCopy, resultOf } from "./results.ts";
export { asBuffer, bytesOf, copyOf, inputBytes, ownCopyOf } from "./views.ts";
export { Pool } from "./walker-pool.ts";
