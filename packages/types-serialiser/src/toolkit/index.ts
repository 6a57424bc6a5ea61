// What the formats share. It serves Freezethaw's own packages, which pin its version, and is no public API.
export { BRAND, brandOf, isInstance } from "../brand.ts";
export { arrayOf, floatPair, newArray, newFloats } from "./arrays.ts";
export { BaseCodec } from "./base-codec.ts";
export { flatEntries } from "./builtins.ts";
export { ByteReader, UNFINISHED } from "./byte-reader.ts";
export { ByteWriter } from "./byte-writer.ts";
export {
  bytesOf,
  compareRanges,
  copyOf,
  inputBytes,
  littleEndianBytes,
  toTypedArray,
  typedArrayType,
} from "./bytes.ts";
export { ChunkParser } from "./chunk-parser.ts";
export { elementAt, valuesOf } from "./elements.ts";
export { builtinError, isErrorType } from "./errors.ts";
export { decodingError, encodingError, Failure, hookFailure, overLimit, within } from "./failure.ts";
export {
  describeInstance,
  Freezer,
  type FrozenForm,
  formOf,
  freezeBuiltin,
  hookOf,
  substitute,
} from "./freezing.ts";
export { type BuiltinKind, builtinKindOf, type TypedArrayKind } from "./kinds.ts";
export { type CharacterSizes, IN_STRING, IN_UTF8, Locator, positionIn } from "./locator.ts";
export { avoidSparseIndex, type Dictionary, isPlainPrototype, lacks, setOwn } from "./objects.ts";
export {
  applyOptions,
  checkOption,
  contradiction,
  FLAG,
  FUNCTION,
  oneOf,
  ownOptions,
  RECORD,
  type Rule,
  type Rules,
  TEXT,
} from "./options.ts";
export { Pool } from "./pool.ts";
export { escapeUnit, printable, quote, spellPath } from "./quote.ts";
export { firstAbove } from "./search.ts";
export {
  type CommonSettings,
  commonDefaults,
  commonRules,
  DEFAULT_LIMITS,
  type Filled,
  LARGE_ITEM,
  LIMIT_RULES,
  toRegistry,
} from "./settings.ts";
export { MAX_SHAPE_KEYS, Shape, ShapeTrie, startsWithDigit } from "./shapes.ts";
export { ShareTracker } from "./share-tracker.ts";
export { danglingReference, SharedValues, type Slot } from "./shared-values.ts";
export { Spelling } from "./spelling.ts";
export { decodeChunks } from "./streams.ts";
export type { Thawer } from "./table.ts";
export {
  latin1Bytes,
  readLatin1,
  readUtf8,
  readUtf8Leniently,
  toHex,
  utf8Bytes,
  writeUtf8,
} from "./text.ts";
export { readSoundText } from "./text-reader.ts";
export { finishThawing, registeredThawer, startThawing, Thawers } from "./thawing.ts";
export { looksWide, writeWideText } from "./wide-text.ts";
