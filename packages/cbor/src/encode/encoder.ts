import { checkData, RAW_JSON_ADVICE } from "@freezethaw/codec-kit/classes";
import { overLimit, within } from "@freezethaw/codec-kit/failures";
import {
  type Dictionary,
  elementAt,
  isRawJson,
  MAX_SHAPE_KEYS,
  type Shape,
  valuesOf,
} from "@freezethaw/codec-kit/shapes";
import { ShareTracker } from "@freezethaw/codec-kit/sharing";
import { type Settings, settingsOf } from "../options.ts";
import { Initial, Major } from "../wire/items.ts";
import { knownShapes, newPlanner } from "../wire/predictions.ts";
import { Tag } from "../wire/tags.ts";
import { writeBigInt, writeUndefined } from "./builtins.ts";
import { writeInstance, writeUnknown } from "./instances.ts";
import { writeProperties } from "./maps.ts";
import { RecordPacker } from "./records.ts";
import { fillReferences, writeShareable } from "./sharing.ts";
import { StringPacker } from "./strings.ts";
import { Writer } from "./writer.ts";

const enum Elements {
  /** An array with no float among so many first elements is taken to have none. */
  Telling = 2,
  Few = 8,
}

/**
 * Walks a value and writes it. Plain data is handled here, and everything else by the files beside this one.
 *
 * Two parameters run through the walk. `depth` is how many more levels may open. `context` is the key under
 * which the value stands, which predicts the shape of an object.
 */
export class Encoder {
  readonly out = new Writer();
  readonly shapes = knownShapes();
  readonly planner = newPlanner();
  settings = settingsOf(undefined);
  sharing: ShareTracker | undefined = undefined;
  strings: StringPacker | undefined = undefined;
  records: RecordPacker | undefined = undefined;
  /** What the references written so far add to the size, once expanded. */
  expansion = 0;
  /** Whether an embedded item or a `Tagged` has taken numbers of shared values. */
  hasForeignSharing = false;
  private readonly tracker = new ShareTracker();
  private items = 0;
  private maxItems = 0;
  /** Whether text is written as it is. */
  hasPlainText = true;
  private isExact = false;
  /** Whether every property is written, in order, under its key as it is. */
  private hasPlainObjects = true;

  /** Writes `value` as a whole item, and returns the writer that holds it. */
  item(value: unknown, settings: Settings): Writer {
    const { out } = this;
    out.begin(settings);
    this.planner.open(settings);
    this.settings = settings;
    this.isExact = settings.exact === true;
    this.expansion = 0;
    this.hasForeignSharing = false;
    this.items = 0;
    this.maxItems = settings.maxItems;
    this.hasPlainText = !settings.packStrings && settings.canonical !== "dcbor";
    this.hasPlainObjects =
      this.hasPlainText &&
      !settings.packRecords &&
      !settings.canonical &&
      !settings.omitUndefined &&
      settings.invalidText === "error";
    if (settings.allowSharing) this.sharing = this.tracker;
    if (settings.packStrings) this.strings = new StringPacker(this);
    if (settings.packRecords) this.records = new RecordPacker(this);

    this.count(1);
    let depth = settings.maxDepth;
    if (settings.magic) depth = this.tag(Tag.SelfDescribed, depth);
    if (settings.packStrings) depth = this.tag(Tag.StringRefNamespace, depth);
    this.value(value, depth, this.shapes.root);
    out.checkSize(out.pos + this.expansion);
    if (this.sharing !== undefined) fillReferences(this, this.sharing);
    out.checkSize(out.pos);
    return out;
  }

  /** Lets go of everything that belongs to the last item. */
  close(): void {
    this.out.close();
    this.planner.close();
    this.settings = settingsOf(undefined);
    this.sharing?.reset();
    this.sharing = undefined;
    this.strings = undefined;
    this.records = undefined;
  }

  value(value: unknown, depth: number, context: Shape): void {
    if (typeof value === "string") this.text(value);
    else if (typeof value === "number") this.out.number(value);
    else if (typeof value === "object") {
      if (value === null) this.out.byte(Initial.Null);
      else if (this.sharing === undefined) this.object(value, depth, context);
      else writeShareable(this, this.sharing, value, depth, context);
    } else if (typeof value === "boolean") this.out.byte(value ? Initial.True : Initial.False);
    else if (value === undefined) writeUndefined(this);
    else if (typeof value === "bigint") writeBigInt(this, value, depth);
    else
      writeUnknown(
        this,
        `a ${typeof value}`,
        `CBOR has no form for it: leave it out${this.isExact ? "" : ", or set allowUnknown"}`,
      );
  }

  text(text: string): void {
    if (this.hasPlainText) this.out.text(text);
    else if (this.strings !== undefined) this.strings.text(text);
    else this.out.text(text.normalize());
  }

