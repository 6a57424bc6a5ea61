import { tryClaim } from "@freezethaw/codec-kit/bytes";
import {
  acceptField,
  callThaw,
  findShortcuts,
  layoutFor,
  MAX_DIRECT_VALUES,
  type Planner,
  PredictingPlanner,
  predictedField,
  recoverField,
  type Thawer,
  underValue,
} from "@freezethaw/codec-kit/classes";
import { type Context, type Dictionary, MAX_SHAPE_KEYS, newArray, readProperties } from "@freezethaw/codec-kit/shapes";
import type { Reading } from "../../core/decode/config.ts";
import type { Mark } from "../../core/decode/decoder.ts";
import { readTag } from "../../core/decode/tags.ts";
import { Initial, Major } from "../../wire/items.ts";
import { Tag } from "../../wire/tags.ts";
import type { FastDecoder } from "../fast-paths/reading.ts";
import { finish, objectReader, type ReadValues, readAndThaw } from "../objects/reading.ts";
import { encodeHeader, predictedThawer, rememberHeader } from "./headers.ts";
import { findAnyClass } from "./reading.ts";

/** The full codec's shortcuts for instances. They need its `FastDecoder`. */
export const fastClassReading: Reading = {
  addReaders(readers): void {
    readers.set(Tag.PerlObject, objectReader(findAnyClass, readAndRemember));
  },
  configure(config): void {
    config.planner = new PredictingPlanner((config.planner as Planner).cache).open(config.settings);
  },
};

/**
 * Reads the tag 26 at `offset`, whose initial byte was just read. If its header is one that has been read before, it
 * goes straight to the values.
 */
export function readInstance(
  decoder: FastDecoder,
  offset: number,
  depth: number,
  context: Context,
  mark: Mark | undefined,
): unknown {
  const { input } = decoder;
  if (decoder.strings === undefined && depth >= 2) {
    const thawer = predictedThawer(input, decoder.config.planner as PredictingPlanner, offset, context);
    const layout = thawer?.layout;
    if (layout !== undefined && tryClaim(input, 2 + layout.contexts.length)) {
      input.pos = offset + layout.header.size;
      return readByLayout(decoder, thawer!, layout.contexts, offset, depth - 2, mark);
    }
  }
  return readTag(decoder, Initial.OneByteTag, depth, context, mark);
}

const readAndRemember: ReadValues = (decoder, thawer, count, offset, depth, context, mark) => {
  const layout = thawer.index === 0 ? undefined : layoutFor(thawer, count, encodeHeader);
  if (layout === undefined) return readAndThaw(decoder, thawer, count, offset, depth, context, mark);
  findShortcuts(thawer);
  rememberHeader(decoder.input, thawer, offset, context);
  return readByLayout(decoder as FastDecoder, thawer, layout.contexts, offset, depth, mark);
};

/** Reads a value for each context, and thaws them. */
function readByLayout(
  decoder: FastDecoder,
  thawer: Thawer,
  contexts: readonly Context[],
  offset: number,
  depth: number,
  mark: Mark | undefined,
): unknown {
  const count = contexts.length;
  if (thawer.isDirect && count <= MAX_DIRECT_VALUES) {
    const instance = callThaw(
      thawer,
      offset,
      count,
      count > 0 && decoder.member(0, depth, contexts[0]!),
      count > 1 && decoder.member(1, depth, contexts[1]!),
      count > 2 && decoder.member(2, depth, contexts[2]!),
      count > 3 && decoder.member(3, depth, contexts[3]!),
      count > 4 && decoder.member(4, depth, contexts[4]!),
      count > 5 && decoder.member(5, depth, contexts[5]!),
      count > 6 && decoder.member(6, depth, contexts[6]!),
      count > 7 && decoder.member(7, depth, contexts[7]!),
    );
    return thawer.verified(instance, offset, decoder.settings);
  }
  if (
    thawer.directFields !== undefined &&
    count === 1 &&
    decoder.settings.maps !== "map" &&
    decoder.strings === undefined &&
    (decoder.input.peek() & Major.Mask) === Major.Map
  ) {
    return readFields(decoder, thawer, contexts[0]!, offset, depth, mark);
  }
  const instance = thawer.start(offset, mark);
  const values = newArray(count);
  let i = 0;
  try {
    for (; i < count; i++) values[i] = decoder.value(depth, contexts[i]!, undefined);
  } catch (error) {
    throw underValue(error, thawer, i);
  }
  return finish(decoder, thawer, instance, values, offset, mark);
}

/**
 * Reads a map of fields straight into a new instance. From the first key that needs more care, it falls back to reading
 * a map.
 */
function readFields(
  decoder: FastDecoder,
  thawer: Thawer,
  context: Context,
  offset: number,
  depth: number,
  mark: Mark | undefined,
): unknown {
  const { input } = decoder;
  const inner = decoder.descend(depth, input.pos);
  const count = input.count(input.byte(), 2);
  const instance = thawer.directFields!.blank() as Dictionary;
  mark?.assign(instance);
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
    const value = decoder.member(shape.key, inner, shape);
    try {
      instance[shape.key] = value;
    } catch (cause) {
      recoverField(thawer, instance, shape.key, cause, offset);
    }
  }
  if (done === count) return instance;
  const map = readProperties(decoder, { ...instance }, count, done, inner, undefined);
  return finish(decoder, thawer, instance, [map], offset, mark);
}
