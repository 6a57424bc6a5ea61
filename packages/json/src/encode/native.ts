import { type Dictionary, elementAt, isSame, MAX_SHAPE_KEYS, objectOf } from "@freezethaw/codec-kit/shapes";
import { readsTags, type Settings } from "../options.ts";

/** No number, word or punctuation takes more bytes than this for one value. */
const MAX_VALUE_SIZE = 26;
/** A code unit takes at most this many, as `\u0000`. */
const MAX_UNIT_SIZE = 6;
const NOT_PLAIN = -1;

/**
 * Thrown when a getter or proxy gives a different value on a second read. `value` is the whole value, with the first
 * read in that place, and with a copy of each container on the way to it.
 */
class UnstableValue {
  constructor(public value: unknown) {}
}

/**
 * The text that `JSON.stringify` gives, if it is sure to be the one that our encoder would. Otherwise our encoder must
 * write the value. If the result is an UnstableValue, our encoder must write that one's `value` instead.
 */
export function stringifyNatively(value: unknown, settings: Settings): string | UnstableValue | undefined {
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
    return budgetAfter(value, settings.maxDepth, budget) >= 0 ? JSON.stringify(value) : undefined;
  } catch (error) {
    // A getter threw, or the stack overflowed. Our encoder will meet the same error, and report its path.
    return error instanceof UnstableValue ? error : undefined;
  }
}

/** What is left of `budget` after the most that a value can take. It is negative if the value is not plain. */
function budgetAfter(value: unknown, depth: number, budget: number): number {
  const left = budget - MAX_VALUE_SIZE;
  if (typeof value === "string") return left - MAX_UNIT_SIZE * value.length;
  if (typeof value === "number")
    return Math.abs(value) <= Number.MAX_SAFE_INTEGER && !Object.is(value, -0) ? left : NOT_PLAIN;
  if (typeof value === "boolean" || value === null) return left;
  return typeof value === "object" && depth > 0 ? budgetAfterContainer(value, depth - 1, left) : NOT_PLAIN;
}

function budgetAfterContainer(object: object, depth: number, budget: number): number {
  if (Array.isArray(object)) {
    // Once an array's length has been read, V8 knows its prototype without a call.
    const isPlain = object.length >= 0 && Object.getPrototypeOf(object) === Array.prototype && !("toJSON" in object);
    return isPlain ? budgetAfterElements(object, depth, budget) : NOT_PLAIN;
  }
  const isPlain =
    Object.getPrototypeOf(object) === Object.prototype && typeof (object as Dictionary).toJSON !== "function";
  return isPlain ? budgetAfterProperties(object, depth, budget) : NOT_PLAIN;
}

function budgetAfterElements(array: readonly unknown[], depth: number, budget: number): number {
  const { length } = array;
  let left = budget;
  let i = 0;
  try {
    for (; i < length && left >= 0; i++) left = budgetAfter(elementAt(array, i), depth, left);
  } catch (error) {
    if (error instanceof UnstableValue) error.value = array.with(i, error.value);
    throw error;
  }
  return left;
}

function budgetAfterProperties(object: object, depth: number, budget: number): number {
  const keys = Object.keys(object);
  // Our encoder writes an object with this many keys faster than the engine does.
  if (keys.length > MAX_SHAPE_KEYS) return NOT_PLAIN;
  // Where shapes are many, this is several times quicker than a load for each key.
  const values = Object.values(object);
  const again = Object.values(object);
  if (values.length !== keys.length) return NOT_PLAIN;
  for (let i = 0; i < keys.length; i++)
    if (!isSame(values[i], again[i])) throw new UnstableValue(objectOf(keys, values));
  let left = budget;
  let i = 0;
  try {
    for (; i < keys.length && left >= 0; i++) {
      const member = values[i];
      left -= MAX_VALUE_SIZE + MAX_UNIT_SIZE * keys[i]!.length;
      if (member !== undefined) left = budgetAfter(member, depth, left);
    }
  } catch (error) {
    if (error instanceof UnstableValue) error.value = objectOf(keys, values.with(i, error.value));
    throw error;
  }
  return left;
}
