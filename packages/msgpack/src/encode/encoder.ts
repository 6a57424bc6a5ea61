import { appendEncoded, Pool, resultOf } from "@freezethaw/codec-kit/bytes";
import { checkData, type EncodingReport } from "@freezethaw/codec-kit/classes";
import { encodingError, overLimit, within } from "@freezethaw/codec-kit/failures";
import { type Context, type Dictionary, MAX_SHAPE_KEYS, valuesOf, writeElements } from "@freezethaw/codec-kit/shapes";
import { type Config, knownShapes } from "../config.ts";
import { Head, Short } from "../heads.ts";
import type { Settings } from "../options.ts";
import { writeByCodec } from "./extensions.ts";
import { writeInstance, writePrimitive } from "./instances.ts";
import { checkedKeys } from "./maps.ts";
import { Writer } from "./writer.ts";

/**
 * The bytes that frozen objects' provisional heads may lose. A head shrinks by one byte, and only if its object takes at
 * most 16, so few such objects can be nested.
 */
const SPARE_IN_EXTENSIONS = 4;

const encoders: Pool<Encoder> = /* @__PURE__ */ new Pool(() => new Encoder());

export function encodeWith(value: unknown, config: Config, report?: EncodingReport): Uint8Array<ArrayBuffer> {
  const encoder = encoders.acquire();
  try {
    encoder.item(value, config);
    if (report) report.hasForcedForm = encoder.hasForcedForm;
    return resultOf(encoder.out, config.settings);
  } catch (error) {
    throw encodingError(error, config.settings, "MessagePack has no sharing, but CBOR and JSON do");
  } finally {
    encoders.release(encoder);
  }
}

/**
 * Walks a value and writes it.
 *
 * Two parameters run through the walk. `depth` is how many more levels may open. `context` is the position of the
 * value, for prediction.
 */
export class Encoder implements EncodingReport {
  readonly out = new Writer();
  readonly shapes = knownShapes();
  // These two are set only while an item is being written.
  config!: Config;
  settings!: Settings;
  hasForcedForm = false;
  /** Whether no option changes how objects are written, so that the shortcuts for them apply. */
  isOrdinary = true;
  /** How many more values `maxItems` allows. */
  private room = 0;

  item(value: unknown, config: Config): void {
    const { out } = this;
    const { settings } = config;
    this.config = config;
    this.settings = settings;
    this.hasForcedForm = false;
    this.room = settings.maxItems;
    out.open(settings);
    out.replacesSurrogates = settings.invalidText === "replace" && !settings.exact;
    out.pinned = 0;
    out.spare = SPARE_IN_EXTENSIONS;
    const { exact, canonical, extensionCodec } = settings;
    this.isOrdinary = !(exact || canonical || extensionCodec || config.encodeByEntry || out.replacesSurrogates);
    this.count(1);
    this.value(value, settings.maxDepth, this.shapes.root);
    out.spare = 0;
    out.checkSize(out.pos);
  }

  /** Lets go of everything that belongs to the last item. */
  close(): void {
    this.config.planner.endItem();
    this.config = this.settings = undefined!;
    this.out.close();
  }

  /** Returns false if it wrote nil for a value that an object leaves out. */
  value(value: unknown, depth: number, context: Context): boolean {
    if (typeof value === "string") this.out.text(value);
    else if (typeof value === "number") this.out.number(value);
    else if (typeof value === "object") {
      if (value !== null) return this.object(value, depth, context);
      this.out.byte(Head.Nil);
    } else if (typeof value === "boolean") this.out.byte(value ? Head.True : Head.False);
    else return writePrimitive(this, value, depth, context);
    return true;
  }

  text(text: string): void {
    this.out.text(text);
  }

  private object(object: object, depth: number, context: Context): boolean {
    // Once an array's length has been read, V8 knows its prototype without a call.
    if (Array.isArray(object) && object.length >= 0 && Object.getPrototypeOf(object) === Array.prototype) {
      if (this.isOrdinary || this.isData(object)) this.array(object, depth, context);
      return true;
    }
    const prototype: object | null = Object.getPrototypeOf(object);
    if (prototype !== Object.prototype) {
      const plan = this.config.planner.planFor(prototype ?? Object.prototype, context);
      return writeInstance(this, object, plan, depth, context);
    }
    if (this.isOrdinary || this.isData(object)) this.properties(object as Dictionary, depth, context);
    return true;
  }

  /** Offers a plain object or array to the `extensionCodec`, and checks it for `exact`. False if the codec wrote it. */
  private isData(object: object): boolean {
    if (writeByCodec(this, object)) return false;
    if (this.settings.exact) checkData(object);
    return true;
  }

  array(array: readonly unknown[], depth: number, context: Context): void {
    const { length } = array;
    writeElements(this, array, length, this.open(Head.ShortArray, length, depth), context);
  }

  /** Writes an object's own enumerable properties. Without `preserveTypes`, it leaves out those that are undefined. */
  properties(object: Dictionary, depth: number, context: Context): void {
    const { out, shapes } = this;
    const inner = this.descend(depth);
    const keys = this.isOrdinary ? Object.keys(object) : checkedKeys(this, object);
    const values = this.settings.canonical ? undefined : valuesOf(object, keys);
    const start = out.pos;
    out.container(Head.ShortMap, keys.length);
    const content = out.pos;
    out.spare += content - start - 1;
    let shape = keys.length <= MAX_SHAPE_KEYS ? shapes.root : undefined;
    let next = shape && context.firstKey;
    let count = 0;
    let i = 0;
    try {
      for (; i < keys.length; i++) {
        const key = keys[i]!;
        const member = values === undefined ? object[key] : values[i];
        if (member === undefined && !this.settings.preserveTypes) continue;
        const keyStart = out.pos;
        shape = next !== undefined && next.key === key ? next : shape && shapes.follow(shape, key, context);
        if (shape === undefined) out.text(key);
        else appendEncoded(out, shape);
        if (this.value(member, inner, shape ?? shapes.root)) count++;
        else out.pos = keyStart;
        next = shape?.next;
      }
    } catch (error) {
      throw within(error, object, keys[i]);
    }
    if (count < keys.length) recount(out, start, content, count);
    out.spare -= content - start - 1;
    this.count(2 * count);
  }

  /** Writes the head of an array or map, and returns the depth inside it. */
  open(short: Head.ShortArray | Head.ShortMap, count: number, depth: number): number {
    const inner = this.descend(depth);
    this.count(short === Head.ShortMap ? 2 * count : count);
    this.out.container(short, count);
    return inner;
  }

  descend(depth: number): number {
    if (depth <= 0) throw overLimit("maxDepth", this.settings);
    return depth - 1;
  }

  /** Counts values just as the decoder will, so that nothing is written which it would refuse. */
  count(items: number): void {
    this.room -= items;
    if (this.room < 0) throw overLimit("maxItems", this.settings);
  }
}

/** Gives the map at `start` a lower count. */
function recount(out: Writer, start: number, content: number, count: number): void {
  const size = count <= Short.Count ? 1 : count <= 0xffff ? 3 : 5;
  out.replaceHead(start, content, size, () => out.container(Head.ShortMap, count));
}
