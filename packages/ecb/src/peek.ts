import { checkBounds } from "./bounds.ts";
import { littleEndian } from "./endianness.ts";
import { joinHalves } from "./halves.ts";

function peek(bytes: Uint8Array, offset: number, size: 2 | 4, isLittle: boolean): number {
  checkBounds(bytes, offset, size);
  let word = 0;
  for (let i = 0; i < size; i++) word = (word << 8) | bytes[offset + (isLittle ? size - 1 - i : i)]!;
  return word >>> 0;
}

function peek64(bytes: Uint8Array, offset: number, isLittle: boolean): bigint {
  checkBounds(bytes, offset, 8);
  const [first, second] = [peek(bytes, offset, 4, isLittle), peek(bytes, offset + 4, 4, isLittle)];
  return isLittle ? joinHalves(second, first) : joinHalves(first, second);
}

/** Reads a 16-bit word, in host order, at any alignment. Out of bounds is a RangeError. */
export function peekU16U(bytes: Uint8Array, offset = 0): number {
  return peek(bytes, offset, 2, littleEndian());
}

/** Reads a 32-bit word, in host order, at any alignment. Out of bounds is a RangeError. */
export function peekU32U(bytes: Uint8Array, offset = 0): number {
  return peek(bytes, offset, 4, littleEndian());
}

/** Reads a 64-bit word, in host order, at any alignment. Out of bounds is a RangeError. */
export function peekU64U(bytes: Uint8Array, offset = 0): bigint {
  return peek64(bytes, offset, littleEndian());
}

/** Reads a 16-bit word, big-endian, at any alignment. Out of bounds is a RangeError. */
export function peekBeU16U(bytes: Uint8Array, offset = 0): number {
  return peek(bytes, offset, 2, false);
}

/** Reads a 32-bit word, big-endian, at any alignment. Out of bounds is a RangeError. */
export function peekBeU32U(bytes: Uint8Array, offset = 0): number {
  return peek(bytes, offset, 4, false);
}

/** Reads a 64-bit word, big-endian, at any alignment. Out of bounds is a RangeError. */
export function peekBeU64U(bytes: Uint8Array, offset = 0): bigint {
  return peek64(bytes, offset, false);
}

/** Reads a 16-bit word, little-endian, at any alignment. Out of bounds is a RangeError. */
export function peekLeU16U(bytes: Uint8Array, offset = 0): number {
  return peek(bytes, offset, 2, true);
}

/** Reads a 32-bit word, little-endian, at any alignment. Out of bounds is a RangeError. */
export function peekLeU32U(bytes: Uint8Array, offset = 0): number {
  return peek(bytes, offset, 4, true);
}

/** Reads a 64-bit word, little-endian, at any alignment. Out of bounds is a RangeError. */
export function peekLeU64U(bytes: Uint8Array, offset = 0): bigint {
  return peek64(bytes, offset, true);
}
