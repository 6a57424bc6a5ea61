// What the command needs beyond the public API. It pins this package's version.
export { type Chunks, gunzipped, peek, readWhole } from "../chunks.ts";
