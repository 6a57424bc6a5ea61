import { ByteWriter } from "@freezethaw/codec-kit/bytes";
import { Failure } from "@freezethaw/codec-kit/failures";
import { writeUtf8 } from "@freezethaw/codec-kit/text";
import { halfToNumber, Info, Initial, Major, Size } from "../../wire/items.ts";

/** The part of an encoder's config that the writer uses. */
export interface WriterSlots {
  /** Writes any number but a safe integer. Every form writes a fraction that needs 64 bits as a double. */
  float: (out: Writer, value: number) => void;
  replacesSurrogates: boolean;
}

/** Writes heads, numbers and strings. */
export abstract class Writer extends ByteWriter {
  /** Only `number` and `text` need these. */
  slots!: WriterSlots;

  /** The message, in the kind of buffer that the settings ask for. */
  abstract result(settings: { readonly pooled: boolean }): Uint8Array<ArrayBuffer>;

  /** The shortest head for an argument up to 2^53. */
  head(major: Major, argument: number): void {
    this.reserve(Size.LongestHead);
    const { view, pos } = this;
    if (argument < Info.OneByte) {
      view.setUint8(pos, major | argument);
      this.pos = pos + 1;
    } else if (argument <= 0xff) {
      view.setUint16(pos, ((major | Info.OneByte) << 8) | argument);
      this.pos = pos + 2;
    } else if (argument <= 0xffff) {
      view.setUint8(pos, major | Info.TwoBytes);
      view.setUint16(pos + 1, argument);
      this.pos = pos + 3;
    } else this.longHead(major, argument);
  }

  /** A separate method, which keeps `head` small enough for V8 to inline. */
  private longHead(major: Major, argument: number): void {
    const { view, pos } = this;
    if (argument <= 0xffff_ffff) {
      view.setUint8(pos, major | Info.FourBytes);
      view.setUint32(pos + 1, argument);
      this.pos = pos + 5;
    } else {
      view.setUint8(pos, major | Info.EightBytes);
      view.setUint32(pos + 1, argument / 2 ** 32);
      view.setUint32(pos + 5, argument);
      this.pos = pos + 9;
    }
  }

  /** The shortest head for an argument up to 2^64 - 1. */
  wideHead(major: Major, argument: number | bigint): void {
    this.head(major, Number(argument));
    // The conversion has rounded it.
    if (argument > Number.MAX_SAFE_INTEGER) this.view.setBigUint64(this.pos - 8, BigInt(argument));
  }

  /** An integer from -2^64 to 2^64 - 1. */
  wideInteger(value: bigint): void {
    if (value < 0n) this.wideHead(Major.Negative, -1n - value);
    else this.wideHead(Major.Unsigned, value);
  }

  number(value: number): void {
    if (!Number.isSafeInteger(value) || Object.is(value, -0)) this.slots.float(this, value);
    else if (value < 0) this.head(Major.Negative, -1 - value);
    else this.head(Major.Unsigned, value);
  }

  /** The shortest float that loses nothing. */
  shortestFloat(value: number): void {
    if (Math.fround(value) !== value && !Number.isNaN(value)) {
      this.double(value);
      return;
    }
    const half = this.halfNear(value);
    if (Object.is(halfToNumber(half), value)) this.float16(half);
    else this.float32(value);
  }

  /** The bits of the half float that equals `value`, if there is one. */
  protected abstract halfNear(value: number): number;

  float16(bits: number): void {
    this.reserve(3);
    this.bytes[this.pos] = Initial.Float16;
    this.view.setUint16(this.pos + 1, bits);
    this.pos += 3;
  }

  /** If the value may be NaN, use `writeAnyFloat32`. */
  float32(value: number): void {
    this.reserve(5);
    this.bytes[this.pos] = Initial.Float32;
    this.view.setFloat32(this.pos + 1, value);
    this.pos += 5;
  }

  /** An engine may write any bit pattern for NaN, so this writes a fixed one. */
  float64(value: number): void {
    this.double(value);
    if (Number.isNaN(value)) this.view.setBigUint64(this.pos - 8, 0x7ff8_0000_0000_0000n);
  }

  protected double(value: number): void {
    this.reserve(9);
    const { view, pos } = this;
    view.setUint8(pos, Initial.Float64);
    view.setFloat64(pos + 1, value);
    this.pos = pos + 9;
  }

  byteString(bytes: Uint8Array): void {
    this.head(Major.Bytes, bytes.length);
    this.append(bytes);
  }

  /** Writes a text string, and returns the length of its UTF-8. */
  abstract text(text: string): number;

  /** Writes the UTF-8 of text at `start`, where there is room, and returns its length. */
  protected utf8(text: string, start: number): number {
    const length = writeUtf8(this.bytes, start, text);
    if (length === text.length || this.slots.replacesSurrogates || text.isWellFormed()) return length;
    throw new Failure("INVALID_TEXT", 'it has a lone surrogate: set invalidText to "replace" to write U+FFFD').about(
      "a string",
    );
  }
}

/** An engine may write any bit pattern for NaN, so this writes a fixed one. */
export function writeAnyFloat32(out: Writer, value: number): void {
  out.float32(value);
  if (Number.isNaN(value)) out.view.setUint32(out.pos - 4, 0x7fc0_0000);
}
