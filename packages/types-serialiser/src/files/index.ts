// What the packages that write files share. It needs Node, serves Freezethaw's own packages, and is no public API.
/// <reference types="node" />
export { AtomicFile, syncFolder, writeAll } from "./atomic-file.ts";
export { type Output, openSink, type Sink } from "./sinks.ts";
