import { CodecError } from "@freezethaw/types-serialiser";

// A position is stored data: docs/stored-formats.md describes it, and neither its form nor these sizes may change.

/** A position's checksum covers this much of the file's start. */
export const HEAD_SIZE: number = 256;
const BLOCK_SIZE = 1024;
/** Without its top bit, a checksum is a positive number that V8 need not box. */
export const CHECKSUM_MASK: number = 0x7fff_ffff;

/** What a position says. */
export interface Position {
  /** Where in the file the record starts, or else the gzip member in which it does. */
  readonly start: number;
  /** How many bytes there are from `start` to the record's end, after decompression. */
  readonly length: number;
  /** Of the CRC-32 of the file's head, the context and those bytes, the lowest 31 bits. */
  readonly checksum: number;
}

/** The context is the bytes just ahead of `start`: from the start of the block before the one that holds it. */
export function startOfContext(start: number): number {
  return Math.max(0, Math.floor(start / BLOCK_SIZE) - 1) * BLOCK_SIZE;
}

/** @throws CodecError `STALE` if the text is no position. */
export function parsePosition(text: string): Position {
  const numbers = /^1-(\d{1,15})-([1-9]\d{0,14})-(\d{1,10})$/.exec(text)?.slice(1).map(Number);
  if (!numbers) throw new CodecError("STALE", "The value of after is not a position that append or read gave");
  const [start, length, checksum] = numbers as [number, number, number];
  return { start, length, checksum };
}
