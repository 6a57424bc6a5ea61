// Checking options, and the ones that every format has.

export {
  checkOption,
  FLAG,
  FUNCTION,
  ownOptions,
  RECORD,
  type Rule,
  type Rules,
  TEXT,
} from "@freezethaw/types-serialiser/internal";
export { type BinaryOptions, binaryTable, checkedEntries, entriesRule, withoutReaders } from "./binary.ts";
export {
  type ByteOptions,
  builtinOptions,
  COMMON_OPTIONS,
  type CommonSettings,
  classList,
  classOptions,
  type DataSettings,
  dataOptions,
  exactOptions,
  givenOptions,
  LIMIT_RULES,
  withOwnClasses,
} from "./common.ts";
export { losslessDefaults } from "./lossless.ts";
export { applyOptions, choice, contradiction, oneOf } from "./rules.ts";
export { type Filled, type OptionGroup, OptionSchema } from "./schema.ts";
