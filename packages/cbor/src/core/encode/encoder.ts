import type { EncodingReport } from "@freezethaw/codec-kit/classes";
import { overLimit } from "@freezethaw/codec-kit/failures";
import type { Context, Dictionary } from "@freezethaw/codec-kit/shapes";
import { Initial, Major } from "../../wire/items.ts";
import { Tag } from "../../wire/tags.ts";
import type { EncoderConfig } from "./config.ts";
import type { Writer } from "./writer.ts";

/**
 * Walks a value and writes it. Plain data is handled here, and everything else by the writers and slots of `config`.
 *
 * Two parameters run through the walk. `depth` is how many more levels may open. `context` is the position of the
 * value, which the fast paths use for prediction.
 */
export abstract class Encoder implements EncodingReport {
  /** It is set only while an item is being written. */
  config!: EncoderConfig;
  /** The extra bytes that the item would take with its references expanded. They count towards `maxSize`. */
  expansion = 0;
  hasForcedForm = false;
  /** What a writer keeps between its calls, until the item ends. */
  itemState: object | undefined = undefined;
  private items = 0;
  private maxItems = 0;

  /** `rootContext` is for the values that have no position of their own. */
  constructor(
    readonly out: Writer,
    readonly rootContext: Context,
  ) {}

  /** Writes `value` as a whole item, and returns the writer that holds it. */
  item(value: unknown, config: EncoderConfig): Writer {
    const { out } = this;
    const { settings } = config;
    this.config = config;
    out.slots = config;
    out.open(settings);
    this.expansion = 0;
    this.hasForcedForm = false;
    this.itemState = undefined;
    this.items = 0;
    this.maxItems = settings.maxItems;

    this.count(1);
    config.item(this, value, settings.magic ? this.tag(Tag.SelfDescribed, settings.maxDepth) : settings.maxDepth);
    out.checkSize(out.pos + this.expansion);
    return out;
  }

  /** Lets go of everything that belongs to the last item. */
  close(): void {
    this.config = this.out.slots = undefined!;
    this.out.close();
  }

  value(value: unknown, depth: number, context: Context): void {
    if (typeof value === "string") this.text(value);
    else if (typeof value === "number") this.out.number(value);
    else if (typeof value === "object") {
      const { object } = this.config;
      if (value === null) this.out.byte(Initial.Null);
      else if (object === undefined) this.object(value, depth, context);
      else object(this, value, depth, context);
    } else if (typeof value === "boolean") this.out.byte(value ? Initial.True : Initial.False);
    else this.config.writers[typeof value as "undefined"]!(this, value as never, depth, context);
  }

  text(text: string): void {
    const { config } = this;
    if (config.text === undefined) this.out.text(text);
    else config.text(this, text);
  }

  /** Writes plain data, and passes any other object to the slot `instance`. */
  abstract object(object: object, depth: number, context: Context): void;

  abstract array(array: readonly unknown[], depth: number, context: Context): void;

  /** Writes an object's own enumerable properties. */
  properties(object: Dictionary, depth: number, context: Context): void {
    const { config } = this;
    if (config.properties === undefined) this.pairs(object, Object.keys(object), undefined, depth, context);
    else config.properties(this, object, depth, context);
  }

  /** Writes a map of these keys and values. Without `values`, the keys must be all of the object's, in their order. */
  abstract pairs(
    object: Dictionary,
    keys: readonly string[],
    values: readonly unknown[] | undefined,
    depth: number,
    context: Context,
  ): void;

  /** Writes the head of an array or map, and returns the depth inside it. */
  open(major: Major.Array | Major.Map, count: number, depth: number): number {
    const inner = this.descend(depth);
    this.count(major === Major.Map ? 2 * count : count);
    this.out.head(major, count);
    return inner;
  }

  /** Writes a tag that the codec has chosen, and returns the depth inside it. */
  tag(tag: number, depth: number): number {
    this.config.checkTag?.(tag);
    const inner = this.descend(depth);
    this.flatTag(tag);
    return inner;
  }

  /** Writes a tag that does not count towards `maxDepth`. */
  flatTag(tag: number | bigint): void {
    this.count(1);
    this.out.wideHead(Major.Tag, tag);
  }

  descend(depth: number): number {
    if (depth <= 0) throw overLimit("maxDepth", this.config.settings);
    return depth - 1;
  }

  /** Counts data items just as the decoder will, so that nothing is written which it would refuse. */
  count(items: number): void {
    this.items += items;
    if (this.items > this.maxItems) throw overLimit("maxItems", this.config.settings);
  }
}
