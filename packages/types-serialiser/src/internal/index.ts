// What codec-kit and the formats need beyond the public API. They pin this package's version.

export type { DataOptions } from "../codec.ts";
export type { CodecErrorDetails } from "../codec-error.ts";
export { OLD_TABLE, type OldThawer } from "../compat-0.1/old-table.ts";
export {
  type CodecOptions,
  isItemSchema,
  isSchema,
  pathOfIssue,
  type Schema,
  type SchemaIssue,
  type SchemaResult,
} from "../schema.ts";
export { BRAND, brandOf, isInstance } from "./brand.ts";
export {
  DECLARATIONS,
  type Declaration,
  type Declarations,
  isCollection,
  type NamedClass,
  RESERVED_PREFIX,
  type ThawHooks,
} from "./declarations.ts";
export { addDeclaration, checkClass, declareByHooks, newDeclarations } from "./declare.ts";
export { checkOption, FLAG, FUNCTION, ownOptions, RECORD, type Rule, type Rules, TEXT } from "./option-checks.ts";
export { escapeUnit, MAX_NAME_LENGTH, printable, quote } from "./quoting.ts";
