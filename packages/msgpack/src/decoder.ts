import { ByteReader, Pool } from "@freezethaw/codec-kit/bytes";
import { finishThawing, startThawing, Thawers } from "@freezethaw/codec-kit/classes";
import { decodingError, Failure } from "@freezethaw/codec-kit/failures";
import type { CommonSettings } from "@freezethaw/codec-kit/options";
import { avoidSparseIndex, type Dictionary, setOwn, startsWithDigit } from "@freezethaw/codec-kit/shapes";
import { quote, readLatin1 } from "@freezethaw/codec-kit/text";
import { ERROR, FALSE, TRUE } from "@freezethaw/types-serialiser";
import { decodeTimestampToTimeSpec, EXT_TIMESTAMP, ExtData, Decoder as LibraryDecoder } from "@msgpack/msgpack";
import { Extension, FROZEN_TYPE, RAW_EXTENSIONS } from "./extension.ts";
import { settingsOf } from "./options.ts";
import { Scanner } from "./scanner.ts";

/** Starts the stand-in for a key that the library would refuse, retype or reorder. No text that is read can have it. */
const STAND_IN = "\udc00";

/** The item that the library was last given: a whole one, or the content of a frozen object. */
interface Part {
  readonly start: number;
  readonly scanner: Scanner;
  /** The keys that have stand-ins, as the library gave them. */
  readonly oddKeys: unknown[];
  /** The keys that the library has read, less those that were found again in its maps. */
  lostKeys: number;
}

const decoders: Pool<Decoder> = /* @__PURE__ */ new Pool(() => new Decoder());

/** The value of one item that has passed `scanner`, and stands at `base` of the user's input. */
export function decodeScanned(bytes: Uint8Array, scanner: Scanner, settings: CommonSettings, base: number): unknown {
  const decoder = decoders.acquire();
  try {
    return decoder.item(bytes, scanner, settings);
  } catch (error) {
    throw decodingError(error, "MessagePack", settings, (offset = 0) => ({ offset: base + offset }));
  } finally {
    decoders.release(decoder);
  }
}

/**
 * Has the library read an item with its text and extensions left as bytes, and then completes what it gives.
 * Left to itself, it would accept faulty UTF-8, drop a leading U+FEFF, and return views of the input.
 */
class Decoder {
  private readonly input = new ByteReader();
  private readonly thawers = new Thawers();
  private settings = settingsOf();
  private readonly defaults = this.settings;
  private part: Part | undefined;
  private items = 0;
  /** Gives every key a stand-in, so that a repeated one can be found. */
  private isTracing = false;
  private readonly library = new LibraryDecoder({
    extensionCodec: RAW_EXTENSIONS,
    useBigInt64: true,
    rawStrings: true,
    keyDecoder: { canBeCached: () => true, decode: (bytes, start, length) => this.textKey(bytes, start, length) },
    mapKeyConverter: (key) => this.keyFor(key),
  });

  item(bytes: Uint8Array, scanner: Scanner, settings: CommonSettings): unknown {
    this.settings = settings;
    this.input.open(bytes, settings);
    this.input.end = bytes.length;
    this.items = scanner.items;
    this.isTracing = false;
    return this.read(0, bytes.length, scanner);
  }

  close(): void {
    // The library keeps its last input until it is given another.
    if (this.input.bytes.length === this.input.length) this.library.decode(Uint8Array.of(0));
    this.input.close();
    this.thawers.clear();
    this.settings = this.defaults;
    this.part = undefined;
  }

  private read(start: number, end: number, scanner: Scanner): unknown {
    const outer = this.part;
    const part: Part = { start, scanner, oddKeys: [], lostKeys: 0 };
    this.part = part;
    const value = this.complete(this.library.decode(this.input.bytes.subarray(start, end)));
    this.part = outer;
    if (part.lostKeys === 0) return value;
    this.isTracing = true;
    return this.read(start, end, scanner);
  }

  private textKey(bytes: Uint8Array, start: number, length: number): string {
    const at = this.part!.start + start;
    const key = this.text(at, length);
    return this.isTracing || key === "__proto__" || startsWithDigit(key)
      ? this.standIn(bytes.subarray(start, start + length))
      : key;
  }

  private keyFor(key: unknown): string {
    this.part!.lostKeys++;
    return typeof key === "string" ? key : this.standIn(key);
  }

  private standIn(key: unknown): string {
    return STAND_IN + (this.part!.oddKeys.push(key) - 1);
  }

  private text(start: number, length: number): string {
    const text = this.input.text(start, start + length);
    if (text === undefined) throw new Failure("INVALID_TEXT", "a string is not UTF-8", start);
    return text;
  }

