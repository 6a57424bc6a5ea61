import { asBuffer, copyOf, FastTextReader, faultyText, readName } from "@freezethaw/codec-kit/bytes";
import type { Thawer } from "@freezethaw/codec-kit/classes";
import { overLimit, under } from "@freezethaw/codec-kit/failures";
import {
  arrayOf,
  type Context,
  type Dictionary,
  floatPair,
  newArray,
  newFloats,
  readKnownProperties,
  readMap,
  readProperties,
} from "@freezethaw/codec-kit/shapes";
import { FALSE, TRUE } from "@freezethaw/types-serialiser";
import { type Config, knownShapes } from "../config.ts";
import { FROZEN_TYPE } from "../extension.ts";
import { Head, isMapHead, Short } from "../heads.ts";
import type { Settings } from "../options.ts";
import { readExtension } from "./extensions.ts";
import { readFrozen } from "./frozen.ts";
import { Reader } from "./reader.ts";
import { unusedHead } from "./scanner.ts";

/**
 * Builds the value of an item.
 *
 * Two parameters run through the walk. `depth` is how many more levels may open. `context` is the position of the
 * value, for prediction.
 */
export class Decoder {
  readonly input = new Reader(new FastTextReader());
  readonly shapes = knownShapes();
  readonly rootContext: Context = this.shapes.root;
  /** Equal objects are different keys, as they are in the Map that was written. */
  readonly maxCompared = 0;
  // These two are set only while an input is open.
  config!: Config;
  settings!: Settings;
  /** Whether the user's code may read some extensions. */
  hasReaders = false;
  /** Whether the `extensionCodec` has been found to have no reader for frozen objects. */
  codecLacksFrozen = false;
  private readsBigints = false;
  /** Up to here a shortcut may read any number with no check. It is -1 if the options rule the shortcuts out. */
  private shortcutEnd = -1;

  open(bytes: Uint8Array, config: Config): void {
    const { settings } = config;
    this.config = config;
    this.settings = settings;
    this.hasReaders = (settings.extensions ?? settings.extensionCodec) !== undefined;
    this.codecLacksFrozen = false;
    this.readsBigints = settings.integers === "bigint";
    this.input.open(bytes, settings);
    this.input.hasFrozen = (settings.extensions?.[FROZEN_TYPE] ?? settings.extensionCodec) === undefined;
  }

  /** Lets go of everything that belongs to the last input. */
  close(): void {
    this.input.close();
    this.config = this.settings = undefined!;
  }

  /** Reads the whole item at `start`. */
  item(start: number): unknown {
    this.config.planner.endItem();
    this.input.begin(start);
    this.shortcutEnd = this.readsBigints || this.hasReaders ? -1 : this.input.end - 9;
    return this.value(this.settings.maxDepth, this.rootContext);
  }

  value(depth: number, context: Context): unknown {
    const { input } = this;
    const head = input.byte();
    const { pos, view } = input;
    // Most frozen objects have this head, and save a call here.
    if (head === Head.Extension8 && pos <= this.shortcutEnd && view.getUint8(pos + 1) === FROZEN_TYPE)
      return readFrozen(this, input.take(2 + view.getUint8(pos)) + 2, pos - 1, depth, context);
    if (head < Head.ShortMap) return this.readsBigints ? BigInt(head) : head;
    if (head < Head.ShortArray) return this.map(head, depth, context);
    if (head < Head.ShortText) return this.array(head, depth, context);
    if (head < Head.Nil) return this.text(head & Short.Text);
    if (head === Head.Nil) return null;
    if (head <= Head.True) return this.boolean(head);
    if (head < Head.Extension8) return this.bytes(input.take(input.unsigned(head - Head.Bytes8)));
    if (head < Head.Float32) return readExtension(this, head, depth, context);
    if (head === Head.Float64) return view.getFloat64(input.take(8));
    if (head === Head.Float32) return view.getFloat32(input.take(4));
    if (head <= Head.Int64) return this.readsBigints ? BigInt(input.integer(head)) : input.integer(head);
    if (head < Head.Text8) return readExtension(this, head, depth, context);
    if (head < Head.Array16) return this.text(input.unsigned(head - Head.Text8));
    if (head < Head.Map16) return this.array(head, depth, context);
    if (head < Head.ShortNegative) return this.map(head, depth, context);
    return this.readsBigints ? BigInt(head - 0x100) : head - 0x100;
  }

  private boolean(head: number): unknown {
    if (head === Head.Unused) throw unusedHead(this.input.pos - 1);
    return this.settings.singletons ? (head === Head.True ? TRUE : FALSE) : head === Head.True;
  }

  private text(size: number): string | Uint8Array {
    const { input } = this;
    const start = input.take(size);
    return input.text(start, input.pos) ?? this.faultyText(start);
  }

