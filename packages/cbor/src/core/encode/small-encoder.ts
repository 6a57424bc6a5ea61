import { Pool, pooledCopy } from "@freezethaw/codec-kit/bytes";
import { within } from "@freezethaw/codec-kit/failures";
import { type Context, type Dictionary, NO_CONTEXT } from "@freezethaw/codec-kit/shapes";
import { unitAt } from "@freezethaw/codec-kit/text";
import { halfToNumber, headSize, Major, Size } from "../../wire/items.ts";
import { Encoder } from "./encoder.ts";
import { Writer } from "./writer.ts";

// The shortest code for each of the steps that the full codec has a fast path for.

/** A call into the engine costs about as much as this many characters written in a loop. */
const MAX_LOOPED_TEXT = 32;

export class SmallWriter extends Writer {
  result({ pooled }: { readonly pooled: boolean }): Uint8Array<ArrayBuffer> {
    return (pooled && pooledCopy(this.bytes.subarray(0, this.pos))) || this.copy();
  }

  /** A binary search, since halves of one sign grow with their bits. */
  protected halfNear(value: number): number {
    if (Number.isNaN(value)) return 0x7e00;
    let bits = value < 0 || Object.is(value, -0) ? 0x8000 : 0;
    for (let bit = 0x4000; bit > 0; bit >>= 1) if (Math.abs(halfToNumber(bits | bit)) <= Math.abs(value)) bits |= bit;
    return bits;
  }

  /** Leaves room for the head as if the text were ASCII, and shifts the text if it was not. */
  text(text: string): number {
    const { length } = text;
    this.checkSize(this.pos + length);
    this.reserve(Size.LongestHead + 3 * length);
    const { bytes, pos } = this;
    const start = pos + headSize(length);
    let size = 0;
    for (; size < length && length <= MAX_LOOPED_TEXT; size++) {
      const code = unitAt(text, size);
      if (code >= 0x80) break;
      bytes[start + size] = code;
    }
    if (size < length) {
      size = this.utf8(text, start);
      bytes.copyWithin(pos + headSize(size), start, start + size);
    }
    this.head(Major.Text, size);
    this.pos += size;
    return size;
  }
}

class SmallEncoder extends Encoder {
  /** The slot finds out that an object with no prototype is plain data too. */
  object(object: object, depth: number, context: Context): void {
    const prototype: object | null = Object.getPrototypeOf(object);
    if (prototype === Object.prototype) this.properties(object as Dictionary, depth, context);
    else if (prototype === Array.prototype && Array.isArray(object)) this.array(object, depth, context);
    else this.config.instance(this, object, prototype ?? Object.prototype, depth, context);
  }

  array(array: readonly unknown[], depth: number, context: Context): void {
    const { length } = array;
    const inner = this.open(Major.Array, length, depth);
    let i = 0;
    try {
      for (; i < length; i++) this.value(array[i], inner, context);
    } catch (error) {
      throw within(error, array, i);
    }
  }

  pairs(
    object: Dictionary,
    keys: readonly string[],
    values: readonly unknown[] | undefined,
    depth: number,
    context: Context,
  ): void {
    const inner = this.open(Major.Map, keys.length, depth);
    let i = 0;
    try {
      for (; i < keys.length; i++) {
        this.text(keys[i]!);
        this.value(values === undefined ? object[keys[i]!] : values[i], inner, context);
      }
    } catch (error) {
      throw within(error, object, keys[i]);
    }
  }
}

export const smallEncoders: Pool<Encoder> = /* @__PURE__ */ new Pool<Encoder>(
  () => new SmallEncoder(new SmallWriter(), NO_CONTEXT),
);
