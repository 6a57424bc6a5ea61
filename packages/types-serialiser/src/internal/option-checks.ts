import { CodecError } from "../codec-error.ts";
import { brandOf } from "./brand.ts";
import { quote } from "./quoting.ts";

/** What an option may be set to. */
export interface Rule {
  /** Completes "must be ...". */
  readonly expects: string;
  accepts(value: unknown): boolean;
}

/** A rule for each option of `Options`. */
export type Rules<Options> = { readonly [Name in keyof Options & string]: Rule };

export const FLAG: Rule = { expects: "true or false", accepts: (value) => typeof value === "boolean" };
export const TEXT: Rule = { expects: "a string", accepts: (value) => typeof value === "string" };
export const FUNCTION: Rule = { expects: "a function", accepts: (value) => typeof value === "function" };

function isRecord(value: unknown): boolean {
  // Only own properties are read, so a limit or a guard that is inherited would be ignored.
  for (const name in value && Object.getPrototypeOf(value)) {
    if (!(name in {}) && !Object.hasOwn(value as object, name) && typeof (value as never)[name] !== "function")
      return false;
  }
  return Object.prototype.toString.call(value) === "[object Object]" && brandOf(value) === undefined;
}

export const RECORD: Rule = { expects: "a plain object", accepts: isRecord };

/**
 * The names of the options that were given.
 *
 * @throws CodecError `OPTION` if `options` is not an object of options.
 */
export function ownOptions<Options extends object>(options: Options): (keyof Options & string)[] {
  if (!isRecord(options)) throw new CodecError("OPTION", "Options must be a plain object");
  return Object.keys(options) as (keyof Options & string)[];
}

/** @throws CodecError `OPTION` if there is no such option, or its rule refuses the value. `undefined` always passes. */
export function checkOption(rules: Readonly<Record<string, Rule>>, name: string, value: unknown): void {
  if (!Object.hasOwn(rules, name)) {
    const meant = Object.keys(rules).find((known) => resembles(name, known));
    throw new CodecError("OPTION", `Unknown option ${quote(name)}${meant ? `: did you mean ${meant}?` : ""}`);
  }
  const rule = rules[name]!;
  if (value !== undefined && !rule.accepts(value))
    throw new CodecError("OPTION", `Option ${name} must be ${rule.expects}`);
}

/** Whether two names differ only in case, in underscores, and in one stretch of at most two letters. */
function resembles(typed: string, known: string): boolean {
  const [a, b] = [typed.toLowerCase().replaceAll("_", ""), known.toLowerCase()];
  const shorter = Math.min(a.length, b.length);
  let head = 0;
  while (head < shorter && a[head] === b[head]) head++;
  let tail = 0;
  while (head + tail < shorter && a.at(-1 - tail) === b.at(-1 - tail)) tail++;
  return Math.max(a.length, b.length) - head - tail <= 2;
}
