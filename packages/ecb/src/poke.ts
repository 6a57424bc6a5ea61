import { checkBounds } from "./bounds.ts";
import { littleEndian } from "./endianness.ts";
import { highHalf, lowHalf } from "./halves.ts";

function poke(bytes: Uint8Array, offset: number, word: number, size: 2 | 4, isLittle: boolean): void {
  checkBounds(bytes, offset, size);
  for (let i = 0; i < size; i++) bytes[offset + (isLittle ? i : size - 1 - i)] = word >>> (8 * i);
}

function poke64(bytes: Uint8Array, offset: number, word: bigint, isLittle: boolean): void {
  checkBounds(bytes, offset, 8);
  poke(bytes, isLittle ? offset : offset + 4, lowHalf(word), 4, isLittle);
  poke(bytes, isLittle ? offset + 4 : offset, highHalf(word), 4, isLittle);
}

/** Writes a 16-bit word, in host order, at any alignment. Out of bounds is a RangeError. */
export function pokeU16U(bytes: Uint8Array, offset: number, word: number): void {
  poke(bytes, offset, word, 2, littleEndian());
}

/** Writes a 32-bit word, in host order, at any alignment. Out of bounds is a RangeError. */
export function pokeU32U(bytes: Uint8Array, offset: number, word: number): void {
  poke(bytes, offset, word, 4, littleEndian());
}

/** Writes a 64-bit word, in host order, at any alignment. Out of bounds is a RangeError. */
export function pokeU64U(bytes: Uint8Array, offset: number, word: bigint): void {
  poke64(bytes, offset, word, littleEndian());
}

/** Writes a 16-bit word, big-endian, at any alignment. Out of bounds is a RangeError. */
export function pokeBeU16U(bytes: Uint8Array, offset: number, word: number): void {
  poke(bytes, offset, word, 2, false);
}

/** Writes a 32-bit word, big-endian, at any alignment. Out of bounds is a RangeError. */
export function pokeBeU32U(bytes: Uint8Array, offset: number, word: number): void {
  poke(bytes, offset, word, 4, false);
}

/** Writes a 64-bit word, big-endian, at any alignment. Out of bounds is a RangeError. */
export function pokeBeU64U(bytes: Uint8Array, offset: number, word: bigint): void {
  poke64(bytes, offset, word, false);
}

/** Writes a 16-bit word, little-endian, at any alignment. Out of bounds is a RangeError. */
export function pokeLeU16U(bytes: Uint8Array, offset: number, word: number): void {
  poke(bytes, offset, word, 2, true);
}

/** Writes a 32-bit word, little-endian, at any alignment. Out of bounds is a RangeError. */
export function pokeLeU32U(bytes: Uint8Array, offset: number, word: number): void {
  poke(bytes, offset, word, 4, true);
}

/** Writes a 64-bit word, little-endian, at any alignment. Out of bounds is a RangeError. */
export function pokeLeU64U(bytes: Uint8Array, offset: number, word: bigint): void {
  poke64(bytes, offset, word, true);
}
