import { ByteWriter } from "@freezethaw/codec-kit/bytes";
import { Failure } from "@freezethaw/codec-kit/failures";
import { looksWide, unitAt, writeUtf8, writeWideText } from "@freezethaw/codec-kit/text";
import { Head, Short } from "../heads.ts";

/** The most bytes that a head or a number takes. */
const LONGEST_HEAD = 9;

/** Writes heads, numbers and strings, each in its shortest form. */
export class Writer extends ByteWriter {
  replacesSurrogates = false;
  /** How many bytes the heads that are still provisional may lose. Those do not count towards `maxSize`. */
  spare = 0;
  /** No byte before this position may be moved. */
  pinned = 0;

  override checkSize(size: number): void {
    super.checkSize(size - this.spare);
  }

  /** A head with a number of 8, 16 or 32 bits. `first` is the head for 8. */
  sized(first: Head, size: number): void {
    this.reserve(LONGEST_HEAD);
    const { view, pos } = this;
    if (size <= 0xff) {
      view.setUint16(pos, (first << 8) | size);
      this.pos = pos + 2;
    } else this.wide(first + 1, size);
  }

  /** A head with a number of 16 or 32 bits, for which there is room. `first` is the head for 16. */
  private wide(first: Head, size: number): void {
    const { view, pos } = this;
    if (size <= 0xffff) {
      view.setUint8(pos, first);
      view.setUint16(pos + 1, size);
      this.pos = pos + 3;
    } else {
      view.setUint8(pos, first + 1);
      view.setUint32(pos + 1, size);
      this.pos = pos + 5;
    }
  }

  container(short: Head.ShortArray | Head.ShortMap, count: number): void {
    this.reserve(LONGEST_HEAD);
    if (count <= Short.Count) this.bytes[this.pos++] = short | count;
    else this.wide(short === Head.ShortMap ? Head.Map16 : Head.Array16, count);
  }

  extension(type: number, size: number): void {
    if (isFixedSize(size)) this.byte(Head.FixedExtension1 + 31 - Math.clz32(size));
    else this.sized(Head.Extension8, size);
    this.byte(type & 0xff);
  }

  /** Replaces the provisional head from `start` to `content` with the one that `write` gives, and moves what follows. */
  replaceHead(start: number, content: number, size: number, write: () => void): void {
    const shift = start + size - content;
    const end = this.pos;
    this.reserve(LONGEST_HEAD);
    if (shift !== 0) {
      this.checkMovable(start);
      this.bytes.copyWithin(content + shift, content, end);
    }
    this.pos = start;
    write();
    this.pos = end + shift;
  }

  checkMovable(start: number): void {
    if (start >= this.pinned) return;
    const reason = "an ExtData in it asks for its position, which is not known there: give that bytes, not a function";
    throw new Failure("UNSUPPORTED", reason);
  }

  number(value: number): void {
    if ((value | 0) === value && (value !== 0 || 1 / value > 0)) {
      if (value >= 0x80) this.sized(Head.Uint8, value);
      else if (value >= -0x20) this.byte(value);
      else this.otherInteger(value);
    } else if (Number.isSafeInteger(value) && value !== 0) this.otherInteger(value);
    else this.float64(value);
  }

  /** A safe integer below -32, or from 2^31 on. */
  private otherInteger(value: number): void {
    this.reserve(LONGEST_HEAD);
    const { view, pos } = this;
    if (value >>> 0 === value) this.wide(Head.Uint16, value);
    else if (value < 0 && value >= -0x80) this.sized(Head.Int8, value & 0xff);
    else if ((value | 0) === value) this.wide(Head.Int16, value >= -0x8000 ? value & 0xffff : value >>> 0);
    else {
      view.setUint8(pos, value < 0 ? Head.Int64 : Head.Uint64);
      view.setInt32(pos + 1, Math.floor(value / 2 ** 32));
      view.setUint32(pos + 5, value);
      this.pos = pos + 9;
    }
  }

  /** An integer from -2^63 to 2^64 - 1. */
  bigint(value: bigint): void {
    if (Number.isSafeInteger(Number(value))) this.number(Number(value));
    else {
      this.byte(value < 0n ? Head.Int64 : Head.Uint64);
      this.reserve(8);
      this.view.setBigUint64(this.pos, value);
      this.pos += 8;
    }
  }

  // An engine may write any bit pattern for NaN, so these two write a fixed one.

  float64(value: number): void {
    this.reserve(LONGEST_HEAD);
    const { view, pos } = this;
    view.setUint8(pos, Head.Float64);
    if (Number.isNaN(value)) view.setBigUint64(pos + 1, 0x7ff8_0000_0000_0000n);
    else view.setFloat64(pos + 1, value);
    this.pos = pos + 9;
  }

  float32(value: number): void {
    this.reserve(LONGEST_HEAD);
    this.view.setUint8(this.pos, Head.Float32);
    if (Number.isNaN(value)) this.view.setUint32(this.pos + 1, 0x7fc0_0000);
    else this.view.setFloat32(this.pos + 1, value);
    this.pos += 5;
  }

  text(text: string): void {
    const { length } = text;
    // A call into the engine costs about as much as the longest short text written in a loop.
    if (length > Short.Text) {
      this.anyText(text, looksWide(text));
      return;
    }
    this.reserve(1 + length);
    const { bytes, pos } = this;
    for (let i = 0; i < length; i++) {
      const code = unitAt(text, i);
      if (code >= 0x80) {
        this.anyText(text, true);
        return;
      }
      bytes[pos + 1 + i] = code;
    }
    bytes[pos] = Head.ShortText | length;
    this.pos = pos + 1 + length;
  }

  /** Guesses how much room the head will need, and shifts the text if that was wrong. */
  private anyText(text: string, isWide: boolean): void {
    this.checkSize(this.pos + text.length);
    this.reserve(LONGEST_HEAD + 3 * text.length + 1);
    const { bytes, pos } = this;
    const guess = pos + textHeadSize(isWide ? 2 * text.length : text.length);
    const size = (isWide ? writeWideText(this.view, guess, text) : undefined) ?? this.utf8(text, guess);
    const start = pos + textHeadSize(size);
    if (start !== guess) bytes.copyWithin(start, guess, guess + size);
    if (size <= Short.Text) bytes[pos] = Head.ShortText | size;
    else this.sized(Head.Text8, size);
    this.pos = start + size;
  }

  private utf8(text: string, start: number): number {
    const size = writeUtf8(this.bytes, start, text);
    if (size === text.length || this.replacesSurrogates || text.isWellFormed()) return size;
    const reason = 'it has a lone surrogate: set invalidText to "replace" to write U+FFFD';
    throw new Failure("INVALID_TEXT", reason).about("a string");
  }
}

/** Whether an extension of this size has a head with no length field. */
export function isFixedSize(size: number): boolean {
  return size <= Short.Extension && size > 0 && (size & (size - 1)) === 0;
}

/** The bytes that `sized` writes. */
export function headSize(size: number): number {
  return size <= 0xff ? 2 : size <= 0xffff ? 3 : 5;
}

function textHeadSize(size: number): number {
  return size <= Short.Text ? 1 : headSize(size);
}
