import { tryClaim } from "@freezethaw/codec-kit/bytes";
import {
  acceptField,
  callThaw,
  findShortcuts,
  layoutFor,
  MAX_DIRECT_VALUES,
  predictedField,
  recoverField,
  type Thawer,
} from "@freezethaw/codec-kit/classes";
import { Failure } from "@freezethaw/codec-kit/failures";
import { type Context, type Dictionary, MAX_SHAPE_KEYS, newArray, readProperties } from "@freezethaw/codec-kit/shapes";
import { encodeHeader } from "../encode/writer.ts";
import { isArrayHead, isMapHead } from "../heads.ts";
import type { Decoder } from "./decoder.ts";
import { Scanner } from "./scanner.ts";

/** Thaws the extension at `offset`, whose data lies from `start` to the current position. */
export function readFrozen(decoder: Decoder, start: number, offset: number, depth: number, context: Context): unknown {
  const { input } = decoder;
  const end = input.pos;
  input.pos = start;
  // The values are not held to `end` as they are read, which would cost time. A fault may be due to passing it.
  try {
    const value = readContent(decoder, end, offset, depth, context);
    if (input.pos === end) return value;
  } catch (error) {
    if (new Scanner(decoder.settings).scan(input.bytes, start, end) === end) throw error;
  }
  throw badContent(offset);
}

function readContent(decoder: Decoder, end: number, offset: number, depth: number, context: Context): unknown {
  const { input, settings } = decoder;
  const { planner } = decoder.config;
  const predicted = planner.thawerAt(context.thawerIndex);
  let layout = predicted?.layout;
  if (
    depth > 0 &&
    layout?.header.matchesAt(input.view, input.pos, end) &&
    tryClaim(input, 2 + layout.contexts.length)
  ) {
    input.pos += layout.header.size;
    return readByLayout(decoder, predicted!, layout.contexts, offset, depth - 1);
  }
  input.claim(1, offset);
  const head = input.byte();
  const count = isArrayHead(head) ? decoder.count(head, 1, depth) - 1 : -1;
  const name = count >= 0 ? decoder.name(depth - 1) : undefined;
  if (typeof name !== "string") throw badContent(offset);
  const thawer = planner.thawerFor(name, settings, offset);
  layout = thawer.index === 0 ? undefined : layoutFor(thawer, count, encodeHeader);
  if (layout === undefined)
    return thawer.finish(undefined, decoder.elements(count, depth - 1, context), offset, settings);
  findShortcuts(thawer);
  context.thawerIndex = thawer.index;
  return readByLayout(decoder, thawer, layout.contexts, offset, depth - 1);
}

function badContent(offset: number): Failure {
  const reason =
    "extension 26 must hold an array that starts with a class name: to read it anyway, give it a reader in extensions";
  return new Failure("INVALID_TAG", reason, offset);
}

/** Reads a value for each context, and thaws them. */
function readByLayout(
  decoder: Decoder,
  thawer: Thawer,
  contexts: readonly Context[],
  offset: number,
  depth: number,
): unknown {
  const count = contexts.length;
  if (thawer.isDirect && count <= MAX_DIRECT_VALUES) {
    const instance = callThaw(
      thawer,
      offset,
      count,
      count > 0 && decoder.value(depth, contexts[0]!),
      count > 1 && decoder.value(depth, contexts[1]!),
      count > 2 && decoder.value(depth, contexts[2]!),
      count > 3 && decoder.value(depth, contexts[3]!),
      count > 4 && decoder.value(depth, contexts[4]!),
      count > 5 && decoder.value(depth, contexts[5]!),
      count > 6 && decoder.value(depth, contexts[6]!),
      count > 7 && decoder.value(depth, contexts[7]!),
    );
    return thawer.verified(instance, offset, decoder.settings);
  }
  if (
    thawer.directFields !== undefined &&
    count === 1 &&
    decoder.settings.maps !== "map" &&
    isMapHead(decoder.input.peek())
  )
    return readFields(decoder, thawer, contexts[0]!, offset, depth);
  const values = newArray(count);
  for (let i = 0; i < count; i++) values[i] = decoder.value(depth, contexts[i]!);
  return thawer.finish(undefined, values, offset, decoder.settings);
}

/** Reads a map of fields straight into a new instance, and the rest as a map from the first key that needs more care. */
function readFields(decoder: Decoder, thawer: Thawer, context: Context, offset: number, depth: number): unknown {
  const { input } = decoder;
  const count = decoder.count(input.byte(), 2, depth);
  const instance = thawer.directFields!.blank() as Dictionary;
  let shape = decoder.shapes.root;
  let done = 0;
  for (; done < count && count <= MAX_SHAPE_KEYS; done++) {
    const start = input.pos;
    const predicted = predictedField(thawer, shape, done);
    const next = decoder.key(predicted, shape, context);
    if (next === undefined || (next !== predicted && !acceptField(thawer, next, done))) {
      input.pos = start;
      break;
    }
    shape = next;
    const value = decoder.value(depth - 1, shape);
    try {
      instance[shape.key] = value;
    } catch (cause) {
      recoverField(thawer, instance, shape.key, cause, offset);
    }
  }
  if (done === count) return instance;
  const map = readProperties(decoder, { ...instance }, count, done, depth - 1, undefined);
  return thawer.finish(instance, [map], offset, decoder.settings);
}
