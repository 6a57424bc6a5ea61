import { tryClaim } from "@freezethaw/codec-kit/bytes";
import {
  layoutFor,
  type Planner,
  PredictingPlanner,
  predictedThawer,
  readByLayout,
  rememberHeader,
} from "@freezethaw/codec-kit/classes";
import type { Context } from "@freezethaw/codec-kit/shapes";
import type { Reading } from "../../core/decode/config.ts";
import type { Mark } from "../../core/decode/decoder.ts";
import { readTag } from "../../core/decode/tags.ts";
import { Initial } from "../../wire/items.ts";
import { Tag } from "../../wire/tags.ts";
import type { FastDecoder } from "../fast-paths/reading.ts";
import { objectReader, type ReadValues, readAndThaw } from "../objects/reading.ts";
import { encodeHeader, headerSize } from "./headers.ts";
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
    const thawer = predictedThawer(input, decoder.config.planner as PredictingPlanner, offset, context, headerSize);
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
  rememberHeader(decoder.input, thawer, offset, context, headerSize);
  return readByLayout(decoder as FastDecoder, thawer, layout.contexts, offset, depth, mark);
};
