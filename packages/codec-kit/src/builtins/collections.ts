import type { Step } from "../failures/failure.ts";
import { stepOfEntry } from "../failures/paths.ts";
import { expectArray, expectNumber } from "./expectations.ts";

// The content of a Map, a Set or a Date, as it is written for the type itself and for its subclasses.

/** The most milliseconds from 1970 that a Date holds. */
const MAX_TIME = 8.64e15;

/** Sets entries, given as keys and values in turn, without calling a subclass's own `set`. */
export function fillMap(map: object, entries: unknown): void {
  const flat = expectArray(entries);
  if (flat.length % 2 !== 0) throw new TypeError("Expected a value for each key");
  for (let i = 0; i < flat.length; i += 2) Map.prototype.set.call(map, flat[i], flat[i + 1]);
}

/** Replaces the outermost step, an index into keys and values in turn, by the step for that entry. */
export function nameEntry(steps: Step[]): void {
  const { container, key: index } = steps.at(-1) ?? {};
  if (typeof index !== "number") return;
  const key = index % 2 === 1 ? (container as unknown[] | undefined)?.[index - 1] : undefined;
  steps[steps.length - 1] = { container, key: stepOfEntry(key, index >> 1) };
}

export function fillSet(set: object, members: unknown): void {
  for (const member of expectArray(members)) Set.prototype.add.call(set, member);
}

/** The keys and values of a Map, in turn. */
export function flatEntries(map: ReadonlyMap<unknown, unknown>): unknown[] {
  // The array is preallocated, since V8 makes room for 17 elements at the first `push`. A subclass may report any
  // `size`, so that is only a hint.
  const { size } = map;
  const flat: unknown[] = new Array(typeof size === "number" ? 2 * (size & 0xffff) : 0);
  let count = 0;
  for (const [key, value] of map) {
    flat[count++] = key;
    flat[count++] = value;
  }
  if (count < flat.length) flat.length = count;
  return flat;
}

export function frozenTime(time: number): number | null {
  return Number.isNaN(time) ? null : time;
}

export function thawedTime(stored: unknown): number {
  if (stored === null) return Number.NaN;
  const time = expectNumber(stored);
  if (!Number.isInteger(time) || Math.abs(time) > MAX_TIME) throw new TypeError("Expected milliseconds");
  return time;
}
