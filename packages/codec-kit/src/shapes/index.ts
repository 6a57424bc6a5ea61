// Plain objects and arrays: predicting their keys, and reading and making them in the ways that suit V8.

export { type Context, NO_CONTEXT } from "./context.ts";
export { writeElements } from "./elements.ts";
export { EncodedBytes } from "./encoded-bytes.ts";
export { checkDuplicate, type Mark, readMap, readMember, readProperties } from "./maps.ts";
export { elementAt, isSame, valuesOf } from "./members.ts";
export { arrayOf, floatPair, newArray, newFloats } from "./new-arrays.ts";
export {
  avoidSparseIndex,
  type Dictionary,
  isPlainPrototype,
  isRawJson,
  lacks,
  objectOf,
  setOwn,
} from "./plain-objects.ts";
export { readKnownProperties } from "./predicted-keys.ts";
export { refusePrototypeKey } from "./prototype-keys.ts";
export { MAX_KEYS_WITHOUT_SAMPLE, sampleOf } from "./samples.ts";
export { MAX_SHAPE_KEYS, newEncodedBytes, type Shape, ShapeTrie, startsWithDigit } from "./shape-trie.ts";
