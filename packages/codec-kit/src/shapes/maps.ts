import { quote } from "@freezethaw/types-serialiser/internal";
import { Failure, under } from "../failures/failure.ts";
import { stepOfEntry } from "../failures/paths.ts";
import { readLatin1 } from "../text/conversions.ts";
import type { Context } from "./context.ts";
import { avoidSparseIndex, type Dictionary, lacks, setOwn } from "./plain-objects.ts";
import { refusePrototypeKey } from "./prototype-keys.ts";
import { startsWithDigit } from "./shape-trie.ts";

// How the binary formats read a map whose keys were not predicted.

interface MapSettings {
  readonly maps: "auto" | "map" | "object";
  readonly duplicateKeys: "error" | "last";
  readonly forbidPrototypeKeys: boolean;
}

/** What a tag puts on the value inside it, so that other parts of the item can refer to that value. */
export interface Mark {
  /** Call with a container before reading its content, since the content may refer to it. */
  assign(container: unknown): void;
  /** Whether something inside the value has referred to it. */
  readonly isOnCycle: boolean;
  /** Whether the value is a map that must be a Map from the start, because something inside refers to it. */
  isMap: boolean;
}

/** What reading a map needs of a format's decoder. */
export interface MapReader {
  readonly input: {
    readonly bytes: Uint8Array;
    readonly pos: number;
    hasMore(count: number, done: number, width: 2): boolean;
  };
  readonly settings: MapSettings;
  readonly rootContext: Context;
  /** A key that is an object is compared by its encoding up to this size. A longer one counts as distinct. */
  readonly maxCompared: number;
  value(depth: number, context: Context, mark: undefined): unknown;
  name(depth: number): unknown;
}

/** Reads the value that a path reaches by `step`. */
export function readMember(
  decoder: Pick<MapReader, "value">,
  step: string | number,
  depth: number,
  context: Context,
): unknown {
  try {
    return decoder.value(depth, context, undefined);
  } catch (error) {
    throw under(error, step);
  }
}

/** Reads the rest of a map into an object, checking each key. At a key that is not text, it switches to a Map. */
export function readProperties(
  decoder: MapReader,
  object: Dictionary,
  count: number,
  alreadyDone: number,
  depth: number,
  mark: Mark | undefined,
): object {
  const { input, settings, rootContext } = decoder;
  /** An object lists keys such as "1" first, so from there on the order is kept here, in case a Map needs it. */
  let order: string[] | undefined;
  for (let done = alreadyDone; input.hasMore(count, done, 2); done++) {
    const offset = input.pos;
    let decoded: unknown;
    try {
      decoded = decoder.name(depth);
    } catch (error) {
      throw under(error, done);
    }
    if (typeof decoded !== "string" && settings.maps === "auto") {
      if (mark?.isOnCycle) mark.isMap = true;
      const map = new Map<unknown, unknown>((order ?? Object.keys(object)).map((key) => [key, object[key]]));
      return readEntries(decoder, map, count, done, "all", depth, rootContext, mark, [decoded, offset]);
    }

    const key = typeof decoded === "string" ? decoded : keyAsText(decoded, offset);
    if (startsWithDigit(key)) {
      avoidSparseIndex(object, key, done);
      order ??= Object.keys(object);
    }
    order?.push(key);
    if (lacks(object, key)) object[key] = readMember(decoder, key, depth, rootContext);
    else {
      if (Object.hasOwn(object, key)) checkDuplicate(decoder, key, offset);
      setOwn(object, key, readMember(decoder, key, depth, rootContext));
      if (settings.forbidPrototypeKeys) refusePrototypeKey(key, object[key], offset);
    }
  }
  return object;
}

function keyAsText(key: unknown, offset: number): string {
  if (key instanceof Uint8Array) return readLatin1(key);
  // Turning a huge bigint into text would take more than linear time.
  if (typeof key === "bigint" ? BigInt.asIntN(65, key) === key : Number.isSafeInteger(key)) return String(key);
  throw new Failure(
    "UNSUPPORTED",
    'only text, bytes and integers can be the keys of an object: set maps to "auto"',
    offset,
  );
}

/** Fails for a repeated key, unless the last is to win. */
export function checkDuplicate({ settings }: Pick<MapReader, "settings">, key: unknown, offset: number): void {
  if (settings.duplicateKeys === "last") return;
  const which = typeof key === "string" ? `the key ${quote(key)}` : "a key";
  throw new Failure("DUPLICATE_KEY", `a map repeats ${which}: set duplicateKeys to "last" to read it`, offset);
}

/** Reads a map into a Map. `distinct` is which keys must differ: under CBOR's tag 259, equal objects are different keys. */
export function readMap(
  decoder: MapReader,
  count: number,
  distinct: "all" | "primitives",
  depth: number,
  context: Context,
  mark: Mark | undefined,
): Map<unknown, unknown> {
  return readEntries(decoder, new Map(), count, 0, distinct, depth, context, mark, undefined);
}

/**
 * Reads the rest of a map into `map`. `pending` is a key that has been read already, with its offset. It also notices
 * keys that repeat in the bytes but are separate objects in JavaScript.
 */
function readEntries(
  decoder: MapReader,
  map: Map<unknown, unknown>,
  count: number,
  alreadyDone: number,
  distinct: "all" | "primitives",
  depth: number,
  context: Context,
  mark: Mark | undefined,
  pending: [key: unknown, offset: number] | undefined,
): Map<unknown, unknown> {
  const { input } = decoder;
  mark?.assign(map);
  /** The first key of each content, or of each encoding. */
  let objectKeys: Map<string, unknown> | undefined;
  for (let done = alreadyDone, read = pending; read || input.hasMore(count, done, 2); done++, read = undefined) {
    const offset = read ? read[1] : input.pos;
    let key = read ? read[0] : readMember(decoder, done, depth, decoder.rootContext);
    const isComparable = distinct === "all" && typeof key === "object";
    if (isComparable && (key instanceof Uint8Array || input.pos - offset <= decoder.maxCompared)) {
      const id = key instanceof Uint8Array ? `b${readLatin1(key)}` : `e${readLatin1(input.bytes, offset, input.pos)}`;
      objectKeys ??= new Map();
      key = objectKeys.get(id) ?? key;
      objectKeys.set(id, key);
    }
    if (map.has(key)) checkDuplicate(decoder, key, offset);
    const value = readMember(decoder, stepOfEntry(key, done), depth, context);
    if (decoder.settings.forbidPrototypeKeys) refusePrototypeKey(key, value, offset);
    map.set(key, value);
  }
  return map;
}