  private offsetOf(view: Uint8Array): number {
    return view.byteOffset - this.input.bytes.byteOffset;
  }

  private complete(raw: unknown): unknown {
    if (typeof raw === "bigint") return Number.isSafeInteger(Number(raw)) ? Number(raw) : raw;
    if (typeof raw === "boolean" && this.settings.singletons) return raw ? TRUE : FALSE;
    if (typeof raw !== "object" || raw === null) return raw;
    if (raw instanceof Uint8Array) {
      const { scanner, start } = this.part!;
      const offset = this.offsetOf(raw);
      return scanner.landmarks.has(offset - start) ? raw.slice() : this.text(offset, raw.length);
    }
    if (raw instanceof ExtData) return this.extension(raw.type, raw.data as Uint8Array);
    if (!Array.isArray(raw)) return this.map(raw as Dictionary);
    for (let i = 0; i < raw.length; i++) raw[i] = this.complete(raw[i]);
    return raw;
  }

  private map(raw: Dictionary): object {
    const part = this.part!;
    const keys = Object.keys(raw);
    part.lostKeys -= keys.length;
    if (part.oddKeys.length === 0 || !keys.some((key) => key.startsWith(STAND_IN))) {
      for (const key of keys) raw[key] = this.complete(raw[key]);
      return raw;
    }
    const map = new Map<unknown, unknown>();
    const byteKeys = new Set<string>();
    for (const name of keys) {
      const odd = name.startsWith(STAND_IN) ? part.oddKeys[Number(name.slice(1))] : name;
      const key = this.complete(odd);
      const isBytes = key instanceof Uint8Array;
      if (isBytes ? byteKeys.size === byteKeys.add(readLatin1(key)).size : map.has(key)) {
        const which = typeof key === "string" ? `the key ${quote(key)}` : "a key";
        throw new Failure(
          "DUPLICATE_KEY",
          `a map repeats ${which}`,
          odd instanceof Uint8Array ? this.offsetOf(odd) : part.start,
        );
      }
      map.set(key, this.complete(raw[name]));
    }
    return [...map.keys()].every((key) => typeof key === "string") ? toObject(map as Map<string, unknown>) : map;
  }

  private extension(type: number, data: Uint8Array): unknown {
    // Tracing always ends at a repeated key, and must not run the hooks a second time.
    if (this.isTracing) return {};
    const { settings } = this;
    const start = this.offsetOf(data);
    const part = this.part!;
    const landmark = part.scanner.landmarks.get(start - part.start)!;
    const offset = part.start + landmark.offset;
    if (type !== FROZEN_TYPE)
      return (type === EXT_TIMESTAMP && toDate(data, offset)) || new Extension(type, data.slice());
    const end = start + data.length;
    const scanner = new Scanner(settings, this.items + 1, landmark.depth);
    // Only an array is a level, so anything else could nest without end.
    const isArray = data[0]! >> 4 === 0x9 || data[0] === 0xdc || data[0] === 0xdd;
    const isOneItem = isArray && scanner.scan(this.input.bytes.subarray(0, end), start) === end;
    this.items = scanner.items;
    const content = isOneItem ? this.read(start, end, scanner) : undefined;
    const name: unknown = Array.isArray(content) && content.shift();
    if (typeof name !== "string")
      throw new Failure("INVALID_TAG", "extension 26 must hold an array that starts with a class name", offset);
    const thawer = this.thawers.for(name, settings, offset);
    const value = finishThawing(
      thawer,
      name,
      startThawing(thawer, name, offset),
      "MSGPACK",
      content as unknown[],
      offset,
    );
    return name === "js/undefined" && settings.singletons ? ERROR : value;
  }
}

function toObject(map: Map<string, unknown>): Dictionary {
  const object: Dictionary = {};
  for (const [key, value] of map) {
    if (startsWithDigit(key)) avoidSparseIndex(object, key, map.size);
    setOwn(object, key, value);
  }
  return object;
}

/** A timestamp, to the nearest millisecond, or `undefined` if no Date can hold it. */
function toDate(data: Uint8Array, offset: number): Date | undefined {
  const time = [4, 8, 12].includes(data.length) ? decodeTimestampToTimeSpec(data) : undefined;
  if (time === undefined || time.nsec >= 1e9)
    throw new Failure("INVALID_TAG", "extension -1 must hold a timestamp", offset);
  const date = new Date(1000 * time.sec + Math.round(time.nsec / 1e6));
  return Number.isNaN(date.getTime()) ? undefined : date;
}
