import { appendEncoded, copyMessage, copyMessageTo, Pool } from "@freezethaw/codec-kit/bytes";
import type { PredictingPlanner } from "@freezethaw/codec-kit/classes";
import { within } from "@freezethaw/codec-kit/failures";
import { type Context, type Dictionary, MAX_SHAPE_KEYS, valuesOf, writeElements } from "@freezethaw/codec-kit/shapes";
import { looksWide, writeWideText } from "@freezethaw/codec-kit/text";
import type { Writing } from "../../core/encode/config.ts";
import { Encoder } from "../../core/encode/encoder.ts";
import { type Distinct, writeDistinctEntries } from "../../core/encode/maps.ts";
import { Writer } from "../../core/encode/writer.ts";
import { Major } from "../../wire/items.ts";
import { knownShapes } from "../../wire/keys.ts";

/** The core's writer, with shortcuts for the commonest numbers, for text beyond ASCII, and for the result. */
export class FastWriter extends Writer {
  override number(value: number): void {
    if ((value | 0) === value && (value !== 0 || 1 / value > 0)) {
      // A negative integer's argument is its bits inverted, and its sign gives its major type.
      this.head((value >> 31) & Major.Negative, value ^ (value >> 31));
    } else if (Math.floor(value) < value && Math.fround(value) !== value) this.double(value);
    else super.number(value);
  }

  override copy(): Uint8Array<ArrayBuffer> {
    return copyMessage(this);
  }

  copyTo(target: Uint8Array, offset: number): number {
    return copyMessageTo(this, target, offset);
  }

  protected override anyText(text: string, isWide: boolean): number {
    return super.anyText(text, isWide || looksWide(text));
  }

  protected override utf8(text: string, start: number, isWide: boolean): number {
    return (isWide ? writeWideText(this.view, start, text) : undefined) ?? super.utf8(text, start, isWide);
  }
}

/** The core's encoder, with shortcuts for predicted keys and for arrays of floats. */
class FastEncoder extends Encoder {
  private readonly shapes = knownShapes();

  constructor() {
    super(new FastWriter(), knownShapes().root);
  }

  override close(): void {
    (this.config.planner as PredictingPlanner).endItem();
    super.close();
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

const encoders: Pool<Encoder> = /* @__PURE__ */ new Pool<Encoder>(() => new FastEncoder());

export const fastWriting: Writing = {
  configure(config): void {
    config.encoders = encoders;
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
