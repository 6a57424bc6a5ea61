import { MAX_NAME_SIZE, NameCache } from "../shapes/name-cache.ts";
import { readLatin1, readLikelyAscii } from "../text/conversions.ts";
import { HIGH_BITS, isAscii, MAX_WINDOWED, TextReader } from "../text/text-reader.ts";
import { readWideText } from "../text/wide-text.ts";
import type { ByteReader } from "./byte-reader.ts";

const MAX_TINY = 4;
/** The table of tiny texts has 2 to this power of slots. */
const TINY_BITS = 8;

/** A `TextReader` with a path of its own for tiny text, long text, text beyond ASCII, and names. */
export class FastTextReader extends TextReader {
  private readonly tinyWords = new Int32Array(1 << TINY_BITS);
  private readonly tinyTexts: string[] = new Array(1 << TINY_BITS).fill("");
  private readonly names = new NameCache();

  override read(bytes: Uint8Array, view: DataView, start: number, end: number, limit: number): string | undefined {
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

  /** Like `read`, for a key or a class name, which is likely to come again. */
  name(bytes: Uint8Array, view: DataView, start: number, end: number, limit: number): string | undefined {
    if (end === start || end - start > MAX_NAME_SIZE) return this.read(bytes, view, start, end, limit);
    const known = this.names.find(view, start, end, limit);
    if (known !== undefined) return known;
    const text = this.read(bytes, view, start, end, limit);
    if (text !== undefined) this.names.offer(text, bytes, start, end);
    return text;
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
    const slot = Math.imul(word, 0x9e37_79b1) >>> (32 - TINY_BITS);
    let text = this.tinyTexts[slot]!;
    if (this.tinyWords[slot] !== word || text.length !== size) {
      text = this.ascii(bytes, start, end, limit);
      this.tinyWords[slot] = word;
      this.tinyTexts[slot] = text;
    }
    return text;
  }
}

/** Like `input.text`, for a key or a class name. The input must have a `FastTextReader`. */
export function readName(input: ByteReader, start: number, end: number): string | undefined {
  return (input.textReader as FastTextReader).name(input.bytes, input.view, start, end, input.end);
}

/** Bytes of the input that are known to be ASCII, as text. */
export function readAscii(input: ByteReader, start: number, end: number): string {
  if (end - start > MAX_WINDOWED) return readLatin1(input.bytes, start, end);
  return input.textReader.ascii(input.bytes, start, end, input.end);
}
