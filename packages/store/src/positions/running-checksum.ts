import { crc32 } from "node:zlib";

/** Up to this many bytes, a loop is quicker than a call of zlib and the view that it needs. */
const MAX_LOOP_SIZE = 160;
const POLYNOMIAL = 0xedb88320;

/** For each of four bytes in a row, what its 256 values add to the checksum. */
let tables: Int32Array | undefined;

/** The CRC-32 of a range of a stream. It keeps the stream's chunks until it is told to forget them. */
export class RunningChecksum {
  /** The checksum of the range so far, as a signed integer, which V8 need not box. */
  value = 0;
  /** Where the range ends. */
  private end: number;
  private readonly chunks: Uint8Array[] = [];

  /** `offset` is where the first chunk starts. */
  constructor(private offset: number) {
    this.end = offset;
  }

  add(chunk: Uint8Array): void {
    this.chunks.push(chunk);
  }

  /** Starts a range at `start`, which goes on from the checksum of some other bytes. */
  restart(start: number, value: number): void {
    this.end = start;
    this.value = value | 0;
  }

  /** Lengthens the range to `end`. */
  extend(end: number): void {
    const { chunks } = this;
    for (let i = 0, offset = this.offset; i < chunks.length && this.end < end; i++) {
      const chunk = chunks[i]!;
      const stop = Math.min(end - offset, chunk.length);
      if (offset + stop > this.end) {
        this.value = checksumOf(chunk, Math.max(0, this.end - offset), stop, this.value);
        this.end = offset + stop;
      }
      offset += chunk.length;
    }
  }

  /** Drops the chunks that lie wholly before `offset`. */
  forget(offset: number): void {
    const { chunks } = this;
    while (chunks.length > 0 && this.offset + chunks[0]!.length <= offset) this.offset += chunks.shift()!.length;
  }
}

function checksumOf(bytes: Uint8Array, start: number, end: number, before: number): number {
  if (end - start > MAX_LOOP_SIZE) return crc32(bytes.subarray(start, end), before >>> 0) | 0;
  tables ??= newTables();
  const table = tables;
  let sum = ~before;
  let at = start;
  for (; at + 4 <= end; at += 4) {
    sum =
      table[768 + ((sum ^ bytes[at]!) & 0xff)]! ^
      table[512 + (((sum >>> 8) ^ bytes[at + 1]!) & 0xff)]! ^
      table[256 + (((sum >>> 16) ^ bytes[at + 2]!) & 0xff)]! ^
      table[(sum >>> 24) ^ bytes[at + 3]!]!;
  }
  for (; at < end; at++) sum = table[(sum ^ bytes[at]!) & 0xff]! ^ (sum >>> 8);
  return ~sum;
}

function newTables(): Int32Array {
  return Int32Array.from({ length: 4 * 256 }, (_, index) => {
    let sum = index & 0xff;
    for (let bits = 8 * (1 + (index >> 8)); bits > 0; bits--) sum = (sum >>> 1) ^ (sum & 1 ? POLYNOMIAL : 0);
    return sum;
  });
}