  /** Writes the name of a class, which is predicted as a first key is. Returns the context for the values. */
  className(name: string, context: Shape): Shape {
    const { shapes } = this;
    const { inner } = context;
    const shape = inner !== undefined && inner.key === name ? inner : shapes.follow(shapes.root, name, context);
    if (shape !== undefined && this.hasPlainText) this.out.appendSpelling(shape);
    else this.text(name);
    return shape ?? shapes.root;
  }

  bytes(bytes: Uint8Array): void {
    if (this.strings === undefined) this.out.byteString(bytes);
    else this.strings.bytes(bytes);
  }

  /** Writes an object in full, whether or not it has been written before. */
  object(object: object, depth: number, context: Shape): void {
    if (Array.isArray(object)) {
      // Once the length has been read, V8 knows the prototype without a call.
      if (object.length >= 0 && Object.getPrototypeOf(object) === Array.prototype) {
        if (this.isExact) checkData(object);
        this.array(object, depth, context);
      } else writeInstance(this, object, Object.getPrototypeOf(object), depth, context);
      return;
    }
    const prototype: object | null = Object.getPrototypeOf(object);
    if (prototype === Object.prototype) this.data(object, depth, context);
    else if (prototype !== null) writeInstance(this, object, prototype, depth, context);
    else if (isRawJson(object)) writeUnknown(this, "raw JSON", RAW_JSON_ADVICE);
    else this.data(object, depth, context);
  }

  /** Writes an object's own enumerable properties as a map. */
  data(object: object, depth: number, context: Shape): void {
    if (this.isExact) checkData(object);
    if (this.hasPlainObjects) this.plainObject(object as Dictionary, depth, context);
    else writeProperties(this, object as Dictionary, depth, context);
  }

  array(array: readonly unknown[], depth: number, context: Shape): void {
    const { length } = array;
    const inner = this.open(Major.Array, length, depth);
    // An array of floats must not be read by index: see `elementAt`. For a long one, `at` is as safe and a third
    // quicker, but only while it meets few kinds of array, so it gets no frozen one.
    let careful: number = Elements.Telling;
    let isVector = false;
    let i = 0;
    try {
      for (; i < length; i++) {
        const element = i < careful ? elementAt(array, i) : isVector ? array.at(i) : array[i];
        if (typeof element !== "number") this.value(element, inner, context);
        else {
          this.out.number(element);
          if (i >= Elements.Telling || (element | 0) === element) continue;
          careful = Elements.Few;
          isVector = length > Elements.Few && Object.isExtensible(array) && array.at === Array.prototype.at;
        }
      }
    } catch (error) {
      throw within(error, array, i);
    }
  }

  private plainObject(object: Dictionary, depth: number, context: Shape): void {
    const keys = Object.keys(object);
    const inner = this.open(Major.Map, keys.length, depth);
    if (keys.length === 0) return;
    const { out, shapes } = this;
    const values = valuesOf(object, keys);
    let i = 0;
    try {
      if (keys.length <= MAX_SHAPE_KEYS) {
        let shape = shapes.root;
        for (let next = context.inner; i < keys.length; next = shape.next, i++) {
          const key = keys[i]!;
          if (next === undefined || next.key !== key) next = shapes.follow(shape, key, context);
          if (next === undefined) break;
          shape = next;
          out.appendSpelling(shape);
          this.value(values === undefined ? object[key] : values[i], inner, shape);
        }
      }
      for (; i < keys.length; i++) {
        out.text(keys[i]!);
        this.value(values === undefined ? object[keys[i]!] : values[i], inner, shapes.root);
      }
    } catch (error) {
      throw within(error, object, keys[i]);
    }
  }

  /** Writes the head of an array or map, and returns the depth inside it. */
  open(major: Major.Array | Major.Map, count: number, depth: number): number {
    const inner = this.descend(depth);
    this.count(major === Major.Map ? 2 * count : count);
    this.out.head(major, count);
    return inner;
  }

  /** Writes a tag, and returns the depth inside it. */
  tag(tag: number, depth: number): number {
    const inner = this.descend(depth);
    this.flatTag(tag);
    return inner;
  }

  /** Writes a tag that is no level for `maxDepth`. */
  flatTag(tag: number): void {
    this.count(1);
    this.out.head(Major.Tag, tag);
  }

  descend(depth: number): number {
    if (depth <= 0) throw overLimit("maxDepth", this.settings);
    return depth - 1;
  }

  /** Counts data items just as the decoder will, so that nothing is written which it would refuse. */
  count(items: number): void {
    this.items += items;
    if (this.items > this.maxItems) throw overLimit("maxItems", this.settings);
  }

  /** Notes that the reference just written stands for `size` more bytes than it takes. */
  expand(size: number): void {
    this.expansion += size;
    this.out.checkSize(this.out.pos + this.expansion);
  }
}
