import { tryClaim } from "@freezethaw/codec-kit/bytes";
import { amongValues, layoutFor, predictedThawer, readByLayout, rememberHeader } from "@freezethaw/codec-kit/classes";
import { Failure, under } from "@freezethaw/codec-kit/failures";
import type { Context } from "@freezethaw/codec-kit/shapes";
import { FROZEN_SET } from "../extension.ts";
import { encodeHeader, headerSize, isArrayHead } from "../heads.ts";
import type { Decoder } from "./decoder.ts";
import { Scanner } from "./scanner.ts";

/** Thaws the extension at `offset`, whose data lies from `start` to the current position. */
export function readFrozen(decoder: Decoder, start: number, offset: number, depth: number, context: Context): unknown {
  const { input } = decoder;
  const end = input.pos;
  // The values are not held to `end` as they are read, which would cost time. So a fault may be due to passing it.
  try {
    const thawer = predictedThawer(input, decoder.config.planner, start, context, headerSize);
    const layout = thawer?.layout;
    input.pos = start;
    let value: unknown;
    if (layout !== undefined && depth > 0 && tryClaim(input, 2 + layout.contexts.length)) {
      const { contexts, header } = layout;
      input.pos = start + header.size;
      const isSet =
        thawer!.type === undefined && thawer!.name === FROZEN_SET && contexts.length === 1 && isArrayHead(input.peek());
      value = isSet
        ? readSet(decoder, depth - 1, contexts[0]!)
        : readByLayout(decoder, thawer!, contexts, offset, depth - 1, undefined);
    } else value = readByName(decoder, offset, depth, context);
    if (input.pos === end) return value;
  } catch (error) {
    if (new Scanner(decoder.settings).scan(input.bytes, start, end) === end) throw error;
  }
  throw badContent(offset);
}

function readByName(decoder: Decoder, offset: number, depth: number, context: Context): unknown {
  const { input, settings } = decoder;
  const start = input.pos;
  input.claim(1, offset);
  const head = input.byte();
  const count = isArrayHead(head) ? decoder.count(head, 1, depth) - 1 : -1;
  const name = count >= 0 ? decoder.name(depth - 1) : undefined;
  if (typeof name !== "string") throw badContent(offset);
  const thawer = decoder.config.planner.thawerFor(name, settings, offset);
  const layout = thawer.index === 0 ? undefined : layoutFor(thawer, count, encodeHeader);
  if (layout !== undefined) {
    rememberHeader(input, thawer, start, context, headerSize);
    return readByLayout(decoder, thawer, layout.contexts, offset, depth - 1, undefined);
  }
  let values: unknown[];
  try {
    values = decoder.elements(count, depth - 1, context);
  } catch (error) {
    throw amongValues(error, thawer);
  }
  return thawer.finish(undefined, values, offset, settings);
}

function badContent(offset: number): Failure {
  const reason =
    "extension 26 must hold an array that starts with a class name: to read it anyway, give it a reader in extensions";
  return new Failure("INVALID_TAG", reason, offset);
}

/** Reads the members of a Set straight into it, with no array in between. */
function readSet(decoder: Decoder, depth: number, context: Context): Set<unknown> {
  const count = decoder.count(decoder.input.byte(), 1, depth);
  const set = new Set();
  let i = 0;
  try {
    for (; i < count; i++) set.add(decoder.member(depth - 1, context));
  } catch (error) {
    throw under(error, i);
  }
  return set;
}
