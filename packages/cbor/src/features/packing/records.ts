import {
  avoidSparseIndex,
  type Context,
  checkDuplicate,
  type Dictionary,
  MAX_SHAPE_KEYS,
  readMember,
  refusePrototypeKey,
  type Shape,
  setOwn,
  startsWithDigit,
} from "@freezethaw/codec-kit/shapes";
import { danglingReference } from "@freezethaw/codec-kit/sharing";
import type { Decoder, Mark } from "../../core/decode/decoder.ts";
import { badContent, badDefinition, surplusValue } from "../../scan/errors.ts";
import { Major, Size } from "../../wire/items.ts";
import { knownShapes } from "../../wire/keys.ts";
import { Tag } from "../../wire/tags.ts";
import { expandInput } from "../references.ts";

/** The keys of a record. */
interface Definition {
  readonly keys: readonly string[];
  /** The node of each key, if the trie took them all: then they can be assigned without checks. */
  readonly shapes: readonly Shape[] | undefined;
  /** What a reference adds to the expanded size. */
  readonly size: number;
}

/**
 * The definitions in force, by their tags' distance from the first. They are the decoder's `sequenceState`, since
 * cbor-x's streams expect a definition to last from one item to the next.
 */
type RecordTable = (Definition | undefined)[];

/** Reads the content of one of the tags 57342 to 57599 (github.com/kriszyp/cbor-records). */
export function readRecord(
  decoder: Decoder,
  tag: number,
  offset: number,
  depth: number,
  context: Context,
  mark: Mark | undefined,
): unknown {
  const { input } = decoder;
  if ((input.peek() & Major.Mask) !== Major.Array) throw badContent(tag, "an array", offset);
  const inner = decoder.descend(depth, input.pos);
  const count = input.count(input.byte(), 1);
  if (tag >= Tag.FirstRecord) {
    const definition = (decoder.sequenceState as RecordTable | undefined)?.[tag - Tag.FirstRecord];
    if (definition === undefined) throw danglingReference("record", offset);
    expandInput(decoder, definition.size, offset);
    return readValues(decoder, definition, count, 0, offset, inner, mark);
  }

  const stored = input.hasMore(count, 0, 1) ? decoder.value(inner, context, undefined) : undefined;
  const id = typeof stored === "bigint" && decoder.settings.integers === "bigint" ? Number(stored) : stored;
  if (!input.hasMore(count, 1, 1)) throw badDefinition(tag, offset);
  if (tag === Tag.InlineRecord) {
    const definition = define(decoder, id, decoder.value(inner, context, undefined), tag, offset);
    return readValues(decoder, definition, count, 2, offset, inner, mark);
  }

  // Lists of keys for consecutive tags, then one value in which they are defined.
  const outer = decoder.sequenceState;
  decoder.sequenceState = outer?.slice();
  for (let done = 2; ; done++) {
    const value = decoder.value(inner, context, done === count ? mark : undefined);
    if (!input.hasMore(count, done, 1)) {
      decoder.sequenceState = outer;
      return value;
    }
    define(decoder, typeof id === "number" ? id + done - 2 : id, value, tag, offset);
  }
}

function define(decoder: Decoder, id: unknown, keys: unknown, tag: number, offset: number): Definition {
  const isId = typeof id === "number" && Number.isInteger(id) && id >= Tag.FirstRecord && id <= Tag.LastRecord;
  if (!isId || !Array.isArray(keys) || ![...keys].every((key) => typeof key === "string")) {
    throw badDefinition(tag, offset);
  }
  const shapes = shapesOf(keys);
  if (shapes === undefined) {
    const seen = new Set<string>();
    for (const key of keys) {
      if (seen.has(key)) checkDuplicate(decoder, key, offset);
      seen.add(key);
    }
  }
  const definition = { keys: [...keys], shapes, size: keys.reduce((sum: number, key: string) => sum + key.length, 0) };
  decoder.sequenceState ??= [];
  decoder.sequenceState[id - Tag.FirstRecord] = definition;
  return definition;
}

function shapesOf(keys: readonly string[]): Shape[] | undefined {
  const trie = knownShapes();
  if (keys.length > MAX_SHAPE_KEYS) return undefined;
  const shapes: Shape[] = [];
  let shape: Shape | undefined = trie.root;
  for (const key of keys) {
    shape = trie.follow(shape, key, trie.root);
    if (shape === undefined) return undefined;
    shapes.push(shape);
  }
  shape.keepFast(keys.length);
  return shapes;
}

/** Reads the elements after the first `skipped` as a record's values. It may have fewer values than keys. */
function readValues(
  decoder: Decoder,
  { keys, shapes }: Definition,
  count: number,
  skipped: number,
  offset: number,
  depth: number,
  mark: Mark | undefined,
): object {
  const map = decoder.settings.maps === "map" ? new Map<string, unknown>() : undefined;
  const object: Dictionary = {};
  mark?.assign(map ?? object);
  if (map === undefined && shapes !== undefined && count !== Size.Indefinite && count - skipped === shapes.length) {
    for (const shape of shapes) object[shape.key] = readMember(decoder, shape.key, depth, shape);
  } else {
    for (let i = 0; decoder.input.hasMore(count, skipped + i, 1); i++) {
      const key = keys[i];
      if (key === undefined) throw surplusValue(offset);
      const value = readMember(decoder, key, depth, decoder.rootContext);
      if (decoder.settings.forbidPrototypeKeys) refusePrototypeKey(key, value, offset);
      if (map) map.set(key, value);
      else {
        if (startsWithDigit(key)) avoidSparseIndex(object, key, i);
        setOwn(object, key, value);
      }
    }
  }
  return map ?? object;
}
