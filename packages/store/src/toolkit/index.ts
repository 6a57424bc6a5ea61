// What the command needs beyond the public API. It pins this package's version.
export { gunzipped, peek, readWhole } from "../chunks.ts";
export { detectFormat } from "../detect.ts";
