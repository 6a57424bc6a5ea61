import type { ByteWriter } from "./byte-writer.ts";

/** The index of the first number in `ascending` that is greater than `value`, by binary search. */
export function firstAbove(ascending: readonly number[], value: number): number {
  let [low, high] = [0, ascending.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (ascending[middle]! > value) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Compares two ranges of `bytes` lexicographically: negative, zero or positive. */
export function compareRanges(bytes: Uint8Array, a: number, aEnd: number, b: number, bEnd: number): number {
  const shorter = Math.min(aEnd - a, bEnd - b);
  for (let i = 0; i < shorter; i++) {
    const difference = bytes[a + i]! - bytes[b + i]!;
    if (difference !== 0) return difference;
  }
  return aEnd - a - (bEnd - b);
}

/** Where an entry of a map, or a member of a set, was written. */
export interface Member {
  readonly start: number;
  readonly keyEnd: number;
  end: number;
}

/** Moves the members that were just written into order, and tells whether any two compare equal. */
export function sortMembers<Written extends Member>(
  out: ByteWriter,
  members: Written[],
  compare: (a: Written, b: Written) => number,
): "distinct" | "repeats" {
  const ascends = (): boolean => members.every((member, i) => i === 0 || compare(members[i - 1]!, member) < 0);
  if (ascends()) return "distinct";

  const base = members[0]!.start;
  const written = out.bytes.slice(base, out.pos);
  members.sort(compare);
  const result = ascends() ? "distinct" : "repeats";
  let pos = base;
  for (const { start, end } of members) {
    out.bytes.set(written.subarray(start - base, end - base), pos);
    pos += end - start;
  }
  return result;
}
