// What the command and the sample test need beyond the public API. They pin this package's version.
export { peek, readWhole, SAMPLE_SIZE } from "../chunks.ts";
export { type Content, parseChunks } from "../content.ts";
export { type ChunksAndGaps, DamagedRange } from "../damage.ts";
export { deferHoles, failAtGap } from "../gaps.ts";
export { decompressed } from "../gzip/decompress.ts";
export { extensionOf, isCompressedName, kindOfName } from "../names.ts";
export { StoreSettings } from "../options.ts";
export { fileContent } from "../read-file.ts";
