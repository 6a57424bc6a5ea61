import { readLatin1, readLikelyAscii } from "./conversions.ts";
import { MAX_WIDE_SIZE, readWideText } from "./wide-text.ts";

/** A slice of a string keeps the whole of it alive, so the window is small. */
const WINDOW_SIZE = 4096;
/** Longer ASCII gets a string of its own: the call's cost no longer matters. */
const MAX_WINDOWED = 256;
const MAX_TINY = 4;
/** The table of such texts has 2 to this power of places. */
const TINY_BITS = 8;
const HIGH_BITS = 0x80808080 | 0;

/**
 * Reads the many short strings of one input. A call into the engine costs more than a short string does,
 * so one call makes a Latin-1 window of the input, and ASCII strings are sliced from that.
 */
export class TextReader {
  private window = "";
  private windowStart = 0;
  private windowEnd = 0;
  private readonly tinyWords = new Int32Array(1 << TINY_BITS);
  private readonly tinyTexts: string[] = new Array(1 << TINY_BITS).fill("");

  /** Forgets the window. Call it before reading other bytes, or the same bytes after a change. */
  reset(): void {
    this.window = "";
    this.windowEnd = 0;
  }

  /** The UTF-8 from `start` to `end` as text, or `undefined` if it is faulty. No byte from `limit` on is read. */
  read(bytes: Uint8Array, view: DataView, start: number, end: number, limit: number): string | undefined {
    if (end - start <= MAX_TINY && end > start && start + MAX_TINY <= limit)
      return this.tiny(bytes, view, start, end, limit);
    if (end - start > MAX_TINY && end <= this.windowEnd && start >= this.windowStart) {
      // This is `isAscii` and `ascii` for the commonest case, with no further call.
      let bits = view.getInt32(end - 4, true);
      for (let at = start; at < end - 4; at += 4) bits |= view.getInt32(at, true);
      if (bits & HIGH_BITS) return readWideText(bytes, start, end);
      return this.window.slice(start - this.windowStart, end - this.windowStart);
    }
    return this.readAny(bytes, view, start, end, limit);
  }

  private readAny(bytes: Uint8Array, view: DataView, start: number, end: number, limit: number): string | undefined {
    if (end - start > MAX_WINDOWED && isAscii(bytes, view, start, start + MAX_WINDOWED))
      return readLikelyAscii(bytes, start, end);
    if (!isAscii(bytes, view, start, end)) return readWideText(bytes, start, end);
    return this.ascii(bytes, start, end, limit);
  }

  /** Text of one to four bytes is most often a code, such as a currency, and the same string serves each time. */
  private tiny(bytes: Uint8Array, view: DataView, start: number, end: number, limit: number): string | undefined {
    const size = end - start;
    const word = view.getInt32(start, true) << (32 - 8 * size);
    if (word & HIGH_BITS) return readWideText(bytes, start, end);
    const place = Math.imul(word, 0x9e37_79b1) >>> (32 - TINY_BITS);
    let text = this.tinyTexts[place]!;
    if (this.tinyWords[place] !== word || text.length !== size) {
      text = this.ascii(bytes, start, end, limit);
      this.tinyWords[place] = word;
      this.tinyTexts[place] = text;
    }
    return text;
  }

  /** Bytes that are known to be ASCII, as text. */
  ascii(bytes: Uint8Array, start: number, end: number, limit: number): string {
    if (end > this.windowEnd || start < this.windowStart) {
      if (end - start > MAX_WINDOWED) return readLatin1(bytes, start, end);
      this.windowStart = start;
      this.windowEnd = Math.min(start + WINDOW_SIZE, limit);
      this.window = readLatin1(bytes, start, this.windowEnd);
    }
    return this.window.slice(start - this.windowStart, end - this.windowStart);
  }
}

/** The first `end` bytes, which are sound UTF-8, as text. It goes in pieces, each by the way that suits it. */
export function readSoundText(bytes: Uint8Array, view: DataView, end: number): string {
  if (isAscii(bytes, view, 0, end)) return readLatin1(bytes, 0, end);
  const pieces: string[] = [];
  for (let start = 0, stop = 0; start < end; start = stop) {
    stop = Math.min(end, start + MAX_WIDE_SIZE);
    while (stop < end && (bytes[stop]! & 0xc0) === 0x80) stop--;
    pieces.push(isAscii(bytes, view, start, stop) ? readLatin1(bytes, start, stop) : readWideText(bytes, start, stop)!);
  }
  return pieces.join("");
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
