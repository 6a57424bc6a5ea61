export type {
  ByteInput,
  Codec,
  CommonOptions,
  IncrementalParser,
  Limits,
  Prefix,
  Source,
  StreamOptions,
} from "./codec.ts";
export { CodecError, type CodecErrorCode, type Path } from "./codec-error.ts";
export { Frozen } from "./frozen.ts";
export type { Class, ClassOptions, Freezable, Model } from "./protocol.ts";
export { Registry } from "./registry.ts";
export type { ItemSchema, OutputOf, WithSchema } from "./schema.ts";
export {
  asBool,
  BooleanValue,
  ERROR,
  ErrorValue,
  FALSE,
  isBool,
  isError,
  isFalse,
  isTrue,
  TRUE,
} from "./singletons.ts";
