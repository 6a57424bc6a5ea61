import { toHex } from "@freezethaw/codec-kit/text";
import { type Head, integerOf } from "../scan/heads.ts";
import { isFloat, type Reader } from "../scan/reader.ts";
import { Info, Initial, Major, shortestFloat } from "../wire/items.ts";

/** The simple values that have names, from `Initial.False` on. */
export const SIMPLE_NAMES: readonly string[] = ["false", "true", "null", "undefined"];
/** The NaN that `NaN` stands for in each width. */
const PLAIN_NANS = ["7e00", "7fc00000", "7ff8000000000000"];

/** The encoding indicator (RFC 8949 section 8.1) for a head that has an argument after its initial byte. */
export function indicatorOf({ initial }: Head): string {
  return `_${(initial & Info.Mask) - Info.OneByte}`;
}

/**
 * An integer, a simple value or a float in diagnostic notation. A float that is wider than necessary gets an indicator.
 */
export function formatScalar(input: Reader, head: Head): string {
  if (head.major !== Major.Simple) return String(integerOf(input, head));
  if (!isFloat(head.initial)) return SIMPLE_NAMES[head.initial - Initial.False] ?? `simple(${head.argument})`;
  input.pos = head.offset + 1;
  const value = input.float(head.initial);
  if (Number.isNaN(value)) {
    const bits = toHex(input.bytes.subarray(head.offset + 1, head.end));
    if (!PLAIN_NANS.includes(bits)) return `float'${bits}'`;
  }
  return formatFloat(value) + (head.initial === shortestFloat(value) ? "" : indicatorOf(head));
}

/** Always with a fraction, so that it reads back as a float. */
function formatFloat(value: number): string {
  return Object.is(value, -0) ? "-0.0" : String(value).replace(/^(-?\d+)(e|$)/, "$1.0$2");
}