  private faultyText(start: number): string | Uint8Array {
    const { input, settings } = this;
    return settings.invalidText === "bytes" ? this.bytes(start) : faultyText(input, settings, start, start);
  }

  /** The input from `start` to the current position, in the form that `byteStrings` asks for. */
  bytes(start: number): Uint8Array {
    const copy = copyOf(this.input.bytes, start, this.input.pos);
    return this.settings.byteStrings === "buffer" ? asBuffer(copy) : copy;
  }

  /** Reads a key or a class name. These recur, so their strings are cached. */
  name(depth: number): unknown {
    return this.shortName() ?? this.value(depth, this.rootContext);
  }

  shortName(): string | undefined {
    const { input } = this;
    const start = input.pos;
    const head = input.byte();
    const size = head === Head.Text8 ? input.byte() : head - Head.ShortText;
    const isShort = head === Head.Text8 || (size >= 0 && size <= Short.Text);
    const name = isShort ? readName(input, input.take(size), input.pos) : undefined;
    if (name === undefined) input.pos = start;
    return name;
  }

  /** Reads the rest of the head of an array or a map, and holds its count, at `width` values each, to the limits. */
  count(head: number, width: 1 | 2, depth: number): number {
    const { input } = this;
    const offset = input.pos - 1;
    if (depth <= 0) throw overLimit("maxDepth", this.settings, offset);
    const count = input.count(head);
    input.claim(count * width, offset);
    return count;
  }

  private array(head: number, depth: number, context: Context): unknown[] {
    const count = this.count(head, 1, depth);
    const { input } = this;
    const mayBeFloats = count > 0 && input.isBacked && (input.peek() | 1) === Head.Float64 && !this.readsBigints;
    return (mayBeFloats ? this.numbers(count) : undefined) ?? this.elements(count, depth - 1, context);
  }

  elements(count: number, depth: number, context: Context): unknown[] {
    const array = count > 0 && this.input.isBacked ? newArray(count) : arrayOf();
    let i = 0;
    try {
      for (; i < count; i++) array[i] = this.value(depth, context);
    } catch (error) {
      throw under(error, i, array);
    }
    return array;
  }

  /** Reads an array that holds only numbers, and keeps them unboxed. For any other, it reads nothing. */
  private numbers(count: number): number[] | undefined {
    const { input } = this;
    const { bytes, view, pos: start } = input;
    if (count === 2 && start + 18 <= input.end && bytes[start] === Head.Float64 && bytes[start + 9] === Head.Float64) {
      input.pos = start + 18;
      return floatPair(view.getFloat64(start + 1), view.getFloat64(start + 10));
    }
    const numbers = newFloats(count);
    for (let i = 0; i < count; i++) {
      const head = input.byte();
      if (head === Head.Float64) numbers[i] = view.getFloat64(input.take(8));
      else if (head === Head.Float32) numbers[i] = view.getFloat32(input.take(4));
      else if (head < Head.ShortMap || head >= Head.ShortNegative) numbers[i] = (head << 24) >> 24;
      else if (head >= Head.Uint8 && head <= Head.Int32 && head !== Head.Uint64)
        numbers[i] = input.integer(head) as number;
      else {
        input.pos = start;
        return undefined;
      }
    }
    return numbers;
  }

  private map(head: number, depth: number, context: Context): object {
    const count = this.count(head, 2, depth);
    if (this.settings.maps === "map") return readMap(this, count, "all", depth - 1, context, undefined);
    const object: Dictionary = {};
    const done = readKnownProperties(this, object, count, depth - 1, context);
    return done === count ? object : readProperties(this, object, count, done, depth - 1, undefined);
  }

  // The rest is what `readByLayout` needs.

  /** The commonest values of an instance take no call here. */
  member(depth: number, context: Context): unknown {
    const { input } = this;
    const { pos, view } = input;
    if (pos <= this.shortcutEnd) {
      const head = view.getUint8(pos);
      input.pos = pos + 1;
      if ((head & ~Short.Text) === Head.ShortText) return this.text(head & Short.Text);
      if (head < Head.ShortMap) return head;
      input.pos = pos + 9;
      if (head === Head.Float64) return view.getFloat64(pos + 1);
      input.pos = pos + 3;
      if (head === Head.Uint16) return view.getUint16(pos + 1);
      input.pos = pos + 5;
      if (head === Head.Uint32) return view.getUint32(pos + 1);
      input.pos = pos;
    }
    return this.value(depth, context);
  }

  openFields(depth: number): number | undefined {
    return isMapHead(this.input.peek()) ? this.count(this.input.byte(), 2, depth) : undefined;
  }

  finish(thawer: Thawer, instance: object | undefined, values: unknown[], offset: number): unknown {
    return thawer.finish(instance, values, offset, this.settings);
  }
}
