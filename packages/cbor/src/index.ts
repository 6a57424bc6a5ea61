export { asFloat32, asFloat64 } from "@freezethaw/codec-kit/classes";
export { Cbor } from "./cbor.ts";
export type { TagClass, TagMatcher, TagReader } from "./core/options.ts";
export { annotate } from "./diagnostic/annotate.ts";
export { diagnose } from "./diagnostic/diagnose.ts";
export { fromDiagnostic } from "./diagnostic/parser.ts";
export {
  asBytes,
  asCbor,
  asFloat16,
  asInt,
  asMap,
  asText,
  type Cast,
} from "./features/canonical/casts.ts";
export type { CanonicalForm } from "./features/canonical/options.ts";
export { decode, decodePrefix, decodeSequence, encode, encodeInto } from "./functions.ts";
export type { CborOptions } from "./options.ts";
export { pick, pickRaw } from "./pick/pick.ts";
export { validate } from "./scan/validate.ts";
export { decoderStream, decodeStream, encoderStream, encodeStream, incremental } from "./streams.ts";
export { Simple } from "./values/simple.ts";
export { MAGIC, Tagged, tag } from "./values/tagged.ts";
