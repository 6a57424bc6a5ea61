import { copyOf, FastTextReader, Pool, readName } from "@freezethaw/codec-kit/bytes";
import type { PredictingPlanner, Thawer } from "@freezethaw/codec-kit/classes";
import { type Context, type Dictionary, readKnownProperties } from "@freezethaw/codec-kit/shapes";
import type { DecoderConfig } from "../../core/decode/config.ts";
import { Decoder, type Mark } from "../../core/decode/decoder.ts";
import { readTag } from "../../core/decode/tags.ts";
import { isFloat } from "../../scan/reader.ts";
import { Info, Initial, Major, Size } from "../../wire/items.ts";
import { knownShapes } from "../../wire/keys.ts";
import { Tag } from "../../wire/tags.ts";
import { readDateSeconds } from "../builtins/dates.ts";
import { readInstance } from "../classes/fast-reading.ts";
import { finish } from "../objects/reading.ts";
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
   * Reads a value of an instance. Doubles and short text take no call here, which saves an eighth of the time for an
   * instance of floats. In `value` itself, the same tests gain plain data nothing.
   */
  member(depth: number, context: Context): unknown {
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
    return this.value(depth, context, undefined);
  }

  override item(start: number): unknown {
    (this.config.planner as PredictingPlanner).endItem();
    return super.item(start);
  }

  override name(depth: number): unknown {
    return (this.strings === undefined ? this.shortName() : undefined) ?? super.name(depth);
  }

  shortName(): string | undefined {
    const { input } = this;
    const offset = input.pos;
    const initial = input.byte();
    const isShort = initial >= Major.Text && initial <= (Major.Text | Info.OneByte);
    const name = isShort ? readName(input, input.take(input.argument(initial)), input.pos) : undefined;
    if (name === undefined) input.pos = offset;
    return name;
  }

  openFields(depth: number): number | undefined {
    const { input } = this;
    if (this.strings !== undefined || (input.peek() & Major.Mask) !== Major.Map) return undefined;
    this.descend(depth, input.pos);
    return input.count(input.byte(), 2);
  }

  finish(thawer: Thawer, instance: object | undefined, values: unknown[], offset: number, mark?: Mark): unknown {
    return finish(this, thawer, instance, values, offset, mark);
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
    return readKnownProperties(this, object, count, depth, context);
  }
}

export const fastDecoders: Pool<Decoder> = /* @__PURE__ */ new Pool<Decoder>(() => new FastDecoder());
