export { asBytes, asCbor, asFloat16, asFloat32, asFloat64, asInt, asMap, asText, type Cast } from "./casts.ts";
export { Cbor } from "./cbor.ts";
export type { CanonicalForm, CborOptions, TagReader } from "./options.ts";
export { Simple } from "./simple.ts";
export { decoderStream, decodeStream, encoderStream, encodeStream, incremental } from "./streams.ts";
export { MAGIC, Tagged, tag } from "./tagged.ts";
export { validate } from "./validate.ts";
export { decode, decodePrefix, decodeSequence, encode, encodeInto } from "./verbs.ts";
