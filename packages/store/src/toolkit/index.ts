// What the command needs beyond the public API. It pins this package's version.
export { type Chunks, peek, readWhole, SAMPLE_SIZE } from "../chunks.ts";
export { type Pieces, Stretch } from "../damage.ts";
export { expanded, holesLast, unbroken } from "../gzip/expand.ts";
export { extensionOf, isCompressedName, kindOfName } from "../names.ts";
