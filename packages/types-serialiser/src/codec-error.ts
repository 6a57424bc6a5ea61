import { BRAND, isInstance } from "./internal/brand.ts";
import type { SchemaIssue } from "./schema.ts";

/** The kind of a failure. `TRUNCATED` alone means that more bytes could help. */
export type CodecErrorCode =
  | "SYNTAX"
  | "TRUNCATED"
  | "TRAILING"
  | "INVALID_TEXT"
  | "INVALID_TAG"
  | "DUPLICATE_KEY"
  | "NOT_CANONICAL"
  | "LIMIT"
  | "CYCLE"
  | "UNKNOWN_CLASS"
  | "UNSUPPORTED"
  | "SCHEMA"
  | "HOOK"
  | "STALE"
  | "OPTION";

/** The keys and indexes that lead from a root value to a value inside it, such as `["users", 3, "avatar"]`. */
export type Path = readonly (string | number)[];

/** Where a failure happened, and what was thrown there. */
export type CodecErrorDetails = Partial<Pick<CodecError, "offset" | "line" | "column" | "path" | "issues" | "cause">>;

/** The one error that codecs throw. Its message may hold keys and class names, but never data values. */
export class CodecError extends Error {
  readonly code: CodecErrorCode;
  /** When decoding: the position of the fault, counted from the start of the input or stream. */
  declare readonly offset?: number;
  /** When decoding text: the line of the fault, from 1. */
  declare readonly line?: number;
  /** When decoding text: the column of the fault, from 1. */
  declare readonly column?: number;
  /** The path from the root to the value at fault. When decoding, it comes with `UNKNOWN_CLASS`, `HOOK` and `SCHEMA`. */
  declare readonly path?: Path;
  /** With `SCHEMA`: what the schema found wrong, in its own words, which may quote the data. */
  declare readonly issues?: readonly SchemaIssue[];
  /** Set if this is the failure of a remote call whose function certainly did not start. */
  declare readonly notRun?: true;
  /** What a hook or getter threw. `Error` has this only from `lib: ["es2022"]` on. */
  declare cause?: unknown;

  constructor(code: CodecErrorCode, message: string, details: CodecErrorDetails = {}) {
    // `Error` takes only the cause, and makes it a property that is not enumerable. Assigning it again keeps it so.
    super(message, details);
    this.code = code;
    Object.assign(this, details);
  }

  override get name(): string {
    return "CodecError";
  }

  override set name(value: string) {
    Object.defineProperty(this, "name", { value, writable: true, configurable: true });
  }

  get [BRAND](): "CodecError" {
    return "CodecError";
  }

  static override [Symbol.hasInstance](value: unknown): value is CodecError {
    return isInstance(value, this, CodecError);
  }
}
