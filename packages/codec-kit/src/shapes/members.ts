import { within } from "../failures/failure.ts";
import type { Dictionary } from "./plain-objects.ts";

// How an encoder reads the members of the caller's arrays and objects.

/** `elementAt` also reads a named property for the first `NAMED_READS` of every `PERIOD` arrays. */
const PERIOD = 1024;
const NAMED_READS = 16;

let arrayCount = 0;

/**
 * `array[index]`, a few nanoseconds slower, for an array that may be one of floats.
 *
 * Where optimised code has read both arrays of floats and arrays of objects, V8 converts each array of floats that it
 * meets, permanently: every float gets an object of its own. That triples the memory of the caller's data, and takes
 * longer than encoding it. This read leaves the array as it is.
 */
export function elementAt(array: readonly unknown[], index: number): unknown {
  if (index === 0) {
    // V8 does not convert arrays at a site that also reads named properties. It may forget having seen one, so this is
    // repeated.
    if (arrayCount < NAMED_READS) read([], "length");
    arrayCount = (arrayCount + 1) & (PERIOD - 1);
  }
  return read(array, index);
}

function read(array: readonly unknown[], key: number | "length"): unknown {
  return array[key];
}

/** Below this many keys, one call for all values costs more than it saves. Far above it, the object is a hash table. */
const MIN_KEYS_FOR_VALUES = 8;
const MAX_KEYS_FOR_VALUES = 128;

/**
 * The values for `keys`, if taking them all at once is the quicker way: by a tenth to a third on wide objects. If a
 * getter changes the keys, the result is `undefined` too.
 */
export function valuesOf(object: Dictionary, keys: readonly string[]): unknown[] | undefined {
  if (keys.length < MIN_KEYS_FOR_VALUES || keys.length > MAX_KEYS_FOR_VALUES) return undefined;
  try {
    const values = Object.values(object);
    return values.length === keys.length ? values : undefined;
  } catch (error) {
    throw within(error, object, throwingKey(object, keys));
  }
}

/** Like `Object.is`, but 0 equals -0. Testing `===` first avoids the call for every unchanged value except NaN. */
export function isSame(first: unknown, second: unknown): boolean {
  return first === second || Object.is(first, second);
}

function throwingKey(object: Dictionary, keys: readonly string[]): string | undefined {
  for (const key of keys) {
    try {
      Reflect.get(object, key);
    } catch {
      return key;
    }
  }
  return undefined;
}

/** The keys of an array, a typed array or a boxed string that are not indexes. `Object.keys` lists those last. */
export function extraKeysOf(indexed: ArrayLike<unknown>): string[] {
  const keys = Object.keys(indexed);
  const isIndex = (key: string): boolean => String(Number(key) >>> 0) === key && Number(key) < indexed.length;
  return keys.slice(keys.findLastIndex(isIndex) + 1);
}
