import { type BuiltinKind, builtinKindOf } from "@freezethaw/codec-kit/builtins";
import { bytesOf } from "@freezethaw/codec-kit/bytes";
import { describeInstance, Freezer, type FrozenForm, formOf, freezeBuiltin } from "@freezethaw/codec-kit/classes";
import { encodingError, Failure, overLimit, within } from "@freezethaw/codec-kit/failures";
import type { CommonSettings } from "@freezethaw/codec-kit/options";
import { type Dictionary, elementAt, isPlainPrototype, setOwn } from "@freezethaw/codec-kit/shapes";
import { type Frozen, isTrue } from "@freezethaw/types-serialiser";
import { brandOf } from "@freezethaw/types-serialiser/internal";
import {
  EXT_TIMESTAMP,
  ExtData,
  encodeDateToTimeSpec,
  encodeTimeSpecToTimestamp,
  Encoder as LibraryEncoder,
} from "@msgpack/msgpack";
import { type Extension, FROZEN_TYPE, RAW_EXTENSIONS } from "./extension.ts";

const NEGATIVE_ZERO = [0xcb, 0x80, 0, 0, 0, 0, 0, 0, 0];
/** The head of an extension whose data is a function. */
const LONG_EXTENSION_HEAD = 6;
/** The library's buffer is given up after a larger message. */
const MAX_KEPT_SIZE = 1 << 20;

const NO_FORM: unique symbol = /* @__PURE__ */ Symbol();

let library: LibraryEncoder | undefined;

export function encodeWith(value: unknown, settings: CommonSettings): Uint8Array<ArrayBuffer> {
  try {
    const encoder = new Encoder(settings);
    return encoder.pack(encoder.reduce(value, settings.maxDepth));
  } catch (error) {
    throw encodingError(error, settings, "MessagePack has no sharing, but CBOR and JSON do");
  }
}

/** Reduces a value to the few kinds that the library writes rightly, and holds it to the limits on the way. */
class Encoder {
  private readonly freezer = new Freezer("MSGPACK");
  private items = 0;
  /** The bytes of the strings so far, at the least. */
  private size = 0;
  /** Where the library has left room for a -0 in the bytes that it is writing. */
  private readonly zeros: number[] = [];

  constructor(private readonly settings: CommonSettings) {
    this.count(1);
  }

  /** Has the library write a reduced value. No hook runs meanwhile, so one library encoder serves every call. */
  pack(reduced: unknown): Uint8Array<ArrayBuffer> {
    const packer =
      library ?? new LibraryEncoder({ extensionCodec: RAW_EXTENSIONS, useBigInt64: true, maxDepth: Infinity });
    library = undefined;
    const bytes = packer.encode(reduced);
    if (bytes.length <= MAX_KEPT_SIZE) library = packer;
    if (bytes.length > this.settings.maxSize) throw overLimit("maxSize", this.settings);
    for (const at of this.zeros.splice(0)) bytes.set(NEGATIVE_ZERO, at);
    return bytes;
  }

  reduce(value: unknown, depth: number): unknown {
    switch (typeof value) {
      case "string":
        return this.text(value);
      case "number":
        return this.number(value);
      case "boolean":
        return value;
      case "undefined":
        return this.settings.preserveTypes
          ? this.frozen(freezeBuiltin("undefined", value, "MSGPACK"), depth)
          : undefined;
      case "bigint":
        if (this.settings.preserveTypes || value >= 2n ** 64n || value < -(2n ** 63n)) {
          return this.frozen(freezeBuiltin("BigInt", value, "MSGPACK"), depth);
        }
        return Number.isSafeInteger(Number(value)) ? this.number(Number(value)) : value;
      case "object":
        return value === null ? null : this.object(value, depth);
      default:
        throw new Failure("UNSUPPORTED", "MessagePack has no form for it: leave it out").about(`a ${typeof value}`);
    }
  }

  private text(text: string): string {
    if (!text.isWellFormed()) throw new Failure("INVALID_TEXT", "it has a lone surrogate").about("a string");
    this.weigh(text.length);
    return text;
  }

