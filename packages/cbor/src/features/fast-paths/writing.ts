import { appendEncoded, copyMessage, copyMessageTo, Pool, resultOf } from "@freezethaw/codec-kit/bytes";
import type { PredictingPlanner } from "@freezethaw/codec-kit/classes";
import { within } from "@freezethaw/codec-kit/failures";
import {
  type Context,
  type Dictionary,
  isRawJson,
  MAX_SHAPE_KEYS,
  valuesOf,
  writeElements,
} from "@freezethaw/codec-kit/shapes";
import { looksWide, unitAt, writeWideText } from "@freezethaw/codec-kit/text";
import { floatToBinary16 } from "@freezethaw/ecb";
import type { Writing } from "../../core/encode/config.ts";
import { Encoder } from "../../core/encode/encoder.ts";
import { type Distinct, writeDistinctEntries } from "../../core/encode/maps.ts";
import { Writer } from "../../core/encode/writer.ts";
import { headSize, Info, Major, Size } from "../../wire/items.ts";
import { knownShapes } from "../../wire/keys.ts";

/** A call into the engine costs about as much as this many characters written in a loop. */
const MAX_LOOPED_TEXT = 32;

/** The full codec's writer, with shortcuts for the commonest numbers, for text beyond ASCII, and for the result. */
export class FastWriter extends Writer {
  override number(value: number): void {
    if ((value | 0) === value && (value !== 0 || 1 / value > 0)) {
      // A negative integer's argument is its bits inverted, and its sign gives its major type.
      this.head((value >> 31) & Major.Negative, value ^ (value >> 31));
    } else if (Math.floor(value) < value && Math.fround(value) !== value) this.double(value);
    else super.number(value);
  }

  protected override halfNear(value: number): number {
    return floatToBinary16(value);
  }

  override copy(): Uint8Array<ArrayBuffer> {
    return copyMessage(this);
  }

  override result(settings: { readonly pooled: boolean }): Uint8Array<ArrayBuffer> {
    return resultOf(this, settings);
  }

  copyTo(target: Uint8Array, offset: number): number {
    return copyMessageTo(this, target, offset);
  }

  text(text: string): number {
    const { length } = text;
    if (length > MAX_LOOPED_TEXT) return this.anyText(text, false);
    this.reserve(2 + length);
    const { bytes, pos } = this;
    const start = length < Info.OneByte ? pos + 1 : pos + 2;
    for (let i = 0; i < length; i++) {
      const code = unitAt(text, i);
      if (code >= 0x80) return this.anyText(text, true);
      bytes[start + i] = code;
    }
    if (length < Info.OneByte) bytes[pos] = Major.Text | length;
    else {
      bytes[pos] = Major.Text | Info.OneByte;
      bytes[pos + 1] = length;
    }
    this.pos = start + length;
    return length;
  }

  /**
   * Guesses how much room the head will need, and shifts the text if that was wrong. Text is wide if it goes beyond
   * ASCII.
   */
  private anyText(text: string, isKnownWide: boolean): number {
    const isWide = isKnownWide || looksWide(text);
    this.checkSize(this.pos + text.length);
    this.reserve(Size.LongestHead + 3 * text.length + 1);
    const { bytes, pos } = this;
    const guess = pos + headSize(isWide ? 2 * text.length : text.length);
    const length = (isWide ? writeWideText(this.view, guess, text) : undefined) ?? this.utf8(text, guess);
    const start = pos + headSize(length);
    if (start !== guess) bytes.copyWithin(start, guess, guess + length);
    this.head(Major.Text, length);
    this.pos += length;
    return length;
  }
}

/** The full codec's encoder, with shortcuts for predicted keys and for arrays of floats. */
class FastEncoder extends Encoder {
  private readonly shapes = knownShapes();

  constructor() {
    super(new FastWriter(), knownShapes().root);
  }

  override close(): void {
    (this.config.planner as PredictingPlanner).endItem();
    super.close();
  }

  override object(object: object, depth: number, context: Context): void {
    // Once an array's length has been read, V8 knows its prototype without a call.
    if (Array.isArray(object) && object.length >= 0 && Object.getPrototypeOf(object) === Array.prototype) {
      this.array(object, depth, context);
      return;
    }
    const prototype: object | null = Object.getPrototypeOf(object);
    const isData = prototype === null ? !Array.isArray(object) && !isRawJson(object) : prototype === Object.prototype;
    if (isData) this.properties(object as Dictionary, depth, context);
    else this.config.instance(this, object, prototype ?? Object.prototype, depth, context);
  }

  override array(array: readonly unknown[], depth: number, context: Context): void {
    const { length } = array;
    const inner = this.open(Major.Array, length, depth);
    writeElements(this, array, length, inner, context);
  }

  override pairs(
    object: Dictionary,
    keys: readonly string[],
    given: readonly unknown[] | undefined,
    depth: number,
    context: Context,
  ): void {
    const inner = this.open(Major.Map, keys.length, depth);
    if (keys.length === 0) return;
    const { out, shapes } = this;
    const values = given ?? valuesOf(object, keys);
    let i = 0;
    try {
      if (keys.length <= MAX_SHAPE_KEYS && this.config.text === undefined) {
        let shape = shapes.root;
        for (let next = context.firstKey; i < keys.length; next = shape.next, i++) {
          const key = keys[i]!;
          if (next === undefined || next.key !== key) next = shapes.follow(shape, key, context);
          if (next === undefined) break;
          shape = next;
          appendEncoded(out, shape);
          this.value(values === undefined ? object[key] : values[i], inner, shape);
        }
      }
      for (; i < keys.length; i++) {
        this.text(keys[i]!);
        this.value(values === undefined ? object[keys[i]!] : values[i], inner, shapes.root);
      }
    } catch (error) {
      throw within(error, object, keys[i]);
    }
  }
}

export const fastEncoders: Pool<Encoder> = /* @__PURE__ */ new Pool<Encoder>(() => new FastEncoder());

export const fastWriting: Writing = {
  configure(config): void {
    if (config.entries === writeDistinctEntries) config.entries = writeLikelyDistinctEntries;
  },
};

/** Numbers and strings that differ in JavaScript differ in CBOR too, so most Maps need no check. */
function writeLikelyDistinctEntries(
  encoder: Encoder,
  entries: readonly unknown[],
  distinct: Distinct,
  depth: number,
  context: Context,
): void {
  let mayCollide = false;
  for (let i = 0; i < entries.length && !mayCollide; i += 2) {
    const type = typeof entries[i];
    if (type === "object") mayCollide = distinct === "all";
    else mayCollide = type === "string" ? encoder.config.replacesSurrogates : type !== "number";
  }
  writeDistinctEntries(encoder, entries, mayCollide ? distinct : "none", depth, context);
}
