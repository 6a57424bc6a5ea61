import { highHalf, joinHalves, lowHalf } from "./halves.ts";

/** Swaps each group of `width` bits that `mask` selects with the group above it. */
function swapGroups(word: number, mask: number, width: number): number {
  return ((word & mask) << width) | ((word >>> width) & mask);
}

function reverseEachByte(word: number): number {
  return swapGroups(swapGroups(swapGroups(word, 0x5555_5555, 1), 0x3333_3333, 2), 0x0f0f_0f0f, 4);
}

/** An 8-bit word with its bits in reverse order. */
export function bitrev8(word: number): number {
  return reverseEachByte(word) & 0xff;
}

/** A 16-bit word with its bits in reverse order. */
export function bitrev16(word: number): number {
  return bswap16(reverseEachByte(word));
}

/** A 32-bit word with its bits in reverse order. */
export function bitrev32(word: number): number {
  return bswap32(reverseEachByte(word));
}

/** A 16-bit word with its bytes in reverse order. */
export function bswap16(word: number): number {
  return swapGroups(word, 0xff, 8);
}

/** A 32-bit word with its bytes in reverse order. */
export function bswap32(word: number): number {
  return swapGroups(swapGroups(word, 0x00ff_00ff, 8), 0xffff, 16) >>> 0;
}

/** A 64-bit word with its bytes in reverse order. */
export function bswap64(word: bigint): bigint {
  return joinHalves(bswap32(lowHalf(word)), bswap32(highHalf(word)));
}
