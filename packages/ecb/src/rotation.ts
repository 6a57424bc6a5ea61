// A count may be any integer. A negative one rotates the other way.

function rotate(word: number, count: number, width: 8 | 16): number {
  const mask = (1 << width) - 1;
  const shifted = (word & mask) << (count & (width - 1));
  return (shifted | (shifted >>> width)) & mask;
}

/** Rotates an 8-bit word left. */
export function rotl8(word: number, count: number): number {
  return rotate(word, count, 8);
}

/** Rotates a 16-bit word left. */
export function rotl16(word: number, count: number): number {
  return rotate(word, count, 16);
}

/** Rotates a 32-bit word left. */
export function rotl32(word: number, count: number): number {
  return ((word << count) | (word >>> -count)) >>> 0;
}

/** Rotates a 64-bit word left. */
export function rotl64(word: bigint, count: number): bigint {
  const shifted = BigInt.asUintN(64, word) << BigInt(count & 63);
  return BigInt.asUintN(64, shifted | (shifted >> 64n));
}

/** Rotates an 8-bit word right. */
export function rotr8(word: number, count: number): number {
  return rotl8(word, -count);
}

/** Rotates a 16-bit word right. */
export function rotr16(word: number, count: number): number {
  return rotl16(word, -count);
}

/** Rotates a 32-bit word right. */
export function rotr32(word: number, count: number): number {
  return rotl32(word, -count);
}

/** Rotates a 64-bit word right. */
export function rotr64(word: bigint, count: number): bigint {
  return rotl64(word, -count);
}
