import { amongValues, type Planner, type Thawer } from "@freezethaw/codec-kit/classes";
import type { Context } from "@freezethaw/codec-kit/shapes";
import type { SharedValues } from "@freezethaw/codec-kit/sharing";
import { readLatin1 } from "@freezethaw/codec-kit/text";
import type { ContentReader } from "../../core/decode/config.ts";
import type { Decoder, Mark } from "../../core/decode/decoder.ts";
import { readTagged } from "../../core/decode/tags.ts";
import { Tagged } from "../../values/tagged.ts";
import { Major, Size } from "../../wire/items.ts";

/** The thawer for an object whose first element is `name`, or `undefined` if the object is to stay `Tagged`. */
export type FindThawer = (
  planner: Planner,
  name: string | undefined,
  decoder: Decoder,
  offset: number,
) => Thawer | undefined;

/** Reads the `count` values of the object at `offset`, or up to the break, and thaws them. */
export type ReadValues = (
  decoder: Decoder,
  thawer: Thawer,
  count: number,
  offset: number,
  depth: number,
  context: Context,
  mark: Mark | undefined,
) => unknown;

/** A reader for tag 26 or 27, whose content is an array of a name and some values. */
export function objectReader(find: FindThawer, readValues: ReadValues = readAndThaw): ContentReader {
  /** For content that has been read whole. */
  function thaw(decoder: Decoder, tag: number, content: unknown, offset: number): unknown {
    const [first, ...values] = Array.isArray(content) ? content : [];
    const thawer = find(decoder.config.planner as Planner, nameOf(first), decoder, offset);
    if (thawer === undefined) return new Tagged(tag, content);
    return finish(decoder, thawer, thawer.start(offset, undefined), values, offset);
  }

  return (decoder, tag, offset, depth, context, mark) => {
    const { input } = decoder;
    if (decoder.settings.forbidObjects) return readTagged(decoder, tag, offset, depth, context, mark);
    const outer = decoder.descend(depth, offset);
    // The array may itself be shared, as Python's cbor2 writes it.
    if ((input.peek() & Major.Mask) !== Major.Array)
      return thaw(decoder, tag, decoder.value(outer, context, undefined), offset);
    const inner = decoder.descend(outer, input.pos);
    const count = input.count(input.byte(), 1);
    if (!input.hasMore(count, 0, 1)) return thaw(decoder, tag, [], offset);
    const first = decoder.name(inner);
    const rest = count === Size.Indefinite ? count : count - 1;
    const thawer = find(decoder.config.planner as Planner, nameOf(first), decoder, offset);
    if (thawer === undefined) {
      const tagged = new Tagged<unknown[]>(tag, []);
      mark?.assign(tagged);
      tagged.value = [first].concat(decoder.array(rest, inner, context, undefined));
      return tagged;
    }
    return readValues(decoder, thawer, rest, offset, inner, context, mark);
  };
}

export const readAndThaw: ReadValues = (decoder, thawer, count, offset, depth, context, mark) => {
  const instance = thawer.start(offset, mark);
  let values: unknown[];
  try {
    values = decoder.array(count, depth, context, undefined);
  } catch (error) {
    throw amongValues(error, thawer);
  }
  return finish(decoder, thawer, instance, values, offset, mark);
};

export function finish(
  decoder: Decoder,
  thawer: Thawer,
  instance: object | undefined,
  values: unknown[],
  offset: number,
  mark?: Mark,
): unknown {
  if (thawer.hasSchema) (decoder.itemState as SharedValues | undefined)?.refuseCycle(offset);
  return thawer.finish(instance, values, offset, decoder.settings, mark);
}

/** Perl writes a class's name as bytes. */
function nameOf(first: unknown): string | undefined {
  if (typeof first === "string") return first;
  return first instanceof Uint8Array ? readLatin1(first) : undefined;
}
