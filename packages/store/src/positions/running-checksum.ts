import { crc32 } from "node:zlib";

/** Up to this many bytes, a loop is quicker than a call of zlib and the view that it needs. */
const MAX_LOOP_SIZE = 256;
const POLYNOMIAL = 0xedb88320;

/** What each value of a byte adds to the checksum, if 0 to 7 more bytes follow it. */
let tables: Int32Array | undefined;

interface Chunk {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  readonly length: number;
}

/** The CRC-32 of a range of a stream. It keeps the stream's chunks until it is told to forget them. */
export class RunningChecksum {
  /** The checksum of the range so far, as a signed integer, which V8 need not box. */
  value = 0;
  /** Where the range ends. */
  private end: number;
  private readonly chunks: Chunk[] = [];

  /** `offset` is where the first chunk starts. */
  constructor(private offset: number) {
    this.end = offset;
  }

  add(chunk: Uint8Array): void {
    this.chunks.push({
      bytes: chunk,
      view: new DataView(chunk.buffer, chunk.byteOffset, chunk.length),
      length: chunk.length,
    });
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

function checksumOf({ bytes, view }: Chunk, start: number, end: number, before: number): number {
  if (end - start > MAX_LOOP_SIZE) return crc32(bytes.subarray(start, end), before >>> 0) | 0;
  tables ??= newTables();
  const table = tables;
  let sum = ~before;
  let at = start;
  for (; at + 8 <= end; at += 8)
    sum = shareOf(table, 4, sum ^ view.getInt32(at, true)) ^ shareOf(table, 0, view.getInt32(at + 4, true));
  for (; at < end; at++) sum = table[(sum ^ bytes[at]!) & 0xff]! ^ (sum >>> 8);
  return ~sum;
}

/** What four bytes add to the checksum, if `following` more come after them. */
function shareOf(table: Int32Array, following: number, word: number): number {
  const base = 256 * following;
  return (
    table[base + 768 + (word & 0xff)]! ^
    table[base + 512 + ((word >>> 8) & 0xff)]! ^
    table[base + 256 + ((word >>> 16) & 0xff)]! ^
    table[base + (word >>> 24)]!
  );
}

function newTables(): Int32Array {
  return Int32Array.from({ length: 8 * 256 }, (_, index) => {
    let sum = index & 0xff;
    for (let bits = 8 * (1 + (index >> 8)); bits > 0; bits--) sum = (sum >>> 1) ^ (sum & 1 ? POLYNOMIAL : 0);
    return sum;
  });
}
