import { floatToBinary16 } from "@freezethaw/ecb";

/** The major types (RFC 8949 section 3.1), as the top three bits of an item's initial byte. */
export const enum Major {
  Unsigned = 0x00,
  Negative = 0x20,
  Bytes = 0x40,
  Text = 0x60,
  Array = 0x80,
  Map = 0xa0,
  Tag = 0xc0,
  Simple = 0xe0,
  Mask = 0b111 << 5,
}

/** The additional information in the low five bits. Below `OneByte` it is the argument itself. */
export const enum Info {
  OneByte = 24,
  TwoBytes = 25,
  FourBytes = 26,
  EightBytes = 27,
  Indefinite = 31,
  Mask = (1 << 5) - 1,
}

/** The initial bytes of major type 7 (section 3.3), and of the commonest tags. */
export const enum Initial {
  DateSeconds = 0xc1,
  OneByteTag = 0xd8,
  False = 0xf4,
  True = 0xf5,
  Null = 0xf6,
  Undefined = 0xf7,
  Simple = 0xf8,
  Float16 = 0xf9,
  Float32 = 0xfa,
  Float64 = 0xfb,
  Break = 0xff,
}

/** Sizes that the format fixes. */
export const enum Size {
  /** An initial byte and an argument of eight. */
  LongestHead = 9,
  /** Stands for the count of an item of indefinite length. */
  Indefinite = -1,
  /** A simple value in two bytes must be at least this. */
  FirstLongSimple = 32,
}

/** The greatest argument that a head can carry. */
export const MAX_ARGUMENT = 0xffff_ffff_ffff_ffffn;

/** The length of the shortest head for an argument. */
export function headSize(argument: number): number {
  if (argument < Info.OneByte) return 1;
  if (argument <= 0xff) return 2;
  if (argument <= 0xffff) return 3;
  return argument <= 0xffff_ffff ? 5 : 9;
}

/**
 * The number that a half float's bits stand for. `ecb` has this too, but through a library that would make the core's
 * bundle 5% larger.
 */
export function halfToNumber(bits: number): number {
  const exponent = (bits >> 10) & 0x1f;
  const fraction = bits & 0x3ff;
  let magnitude = fraction === 0 ? Infinity : Number.NaN;
  if (exponent < 0x1f) magnitude = (exponent === 0 ? 2 * fraction : (0x400 + fraction) * (1 << exponent)) / (1 << 25);
  return bits & 0x8000 ? -magnitude : magnitude;
}

/** The initial byte of the shortest float that holds `value`. */
export function shortestFloat(value: number): Initial {
  if (Math.fround(value) !== value && !Number.isNaN(value)) return Initial.Float64;
  return Object.is(halfToNumber(floatToBinary16(value)), value) ? Initial.Float16 : Initial.Float32;
}

/**
 * Converts through hexadecimal, the only way that takes linear time. Zero gets one byte, because Perl reads an empty
 * bignum as NaN.
 */
export function bigEndianBytes(magnitude: bigint): Uint8Array {
  const digits = magnitude.toString(16);
  const odd = digits.length % 2;
  return new Uint8Array((digits.length + odd) / 2).map((_, i) =>
    Number.parseInt(digits.substring(2 * i - odd, 2 * i - odd + 2), 16),
  );
}
