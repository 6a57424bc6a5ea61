import type { Content } from "./content.ts";
import { DamagedRange } from "./damage.ts";

/** Past this size the buffer doubles as it grows, so a reader that rescans a long record still takes linear time. */
const DOUBLING_SIZE = 1 << 16;
/** How long doubling waits for an idle pipe. The buffer may already hold a whole record. */
const IDLE_MILLISECONDS = 50;

/** A buffer on a stream. A reader may go back and forth in the buffer, and drops the bytes that it is done with. */
export class Lookahead {
  bytes: Buffer = Buffer.alloc(0);
  /** Whether the stream ends after these bytes, or has a gap there. */
  isLast = false;
  gap: DamagedRange | undefined;
  /**
   * Set by a reader whose answer depends on bytes that are not buffered yet. The caller then grows the buffer and
   * retries.
   */
  needsMore = false;
  private readonly source: AsyncIterator<Uint8Array | DamagedRange>;
  private awaited: Promise<IteratorResult<Uint8Array | DamagedRange>> | undefined;

  constructor(
    readonly content: Content,
    /** How much of the stream lies before the buffer. */
    public offset: number = content.resumed?.offset ?? 0,
  ) {
    this.source = content.pieces[Symbol.asyncIterator]();
  }

  /** Whether the buffer reaches `end`. If it does not and the stream has more, this sets `needsMore`. */
  reaches(end: number): boolean {
    if (end <= this.bytes.length) return true;
    this.needsMore ||= !this.isLast;
    return false;
  }

  /** The end of the run of zeros at `start`. If up to `most` of them end the buffer, this sets `needsMore`. */
  endOfZeros(start: number, most: number): number {
    let end = start;
    while (this.bytes[end] === 0) end++;
    if (end - start <= most) this.reaches(end + 1);
    return end;
  }

  /** Whether the stream ends at `at`. */
  endsAt(at: number): boolean {
    return !this.reaches(at + 1) && this.isLast;
  }

  /** Whether the stream has nothing but zeros from `start` on. It may answer no if there are more than `most`. */
  async isZerosFrom(start: number, most: number): Promise<boolean> {
    for (this.needsMore = false; ; await this.grow()) {
      const end = this.endOfZeros(start, most);
      if (!this.needsMore) return this.isLast && end >= this.bytes.length;
    }
  }

  drop(length: number): void {
    this.bytes = this.bytes.subarray(length);
    this.offset += length;
    this.content.release?.(this.offset);
  }

  /** Buffers more bytes. */
  grow(): Promise<void> {
    const { length } = this.bytes;
    return this.fill(length + 1, length < DOUBLING_SIZE ? 0 : 2 * length);
  }

  /** Buffers at least `length` bytes, or all that are left. It goes on to `wanted` bytes if they come without delay. */
  async fill(length: number, wanted = 0): Promise<void> {
    this.needsMore = false;
    if (this.bytes.length >= length) return;
    const parts: Uint8Array[] = this.bytes.length > 0 ? [this.bytes] : [];
    for (let size = this.bytes.length; size < Math.max(length, wanted) && !this.isLast; ) {
      this.awaited ??= this.source.next();
      const next = await (size < length ? this.awaited : unlessIdle(this.awaited));
      if (next === undefined) break;
      this.awaited = undefined;
      const { done, value } = next;
      if (value instanceof DamagedRange) this.gap = value;
      if (done || value instanceof DamagedRange) this.isLast = true;
      else size += parts[parts.push(value) - 1]!.length;
    }
    const [first] = parts;
    this.bytes =
      parts.length === 1 ? Buffer.from(first!.buffer, first!.byteOffset, first!.length) : Buffer.concat(parts);
  }

  /** Goes on after a gap. */
  passGap(): void {
    this.gap = undefined;
    this.isLast = false;
  }

  async close(): Promise<void> {
    await this.source.return?.();
  }
}

function unlessIdle<Result>(promise: Promise<Result>): Promise<Result | undefined> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => resolve(undefined), IDLE_MILLISECONDS);
    promise.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/** The bytes without the zeros at their end. */
export function withoutZeros(bytes: Buffer): Buffer {
  let end = bytes.length;
  while (bytes[end - 1] === 0) end--;
  return bytes.subarray(0, end);
}
