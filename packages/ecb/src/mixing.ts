// The finalisers of MurmurHash3 and SplitMix64: shifts and multiplications by odd numbers, each of which can be undone.

/** Undoes `word ^ (word >>> shift)`, for a shift of at least a third of the width. */
function unshift32(word: number, shift: number): number {
  const once = word >>> shift;
  return word ^ once ^ (once >>> shift);
}

function unshift64(word: bigint, shift: bigint): bigint {
  return word ^ (word >> shift) ^ (word >> (2n * shift));
}

/** Spreads each bit of a word over all 32, reversibly. It is no cryptographic hash. */
export function mix32(word: number): number {
  const first = Math.imul(word ^ (word >>> 16), 0x85eb_ca6b);
  const second = Math.imul(first ^ (first >>> 13), 0xc2b2_ae35);
  return (second ^ (second >>> 16)) >>> 0;
}

/** The inverse of `mix32`. */
export function unmix32(word: number): number {
  const first = Math.imul(unshift32(word, 16), 0x7ed1_b41d);
  const second = Math.imul(unshift32(first, 13), 0xa5cb_9243);
  return unshift32(second, 16) >>> 0;
}

/** Spreads each bit of a word over all 64, reversibly. It is no cryptographic hash. */
export function mix64(word: bigint): bigint {
  const unsigned = BigInt.asUintN(64, word);
  const first = BigInt.asUintN(64, (unsigned ^ (unsigned >> 30n)) * 0xbf58_476d_1ce4_e5b9n);
  const second = BigInt.asUintN(64, (first ^ (first >> 27n)) * 0x94d0_49bb_1331_11ebn);
  return second ^ (second >> 31n);
}

/** The inverse of `mix64`. */
export function unmix64(word: bigint): bigint {
  const first = BigInt.asUintN(64, unshift64(BigInt.asUintN(64, word), 31n) * 0x3196_42b2_d24d_8ec3n);
  const second = BigInt.asUintN(64, unshift64(first, 27n) * 0x96de_1b17_3f11_9089n);
  return unshift64(second, 30n);
}
