import { copyOf, FastTextReader, Pool, readName } from "@freezethaw/codec-kit/bytes";
import type { PredictingPlanner } from "@freezethaw/codec-kit/classes";
import { under } from "@freezethaw/codec-kit/failures";
import { type Context, type Dictionary, MAX_SHAPE_KEYS, readMember, type Shape } from "@freezethaw/codec-kit/shapes";
import type { DecoderConfig } from "../../core/decode/config.ts";
import { Decoder, type Mark } from "../../core/decode/decoder.ts";
import { readTag } from "../../core/decode/tags.ts";
import { isFloat } from "../../scan/reader.ts";
import { Info, Initial, Major, Size } from "../../wire/items.ts";
import { knownShapes } from "../../wire/keys.ts";
import { Tag } from "../../wire/tags.ts";
import { readDateSeconds } from "../builtins/dates.ts";
import { readInstance } from "../classes/fast-reading.ts";
import { readNumbers } from "./numbers.ts";

// The fast paths change no result. They plug in as a feature does, but only the full codec has them.

/** The core's decoder, with shortcuts for predicted keys, for the commonest tags and for arrays of floats. */
export class FastDecoder extends Decoder {
  readonly shapes = knownShapes();
  /** Whether tags 1 and 26 have their built-in readers. */
  private hasUsualTags = true;

  constructor() {
    super(new FastTextReader(), knownShapes().root);
  }

  override open(bytes: Uint8Array, config: DecoderConfig): void {
    const { tags, rawTags, forbidObjects } = config.settings;
    this.hasUsualTags = !rawTags && !forbidObjects && (tags?.[Tag.DateSeconds] ?? tags?.[Tag.PerlObject]) === undefined;
    super.open(bytes, config);
  }

  /** Dates and instances can come with every object of an item, so they bypass the table of readers. */
  protected override tag(initial: number, depth: number, context: Context, mark: Mark | undefined): unknown {
    const { input } = this;
    const offset = input.pos - 1;
    if (this.hasUsualTags) {
      if (initial === Initial.DateSeconds) {
        input.claim(1, offset);
        return readDateSeconds(this, Tag.DateSeconds, offset, depth, context, mark);
      }
      if (initial === Initial.OneByteTag && input.bytes[offset + 1] === Tag.PerlObject)
        return readInstance(this, offset, depth, context, mark);
    }
    return readTag(this, initial, depth, context, mark);
  }

  /**
   * Reads the value of an instance that a path reaches by `step`. Doubles and short text take no call here, which saves an eighth of the time for an
   * instance of floats. In `value` itself, the same tests gain plain data nothing.
   */
  member(step: string | number, depth: number, context: Context): unknown {
    const { input } = this;
    const { pos } = input;
    if (pos + Size.LongestHead <= input.end) {
      const initial = input.bytes[pos]!;
      if (initial === Initial.Float64) {
        input.pos = pos + Size.LongestHead;
        return input.view.getFloat64(pos + 1);
      }
      const end = pos + 1 + (initial & Info.Mask);
      const isShortText = initial >= Major.Text && initial < (Major.Text | Info.OneByte) && end <= input.end;
      const text = isShortText && this.strings === undefined ? input.text(pos + 1, end) : undefined;
      if (text !== undefined) {
        input.pos = end;
        return text;
      }
    }
    return readMember(this, step, depth, context);
  }

  override item(start: number): unknown {
    (this.config.planner as PredictingPlanner).endItem();
    return super.item(start);
  }

  override name(depth: number): unknown {
    const { input } = this;
    const offset = input.pos;
    const initial = input.peek();
    if (initial >= Major.Text && initial <= (Major.Text | Info.OneByte) && this.strings === undefined) {
      const name = readName(input, input.take(input.argument(input.byte())), input.pos);
      if (name !== undefined) return name;
      input.pos = offset;
    }
    return super.name(depth);
  }

  override copy(start: number, end: number): Uint8Array {
    return copyOf(this.input.bytes, start, end);
  }

  override array(count: number, depth: number, context: Context, mark: Mark | undefined): unknown[] {
    const { input } = this;
    const mayBeFloats = count > 0 && input.isBacked && isFloat(input.peek()) && !this.readsBigints;
    return (mayBeFloats ? readNumbers(input, count) : undefined) ?? super.array(count, depth, context, mark);
  }

  protected override knownProperties(object: Dictionary, count: number, depth: number, context: Context): number {
    if (count > MAX_SHAPE_KEYS) return 0;
    let shape = this.shapes.root;
    let done = 0;
    for (let next = context.firstKey; done < count; next = shape.next, done++) {
      next = this.key(next, shape, context);
      if (next === undefined) return done;
      shape = next;
      try {
        object[shape.key] = this.value(depth, shape, undefined);
      } catch (error) {
        throw under(error, shape.key);
      }
    }
    shape.keepFast(done);
    return done;
  }

  /** Reads the key after `shape` if it is the `predicted` one or the trie takes it, and otherwise reads nothing. */
  key(predicted: Shape | undefined, shape: Shape, context: Context): Shape | undefined {
    const { input } = this;
    if (!predicted?.matchesAt(input.view, input.pos, input.end)) return this.unpredictedKey(shape, context);
    input.pos += predicted.size;
    return predicted;
  }

  private unpredictedKey(shape: Shape, context: Context): Shape | undefined {
    const { input } = this;
    const start = input.pos;
    const initial = input.peek();
    const key = initial >= Major.Text && initial <= (Major.Text | Info.OneByte) ? this.name(0) : undefined;
    const next = typeof key === "string" ? this.shapes.follow(shape, key, context) : undefined;
    if (next === undefined) input.pos = start;
    return next;
  }
}

export const fastDecoders: Pool<Decoder> = /* @__PURE__ */ new Pool<Decoder>(() => new FastDecoder());
