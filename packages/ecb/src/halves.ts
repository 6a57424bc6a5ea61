/** Bits 32 to 63 of a 64-bit word. */
export function highHalf(word: bigint): number {
  return Number(BigInt.asUintN(32, word >> 32n));
}

/** Bits 0 to 31 of a 64-bit word. */
export function lowHalf(word: bigint): number {
  return Number(BigInt.asUintN(32, word));
}

export function joinHalves(high: number, low: number): bigint {
  return (BigInt(high >>> 0) << 32n) | BigInt(low >>> 0);
}
