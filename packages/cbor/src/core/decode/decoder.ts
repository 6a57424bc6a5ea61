import { overLimit, under } from "@freezethaw/codec-kit/failures";
import {
  arrayOf,
  type Context,
  type Dictionary,
  type Mark,
  newArray,
  readMap,
  readProperties,
} from "@freezethaw/codec-kit/shapes";
import type { TextReader } from "@freezethaw/codec-kit/text";
import type { Settings } from "../../options.ts";
import { isFloat, Reader } from "../../scan/reader.ts";
import { Simple } from "../../values/simple.ts";
import { Initial, Major } from "../../wire/items.ts";
import type { DecoderConfig } from "./config.ts";
import { readBytes, readText, type StringListener } from "./strings.ts";
import { readTag } from "./tags.ts";

export type { Mark };

/**
 * Builds the value of an item. Plain data is handled here, and each tag by its reader in `config`.
 *
 * Three parameters run through the walk. `depth` is how many more levels may open. `context` is the position of the
 * value, which the fast paths use for prediction. `mark` is given if a tag has marked the value.
 */
export abstract class Decoder {
  readonly input: Reader;
  /** Keys inside keys are compared once for each level, so long ones are not compared. */
  readonly maxCompared: number = 1024;
  // These two are set only while an input is open.
  config!: DecoderConfig;
  settings!: Settings;
  /** The extra bytes that the item would take with its references expanded. They count towards `maxSize`. */
  expansion!: number;

  // What the readers of tags keep between their calls.
  /** Until the item ends. */
  itemState: object | undefined;
  /** From one item of a sequence to the next. */
  sequenceState: unknown[] | undefined = undefined;
  /** While it is set, it is told of every string, so no string may be skipped. */
  strings: StringListener | undefined;

  protected readsBigints!: boolean;

  /** `rootContext` is for the values that have no position of their own. */
  constructor(
    texts: TextReader,
    readonly rootContext: Context,
  ) {
    this.input = new Reader(texts);
  }

  open(bytes: Uint8Array, config: DecoderConfig): void {
    const { settings } = config;
    this.config = config;
    this.settings = settings;
    this.readsBigints = settings.integers === "bigint";
    this.input.open(bytes, settings, settings.byteStrings === "view");
  }

  /** Lets go of everything that belongs to the last input. */
  close(): void {
    this.input.close();
    this.config = this.settings = undefined!;
    this.itemState = this.sequenceState = this.strings = undefined;
  }

  /** Reads the whole item at `start`. */
  item(start: number): unknown {
    this.itemState = this.strings = undefined;
    return this.config.item(this, start);
  }

  /** Makes one pass over the item at `start`. */
  root(start: number): unknown {
    const { input } = this;
    input.begin(start);
    this.expansion = 0;
    const value = this.value(this.settings.maxDepth, this.rootContext, undefined);
    input.checkSize(input.pos + this.expansion, start);
    return value;
  }

  value(depth: number, context: Context, mark: Mark | undefined): unknown {
    const { input } = this;
    const initial = input.byte();
    if (initial < Major.Bytes) return this.readsBigints ? BigInt(input.integer(initial)) : input.integer(initial);
    switch (initial & Major.Mask) {
      case Major.Text:
        return readText(this, initial);
      case Major.Map:
        return this.map(initial, depth, context, mark);
      case Major.Array: {
        const inner = this.descend(depth, input.pos - 1);
        return this.array(input.count(initial, 1), inner, context, mark);
      }
      case Major.Simple:
        return this.simple(initial);
      case Major.Bytes:
        return readBytes(this, initial, this.settings.byteStrings);
      default:
        return this.tag(initial, depth, context, mark);
    }
  }

  protected tag(initial: number, depth: number, context: Context, mark: Mark | undefined): unknown {
    return readTag(this, initial, depth, context, mark);
  }

  /** Reads a key or a class name. A subclass may cache these, since they recur. */
  name(depth: number): unknown {
    return this.value(depth, this.rootContext, undefined);
  }

  /** A range of the input, in a buffer of its own. */
  copy(start: number, end: number): Uint8Array {
    return this.input.bytes.slice(start, end);
  }

  private simple(initial: number): unknown {
    if (isFloat(initial)) return this.input.float(initial);
    if (initial >= Initial.False && initial <= Initial.Undefined)
      return this.config.simpleValues[initial - Initial.False];
    return new Simple(this.input.simple(initial));
  }

  /** Reads `count` elements, which have been counted for `maxItems`, or up to the break. */
  array(count: number, depth: number, context: Context, mark: Mark | undefined): unknown[] {
    const { input } = this;
    const isSized = count > 0 && input.isBacked;
    const array = isSized ? newArray(count) : arrayOf();
    mark?.assign(array);
    let i = 0;
    try {
      if (isSized) for (; i < count; i++) array[i] = this.value(depth, context, undefined);
      else for (; input.hasMore(count, i, 1); i++) array.push(this.value(depth, context, undefined));
    } catch (error) {
      throw under(error, i, array);
    }
    return array;
  }

  private map(initial: number, depth: number, context: Context, mark: Mark | undefined): object {
    const inner = this.descend(depth, this.input.pos - 1);
    const count = this.input.count(initial, 2);
    if (this.settings.maps === "map" || mark?.isMap) return readMap(this, count, "all", inner, context, mark);
    const object: Dictionary = {};
    mark?.assign(object);
    const done = this.strings === undefined ? this.knownProperties(object, count, inner, context) : 0;
    return done === count ? object : readProperties(this, object, count, done, inner, mark);
  }

  /** Reads entries into an empty object for as long as their keys are known to need no check, and returns how many. */
  protected abstract knownProperties(object: Dictionary, count: number, depth: number, context: Context): number;

  /** The depth inside the array, map or tag at `offset`. */
  descend(depth: number, offset: number): number {
    if (depth <= 0) throw overLimit("maxDepth", this.settings, offset);
    return depth - 1;
  }

  /** Reads the content of the tag at `offset` as any value, one level down. */
  content(offset: number, depth: number, context: Context): unknown {
    return this.value(this.descend(depth, offset), context, undefined);
  }
}
