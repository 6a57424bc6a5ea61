export { Extension } from "./extension.ts";
export { Msgpack } from "./msgpack.ts";
export type { MsgpackOptions } from "./options.ts";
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
} from "./verbs.ts";
