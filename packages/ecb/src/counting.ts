import { highHalf, lowHalf } from "./halves.ts";

/** The number of zeros below the lowest set bit. For 0 it is 32. */
export function ctz32(word: number): number {
  return 32 - Math.clz32(~word & (word - 1));
}

/** The number of zeros below the lowest set bit. For 0 it is 64. */
export function ctz64(word: bigint): number {
  const low = lowHalf(word);
  return low === 0 ? 32 + ctz32(highHalf(word)) : ctz32(low);
}

/** The number of zeros above the highest set bit. For 0 it is 32. */
export function clz32(word: number): number {
  return Math.clz32(word);
}

/** The number of zeros above the highest set bit. For 0 it is 64. */
export function clz64(word: bigint): number {
  const high = highHalf(word);
  return high === 0 ? 32 + Math.clz32(lowHalf(word)) : Math.clz32(high);
}

/** The index of the highest set bit: the binary logarithm, rounded down. For 0 it is -1. */
export function ld32(word: number): number {
  return 31 - Math.clz32(word);
}

/** The index of the highest set bit: the binary logarithm, rounded down. For 0 it is -1. */
export function ld64(word: bigint): number {
  return 63 - clz64(word);
}

/** Whether the word is a power of two or, as in libecb, 0. */
export function isPot32(word: number): boolean {
  return (word & (word - 1)) === 0;
}

/** Whether the word is a power of two or, as in libecb, 0. */
export function isPot64(word: bigint): boolean {
  return BigInt.asUintN(64, word & (word - 1n)) === 0n;
}

/** The number of set bits. */
export function popcount32(word: number): number {
  const pairs = (word | 0) - ((word >>> 1) & 0x5555_5555);
  const nibbles = (pairs & 0x3333_3333) + ((pairs >>> 2) & 0x3333_3333);
  // The multiplication adds the four bytes up in the highest.
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f_0f0f, 0x0101_0101) >>> 24;
}

/** The number of set bits. */
export function popcount64(word: bigint): number {
  return popcount32(highHalf(word)) + popcount32(lowHalf(word));
}
