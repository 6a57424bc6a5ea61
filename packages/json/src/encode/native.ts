import { type Dictionary, elementAt, MAX_SHAPE_KEYS } from "@freezethaw/codec-kit/shapes";
import { readsTags, type Settings } from "../options.ts";

/** No number, word or punctuation takes more bytes than this for one value. */
const MAX_VALUE_SIZE = 26;
/** A code unit takes at most this many, as `\u0000`. */
const MAX_UNIT_SIZE = 6;
const NOT_PLAIN = -1;

/** The text that `JSON.stringify` gives, if it is sure to be the one that our encoder would. */
export function stringifyNatively(value: unknown, settings: Settings): string | undefined {
  const { indent, spaceBefore, spaceAfter, ascii, latin1, scriptSafe, canonical, allowNonref } = settings;
  if (
    indent ||
    spaceBefore ||
    spaceAfter ||
    ascii ||
    latin1 ||
    scriptSafe ||
    canonical ||
    readsTags(settings) ||
    !allowNonref
  ) {
    return undefined;
  }
  try {
    // Each value costs at least MAX_VALUE_SIZE, so one budget bounds both the size and the count.
    const budget = Math.min(settings.maxSize, MAX_VALUE_SIZE * settings.maxItems, Number.MAX_SAFE_INTEGER);
    return spend(value, settings.maxDepth, budget) >= 0 ? JSON.stringify(value) : undefined;
  } catch {
    // Our encoder meets the same getter or the same depth, and says where.
    return undefined;
  }
}

/** What is left of `budget` after the most that a value can take. It is negative if the value is not plain. */
function spend(value: unknown, depth: number, budget: number): number {
  const left = budget - MAX_VALUE_SIZE;
  if (typeof value === "string") return left - MAX_UNIT_SIZE * value.length;
  if (typeof value === "number")
    return Math.abs(value) <= Number.MAX_SAFE_INTEGER && !Object.is(value, -0) ? left : NOT_PLAIN;
  if (typeof value === "boolean" || value === null) return left;
  return typeof value === "object" && depth > 0 ? spendInside(value, depth - 1, left) : NOT_PLAIN;
}

function spendInside(object: object, depth: number, budget: number): number {
  let left = budget;
  if (Array.isArray(object)) {
    const { length } = object;
    if (Object.getPrototypeOf(object) !== Array.prototype || "toJSON" in object) return NOT_PLAIN;
    for (let i = 0; i < length && left >= 0; i++) left = spend(elementAt(object, i), depth, left);
    return left;
  }
  if (Object.getPrototypeOf(object) !== Object.prototype || typeof (object as Dictionary).toJSON === "function")
    return NOT_PLAIN;
  const keys = Object.keys(object);
  // Our encoder writes a hash table sooner than the engine does.
  if (keys.length > MAX_SHAPE_KEYS) return NOT_PLAIN;
  // Where shapes are many, this is several times quicker than a load for each key.
  const values = Object.values(object);
  for (let i = 0; i < keys.length && left >= 0; i++) {
    const key = keys[i]!;
    const member = values[i];
    left -= MAX_VALUE_SIZE + MAX_UNIT_SIZE * key.length;
    if (member !== undefined) left = spend(member, depth, left);
  }
  return left;
}
