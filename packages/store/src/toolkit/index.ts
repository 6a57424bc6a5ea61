// What the command needs beyond the public API. It pins this package's version.
export { type Chunks, gunzipped, peek, readWhole, SAMPLE_SIZE } from "../chunks.ts";
export { extensionOf, isCompressedName, kindOfName } from "../names.ts";
