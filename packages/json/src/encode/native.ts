import { type Dictionary, elementAt, isSame, MAX_SHAPE_KEYS, objectOf } from "@freezethaw/codec-kit/shapes";
import { readsTags, type Settings } from "../options.ts";

/** No number, word or punctuation takes more bytes than this for one value. */
const MAX_VALUE_SIZE = 26;
/** A code unit takes at most this many, as `\u0000`. */
const MAX_UNIT_SIZE = 6;
const NOT_PLAIN = -1;

/**
 * Ends the proof at a getter or proxy that gives something else when it is read again. `value` is a copy of the
 * containers down to there, which holds what it gave first.
 */
export class FirstReading {
  constructor(public value: unknown) {}
}

/**
 * The text that `JSON.stringify` gives, if it is sure to be the one that our encoder would. Otherwise our encoder is
 * to write the value, or the FirstReading's in its place.
 */
export function stringifyNatively(value: unknown, settings: Settings): string | FirstReading | undefined {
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
  } catch (error) {
    // Our encoder meets any getter that throws, or the same depth, and says where.
    return error instanceof FirstReading ? error : undefined;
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
  if (Array.isArray(object)) {
    // Once an array's length has been read, V8 knows its prototype without a call.
    const isPlain = object.length >= 0 && Object.getPrototypeOf(object) === Array.prototype && !("toJSON" in object);
    return isPlain ? spendOnElements(object, depth, budget) : NOT_PLAIN;
  }
  const isPlain =
    Object.getPrototypeOf(object) === Object.prototype && typeof (object as Dictionary).toJSON !== "function";
  return isPlain ? spendOnProperties(object, depth, budget) : NOT_PLAIN;
}

function spendOnElements(array: readonly unknown[], depth: number, budget: number): number {
  const { length } = array;
  let left = budget;
  let i = 0;
  try {
    for (; i < length && left >= 0; i++) left = spend(elementAt(array, i), depth, left);
  } catch (error) {
    if (error instanceof FirstReading) error.value = array.with(i, error.value);
    throw error;
  }
  return left;
}

function spendOnProperties(object: object, depth: number, budget: number): number {
  const keys = Object.keys(object);
  // Our encoder writes a hash table sooner than the engine does.
  if (keys.length > MAX_SHAPE_KEYS) return NOT_PLAIN;
  // Where shapes are many, this is several times quicker than a load for each key.
  const values = Object.values(object);
  const again = Object.values(object);
  if (values.length !== keys.length) return NOT_PLAIN;
  for (let i = 0; i < keys.length; i++)
    if (!isSame(values[i], again[i])) throw new FirstReading(objectOf(keys, values));
  let left = budget;
  let i = 0;
  try {
    for (; i < keys.length && left >= 0; i++) {
      const member = values[i];
      left -= MAX_VALUE_SIZE + MAX_UNIT_SIZE * keys[i]!.length;
      if (member !== undefined) left = spend(member, depth, left);
    }
  } catch (error) {
    if (error instanceof FirstReading) error.value = objectOf(keys, values.with(i, error.value));
    throw error;
  }
  return left;
}
