import type { Path } from "@freezethaw/types-serialiser";
import type { Loss } from "../losses.ts";

/** The most digits that `toPrecision` gives. */
const MAX_PRECISION = 100;

/** The digits of a decimal number, without the zeros at either end. */
function digitsOf(text: string): string {
  return /[1-9](\d*[1-9])?/.exec(text.replace(/[eE].*/, "").replace(".", ""))?.[0] ?? "";
}

/**
 * Whether a decimal number says more than its nearest double. It does not if it is that double, printed to so many
 * digits: neither 0.1 nor the 0.10000000000000001 of C's `%.17g` loses anything.
 */
export function isRounded(literal: string): boolean {
  const value = Number(literal);
  if (String(value) === literal) return false;
  if (!Number.isFinite(value)) return true;
  const digits = digitsOf(literal);
  if (digits === digitsOf(String(value))) return false;
  if (value === 0 || digits.length > MAX_PRECISION) return true;
  // Where the double lies half way, C rounds to even and JavaScript up.
  const isTie = digitsOf(value.toPrecision(MAX_PRECISION)) === `${digits}5`;
  return !isTie && digits !== digitsOf(value.toPrecision(digits.length));
}

export function roundedNumber(path: Path): Loss {
  return { kind: "a number that no double holds", path, remedy: "To keep such a number's digits, put it in quotes" };
}
