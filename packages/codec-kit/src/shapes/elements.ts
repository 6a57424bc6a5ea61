import { within } from "../failures/failure.ts";
import type { Context } from "./context.ts";
import { elementAt } from "./members.ts";

/** What writing the members of a container needs of a binary format's encoder. */
export interface MemberWriter {
  readonly out: { number(value: number): void };
  text(text: string): void;
  value(value: unknown, depth: number, context: Context): unknown;
}

const enum Elements {
  /** An array with no float among so many first elements is taken to have none. */
  Sampled = 2,
  Few = 8,
}

/** Writes the first `length` elements of the user's array. */
export function writeElements(
  encoder: MemberWriter,
  array: readonly unknown[],
  length: number,
  depth: number,
  context: Context,
): void {
  // An array of floats must not be read by index: see `elementAt`. For a long one, `at` is as safe and a third
  // quicker, but only while it meets few kinds of array, so it is not used for a frozen array.
  let safeReads: number = Elements.Sampled;
  let usesAt = false;
  let i = 0;
  try {
    for (; i < length; i++) {
      const element = i < safeReads ? elementAt(array, i) : usesAt ? array.at(i) : array[i];
      if (typeof element !== "number") encoder.value(element, depth, context);
      else {
        encoder.out.number(element);
        if (i >= Elements.Sampled || (element | 0) === element) continue;
        safeReads = Elements.Few;
        usesAt = length > Elements.Few && Object.isExtensible(array) && array.at === Array.prototype.at;
      }
    }
  } catch (error) {
    throw within(error, array, i);
  }
}
