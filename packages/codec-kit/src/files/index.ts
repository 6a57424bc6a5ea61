// Files that are replaced whole, and other places for long output. Only this folder needs Node.
/// <reference types="node" />

export {
  type AtomicFile,
  createAtomicFile,
  maySync,
  siblingPath,
  syncFile,
  syncFolder,
  writeWholeFile,
} from "./atomic-file.ts";
export { readInto, writeAll } from "./io.ts";
export { absolutePath, descriptorOf, realPath } from "./links.ts";
export { type Output, openSink, type Sink } from "./sinks.ts";
