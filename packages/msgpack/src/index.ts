export { asFloat32, asFloat64, type Cast } from "@freezethaw/codec-kit/classes";
export { Extension } from "./extension.ts";
export {
  decode,
  decodePrefix,
  decoderStream,
  decodeSequence,
  decodeStream,
  encode,
  encoderStream,
  encodeStream,
  incremental,
} from "./functions.ts";
export { Msgpack } from "./msgpack.ts";
export type { ExtensionClass, ExtensionMatcher, ExtensionReader, MsgpackOptions } from "./options.ts";
