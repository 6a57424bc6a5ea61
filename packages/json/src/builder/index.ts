/// <reference types="node" preserve="true" />
/// <reference lib="esnext.disposable" preserve="true" />
export { JsonBuilder } from "./builder.ts";
export type { ListBuilder, ObjectBuilder } from "./containers.ts";
export type { Fragment } from "./fragment.ts";
export type { BuilderOptions, CompressOptions } from "./options.ts";
