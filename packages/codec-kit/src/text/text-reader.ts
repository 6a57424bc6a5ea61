import { readLatin1, readUtf8 } from "./conversions.ts";

/** A slice of a string keeps the whole of it alive, so the window is small. */
const WINDOW_SIZE = 4096;
/** Longer ASCII gets a string of its own: the call's cost no longer matters. */
export const MAX_WINDOWED = 256;
/** The top bit of each byte of a word. */
export const HIGH_BITS = 0x80808080 | 0;

/**
 * Reads the many short strings of one input. A call into the engine costs more than a short string does,
 * so one call makes a Latin-1 window of the input, and ASCII strings are sliced from that.
 */
export class TextReader {
  protected window = "";
  protected windowStart = 0;
  protected windowEnd = 0;

  /** Forgets the window. Call it before reading other bytes, or the same bytes after a change. */
  reset(): void {
    this.window = "";
    this.windowEnd = 0;
  }

  /** The UTF-8 from `start` to `end` as text, or `undefined` if it is faulty. No byte from `limit` on is read. */
  read(bytes: Uint8Array, _view: DataView, start: number, end: number, limit: number): string | undefined {
    let at = start;
    if (end - start <= MAX_WINDOWED) while (at < end && bytes[at]! < 0x80) at++;
    return at < end ? readUtf8(bytes, start, end) : this.ascii(bytes, start, end, limit);
  }

  /** At most `MAX_WINDOWED` bytes that are known to be ASCII, as text. */
  ascii(bytes: Uint8Array, start: number, end: number, limit: number): string {
    if (end > this.windowEnd || start < this.windowStart) {
      this.windowStart = start;
      this.windowEnd = Math.min(start + WINDOW_SIZE, limit);
      this.window = readLatin1(bytes, start, this.windowEnd);
    }
    return this.window.slice(start - this.windowStart, end - this.windowStart);
  }
}

export function isAscii(bytes: Uint8Array, view: DataView, start: number, end: number): boolean {
  if (end - start < 4) {
    return start === end || ((bytes[start]! | bytes[(start + end) >>> 1]! | bytes[end - 1]!) & 0x80) === 0;
  }
  const last = end - 4;
  for (let at = start; at < last; at += 4) {
    if (view.getInt32(at, true) & HIGH_BITS) return false;
  }
  return (view.getInt32(last, true) & HIGH_BITS) === 0;
}
