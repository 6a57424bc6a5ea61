import { bswap16, bswap32, bswap64 } from "./reversal.ts";

let isLittle: boolean | undefined;

/** Whether this machine stores the least significant byte first. */
export function littleEndian(): boolean {
  isLittle ??= new Uint8Array(Uint16Array.of(1).buffer)[0] === 1;
  return isLittle;
}

/** Whether this machine stores the most significant byte first. */
export function bigEndian(): boolean {
  return !littleEndian();
}

/** A big-endian 16-bit word in host order. */
export function beU16ToHost(word: number): number {
  return bigEndian() ? word & 0xffff : bswap16(word);
}

/** A big-endian 32-bit word in host order. */
export function beU32ToHost(word: number): number {
  return bigEndian() ? word >>> 0 : bswap32(word);
}

/** A big-endian 64-bit word in host order. */
export function beU64ToHost(word: bigint): bigint {
  return bigEndian() ? BigInt.asUintN(64, word) : bswap64(word);
}

/** A little-endian 16-bit word in host order. */
export function leU16ToHost(word: number): number {
  return littleEndian() ? word & 0xffff : bswap16(word);
}

/** A little-endian 32-bit word in host order. */
export function leU32ToHost(word: number): number {
  return littleEndian() ? word >>> 0 : bswap32(word);
}

/** A little-endian 64-bit word in host order. */
export function leU64ToHost(word: bigint): bigint {
  return littleEndian() ? BigInt.asUintN(64, word) : bswap64(word);
}

// A conversion is its own inverse.

/** A 16-bit word in host order, made big-endian. */
export const hostToBeU16: typeof beU16ToHost = beU16ToHost;

/** A 32-bit word in host order, made big-endian. */
export const hostToBeU32: typeof beU32ToHost = beU32ToHost;

/** A 64-bit word in host order, made big-endian. */
export const hostToBeU64: typeof beU64ToHost = beU64ToHost;

/** A 16-bit word in host order, made little-endian. */
export const hostToLeU16: typeof leU16ToHost = leU16ToHost;

/** A 32-bit word in host order, made little-endian. */
export const hostToLeU32: typeof leU32ToHost = leU32ToHost;

/** A 64-bit word in host order, made little-endian. */
export const hostToLeU64: typeof leU64ToHost = leU64ToHost;
