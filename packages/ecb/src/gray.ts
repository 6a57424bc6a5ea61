import { highHalf, joinHalves, lowHalf } from "./halves.ts";

/** The reflected Gray code of an 8-bit word. */
export function gray8Encode(word: number): number {
  return gray32Encode(word & 0xff);
}

/** The reflected Gray code of a 16-bit word. */
export function gray16Encode(word: number): number {
  return gray32Encode(word & 0xffff);
}

/** The reflected Gray code of a 32-bit word. */
export function gray32Encode(word: number): number {
  return (word ^ (word >>> 1)) >>> 0;
}

/** The reflected Gray code of a 64-bit word. */
export function gray64Encode(word: bigint): bigint {
  const unsigned = BigInt.asUintN(64, word);
  return unsigned ^ (unsigned >> 1n);
}

/** The 8-bit word that has this Gray code. */
export function gray8Decode(code: number): number {
  return gray32Decode(code & 0xff);
}

/** The 16-bit word that has this Gray code. */
export function gray16Decode(code: number): number {
  return gray32Decode(code & 0xffff);
}

/** The 32-bit word that has this Gray code. */
export function gray32Decode(code: number): number {
  let word = code | 0;
  for (let shift = 1; shift < 32; shift <<= 1) word ^= word >>> shift;
  return word >>> 0;
}

/** The 64-bit word that has this Gray code. */
export function gray64Decode(code: bigint): bigint {
  const high = gray32Decode(highHalf(code));
  // Each bit is the parity of all those above it, so the high half's lowest bit flips the whole low half.
  return joinHalves(high, gray32Decode(lowHalf(code)) ^ -(high & 1));
}
