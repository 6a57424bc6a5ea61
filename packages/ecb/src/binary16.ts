import { read } from "ieee754";

const SIGN = 0x8000;
const INFINITY = 0x7c00;
const QUIET_NAN = 0x7e00;
const FRACTION_BITS = 10;
const MIN_EXPONENT = -14;
/** Halfway between the largest half float, 65504, and the next step up. */
const OVERFLOW = 65520;
/** Adding this leaves a double no bits for a fraction, so the hardware rounds it: to nearest, ties to even. */
const ROUNDER = 2 ** 52;

/** Halves already read. `ieee754` raises two to a power on every call, which costs ten times this look-up. */
let known: Float32Array | undefined;

/** The number that the low 16 of `bits` stand for as an IEEE 754 half float. Every NaN gives `NaN`. */
export function binary16ToFloat(bits: number): number {
  const index = bits & 0xffff;
  known ??= new Float32Array(0x10000);
  if (index !== 0 && known[index] === 0) {
    known[index] = read(Uint8Array.of(index >> 8, index), 0, false, FRACTION_BITS, 2);
  }
  return known[index]!;
}

/**
 * The bits of the IEEE 754 half float nearest to `value`, with ties to even. The value is rounded once,
 * not by way of a single float. Magnitudes from 65520 give an infinity, and NaN gives `0x7e00`.
 */
export function floatToBinary16(value: number): number {
  if (Number.isNaN(value)) return QUIET_NAN;
  const sign = value < 0 || Object.is(value, -0) ? SIGN : 0;
  const magnitude = Math.abs(value);
  if (magnitude >= OVERFLOW) return sign | INFINITY;

  // In units of the smallest normal half, the magnitude is below 2^30 and its top bit is the exponent.
  const scaled = magnitude * (1 << -MIN_EXPONENT);
  const exponent = 31 - Math.clz32(scaled | 1);
  const significand = (scaled * (1 << FRACTION_BITS)) / (1 << exponent) + ROUNDER - ROUNDER;
  // A normal significand's leading 1 carries into the exponent field, and so does one that rounded up.
  return sign | ((exponent << FRACTION_BITS) + significand);
}
