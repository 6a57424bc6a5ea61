import { under } from "../failures/failure.ts";
import type { Context } from "./context.ts";
import type { MapReader } from "./maps.ts";
import type { Dictionary } from "./plain-objects.ts";
import { MAX_SHAPE_KEYS, type Shape, type ShapeTrie } from "./shape-trie.ts";

// How the binary formats read the keys that the trie knows.

export interface KeyReader extends MapReader {
  readonly input: MapReader["input"] & { readonly view: DataView; pos: number; readonly end: number };
  readonly shapes: ShapeTrie;
  /** Reads valid text of up to 255 bytes, and otherwise nothing. */
  shortName(): string | undefined;
}

/** Reads entries into an empty object for as long as their keys are known to need no check, and returns how many. */
export function readKnownProperties(
  decoder: KeyReader,
  object: Dictionary,
  count: number,
  depth: number,
  context: Context,
): number {
  if (count > MAX_SHAPE_KEYS) return 0;
  let shape = decoder.shapes.root;
  let done = 0;
  for (let next = context.firstKey; done < count; next = shape.next, done++) {
    next = readKey(decoder, next, shape, context);
    if (next === undefined) return done;
    shape = next;
    try {
      object[shape.key] = decoder.value(depth, shape, undefined);
    } catch (error) {
      throw under(error, shape.key);
    }
  }
  shape.keepFast(done);
  return done;
}

/** Reads the key after `shape` if it is the `predicted` one or the trie takes it, and otherwise reads nothing. */
export function readKey(
  decoder: KeyReader,
  predicted: Shape | undefined,
  shape: Shape,
  context: Context,
): Shape | undefined {
  const { input } = decoder;
  if (!predicted?.matchesAt(input.view, input.pos, input.end)) return readUnpredictedKey(decoder, shape, context);
  input.pos += predicted.size;
  return predicted;
}

function readUnpredictedKey(decoder: KeyReader, shape: Shape, context: Context): Shape | undefined {
  const start = decoder.input.pos;
  const key = decoder.shortName();
  const next = key === undefined ? undefined : decoder.shapes.follow(shape, key, context);
  if (next === undefined) decoder.input.pos = start;
  return next;
}