  private number(value: number): unknown {
    // The library would write an integer beyond 32 bits as a float, and -0 as 0.
    if (Number.isSafeInteger(value) && (value >= 2 ** 32 || value < -(2 ** 31))) return BigInt(value);
    return Object.is(value, -0) ? new ExtData(0, (at) => this.roomForZero(at)) : value;
  }

  /** The data of a stand-in that is as long as a float, which `pack` overwrites. */
  private roomForZero(at: number): Uint8Array {
    this.zeros.push(at - LONG_EXTENSION_HEAD);
    return new Uint8Array(NEGATIVE_ZERO.length - LONG_EXTENSION_HEAD);
  }

  private object(object: object, depth: number): unknown {
    const prototype: object | null = Object.getPrototypeOf(object);
    if (!Array.isArray(object) && isPlainPrototype(prototype)) return this.properties(object as Dictionary, depth);
    try {
      const reduced = prototype === Array.prototype ? NO_FORM : this.instance(object, prototype!, depth);
      if (reduced !== NO_FORM) return reduced;
      if (Array.isArray(object)) return this.list(object, true, depth);
    } catch (error) {
      throw within(error, object);
    }
    throw new Failure("UNSUPPORTED", "give it a FREEZE method, or register it").about(describeInstance(object));
  }

  private instance(instance: object, prototype: object, depth: number): unknown {
    const brand = brandOf(instance);
    if (brand === "BooleanValue") return isTrue(instance);
    if (brand === "ErrorValue") return this.reduce(undefined, depth);
    if (brand === "Extension")
      return new ExtData((instance as Extension).type, this.bytes((instance as Extension).data));
    const form =
      brand === "Frozen" ? formOf(instance as Frozen) : this.freezer.freeze(instance, prototype, this.settings.classes);
    if (form !== undefined) return this.frozen(form, depth);
    const kind = builtinKindOf(instance);
    return kind === undefined ? NO_FORM : this.builtin(kind, instance, depth);
  }

  private builtin(kind: BuiltinKind, value: object, depth: number): unknown {
    if (kind === "Uint8Array") return this.bytes(value as Uint8Array);
    if (kind !== "Date" || Number.isNaN((value as Date).getTime()))
      return this.frozen(freezeBuiltin(kind, value, "MSGPACK"), depth);
    return new ExtData(EXT_TIMESTAMP, encodeTimeSpecToTimestamp(encodeDateToTimeSpec(value as Date)));
  }

  private bytes(bytes: Uint8Array): Uint8Array {
    this.weigh(bytes.length);
    return bytesOf(bytes);
  }

  private frozen({ name, values, indexed }: FrozenForm, depth: number): ExtData {
    // The array, and the name in it.
    this.count(2);
    return new ExtData(FROZEN_TYPE, this.pack([this.text(name), ...this.list(values, indexed, depth)]));
  }

  private list(values: readonly unknown[], indexed: boolean, depth: number): unknown[] {
    const inner = this.descend(depth);
    const { length } = values;
    this.count(length);
    const reduced: unknown[] = [];
    try {
      while (reduced.length < length) reduced.push(this.reduce(elementAt(values, reduced.length), inner));
    } catch (error) {
      throw within(error, undefined, indexed ? reduced.length : undefined);
    }
    return reduced;
  }

  private properties(object: Dictionary, depth: number): Dictionary {
    const inner = this.descend(depth);
    const reduced: Dictionary = {};
    for (const key of Object.keys(object)) {
      try {
        const value = this.reduce(object[key], inner);
        if (value === undefined) continue;
        this.count(2);
        setOwn(reduced, this.text(key), value);
      } catch (error) {
        throw within(error, object, key);
      }
    }
    return reduced;
  }

  private descend(depth: number): number {
    if (depth <= 0) throw overLimit("maxDepth", this.settings);
    return depth - 1;
  }

  private count(items: number): void {
    this.items += items;
    if (this.items > this.settings.maxItems) throw overLimit("maxItems", this.settings);
  }

  private weigh(size: number): void {
    this.size += size;
    if (this.size > this.settings.maxSize) throw overLimit("maxSize", this.settings);
  }
}
