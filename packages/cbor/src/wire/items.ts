import { binary16ToFloat, floatToBinary16 } from "@freezethaw/ecb";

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

/** dCBOR has no integer below this. */
export const MIN_DCBOR_INTEGER = -0x8000_0000_0000_0000n;

/** The length of the shortest head for an argument. */
export function headSize(argument: number): number {
  if (argument < Info.OneByte) return 1;
  if (argument <= 0xff) return 2;
  if (argument <= 0xffff) return 3;
  return argument <= 0xffff_ffff ? 5 : 9;
}

/** Whether dCBOR writes this number as an integer. */
export function reducesInDcbor(value: number): boolean {
  return Number.isInteger(value) && value >= MIN_DCBOR_INTEGER && value <= MAX_ARGUMENT;
}

/** The initial byte of the shortest float that holds `value`. */
export function shortestFloat(value: number): Initial {
  if (Object.is(binary16ToFloat(floatToBinary16(value)), value)) return Initial.Float16;
  return Math.fround(value) === value ? Initial.Float32 : Initial.Float64;
}
