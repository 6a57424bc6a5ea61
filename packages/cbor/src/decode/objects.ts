import { builtinError, isErrorType } from "@freezethaw/codec-kit/builtins";
import { MAX_DIRECT_VALUES, type Thawer } from "@freezethaw/codec-kit/classes";
import { type Dictionary, MAX_SHAPE_KEYS, newArray, type Shape } from "@freezethaw/codec-kit/shapes";
import type { Slot } from "@freezethaw/codec-kit/sharing";
import { readLatin1 } from "@freezethaw/codec-kit/text";
import { badContent } from "../scan/faults.ts";
import { Tagged } from "../values/tagged.ts";
import { Major, Size } from "../wire/items.ts";
import { Tag } from "../wire/tags.ts";
import type { Decoder } from "./decoder.ts";
import { readProperties } from "./maps.ts";
import { readName } from "./strings.ts";

const EXPECTED = "an array that starts with a class name";

/** Reads and thaws the content of tag 26, or of tag 27, which stays `Tagged` unless its class is registered. */
export function readObject(
  decoder: Decoder,
  tag: number,
  offset: number,
  depth: number,
  context: Shape,
  slot: Slot | undefined,
): unknown {
  const { input } = decoder;
  if ((input.peek() & Major.Mask) !== Major.Array) {
    // The array is itself shared, as Python's cbor2 writes it.
    return thawWhole(decoder, tag, decoder.value(depth, context, undefined), offset, context);
  }
  const inner = decoder.descend(depth, input.pos);
  const count = input.count(input.byte(), 1);
  if (!input.hasMore(count, 0, 1)) return thawWhole(decoder, tag, [], offset, context);
  const first = readName(decoder, inner);
  const rest = count === Size.Indefinite ? count : count - 1;
  const thawer = findThawer(decoder, tag, nameOf(first), offset, context);
  if (thawer === undefined) {
    const tagged = new Tagged<unknown[]>(tag, []);
    slot?.offer(tagged);
    tagged.value = [first].concat(decoder.array(rest, inner, context, undefined));
    return slot?.isOnCycle ? tagged : (fromCborX(tagged.value, offset) ?? tagged);
  }
  const layout = thawer.seat === 0 ? undefined : thawer.layoutFor(rest);
  if (layout !== undefined) return readByLayout(decoder, thawer, layout.contexts, offset, inner, slot);
  const instance = thawer.start(offset, slot);
  return finish(decoder, thawer, instance, decoder.array(rest, inner, context, undefined), offset, slot);
}

/** Reads the object at `offset`, whose tag, count and name are those that `thawer` met last. */
export function readPredicted(
  decoder: Decoder,
  thawer: Thawer,
  offset: number,
  depth: number,
  slot: Slot | undefined,
): unknown {
  const { input } = decoder;
  const { head, contexts } = thawer.layout!;
  // The limits apply just as they do to the tag and the array, each where it stands.
  input.pos = offset + 2;
  input.claim(1, offset);
  const inner = decoder.descend(decoder.descend(depth, offset), input.pos++);
  input.claim(1 + contexts.length, offset + 2);
  input.pos = offset + head.size;
  return readByLayout(decoder, thawer, contexts, offset, inner, slot);
}

/** Reads a value for each context, and thaws them. */
function readByLayout(
  decoder: Decoder,
  thawer: Thawer,
  contexts: readonly Shape[],
  offset: number,
  depth: number,
  slot: Slot | undefined,
): unknown {
  const count = contexts.length;
  if (thawer.isDirect && count <= MAX_DIRECT_VALUES) {
    return thawer.call(
      offset,
      count,
      count > 0 && decoder.value(depth, contexts[0]!, undefined),
      count > 1 && decoder.value(depth, contexts[1]!, undefined),
      count > 2 && decoder.value(depth, contexts[2]!, undefined),
      count > 3 && decoder.value(depth, contexts[3]!, undefined),
      count > 4 && decoder.value(depth, contexts[4]!, undefined),
      count > 5 && decoder.value(depth, contexts[5]!, undefined),
      count > 6 && decoder.value(depth, contexts[6]!, undefined),
      count > 7 && decoder.value(depth, contexts[7]!, undefined),
    );
  }
  if (
    thawer.directFields !== undefined &&
    count === 1 &&
    decoder.predicts &&
    (decoder.input.peek() & Major.Mask) === Major.Map
  ) {
    return readFields(decoder, thawer, contexts[0]!, offset, depth, slot);
  }
  const instance = thawer.start(offset, slot);
  const values = newArray(count);
  for (let i = 0; i < count; i++) values[i] = decoder.value(depth, contexts[i]!, undefined);
  return finish(decoder, thawer, instance, values, offset, slot);
}

/** Reads a map of fields straight into a new instance. From the first key that needs more care, it goes on as a map. */
function readFields(
  decoder: Decoder,
  thawer: Thawer,
  context: Shape,
  offset: number,
  depth: number,
  slot: Slot | undefined,
): unknown {
  const { input } = decoder;
  const mapOffset = input.pos;
  const inner = decoder.descend(depth, mapOffset);
  const count = input.count(input.byte(), 2);
  const instance = thawer.directFields!.blank() as Dictionary;
  slot?.offer(instance);
  let shape = decoder.shapes.root;
  let done = 0;
  for (; done < count && count <= MAX_SHAPE_KEYS; done++) {
    const start = input.pos;
    const predicted = thawer.keyAfter(shape, done);
    const next = decoder.key(predicted, shape, context);
    if (next === undefined || (next !== predicted && !thawer.admit(next, done))) {
      input.pos = start;
      break;
    }
    shape = next;
    instance[shape.key] = decoder.value(inner, shape, undefined);
  }
  if (done === count) return instance;
  const map = readProperties(decoder, { object: { ...instance }, offset: mapOffset, count, done }, inner, undefined);
  return finish(decoder, thawer, instance, [map], offset, slot);
}

function finish(
  decoder: Decoder,
  thawer: Thawer,
  instance: object | undefined,
  values: unknown[],
  offset: number,
  slot?: Slot,
): unknown {
  if (thawer.hasSchema) decoder.shared?.refuseCycle(offset);
  return thawer.finish(instance, values, offset, decoder.settings, slot);
}

function thawWhole(decoder: Decoder, tag: number, content: unknown, offset: number, context: Shape): unknown {
  const [first, ...values] = Array.isArray(content) ? content : [];
  const thawer = findThawer(decoder, tag, nameOf(first), offset, context);
  if (thawer === undefined) return new Tagged(tag, content);
  return finish(decoder, thawer, thawer.start(offset, undefined), values, offset);
}

/** Perl writes a class's name as bytes. */
function nameOf(first: unknown): string | undefined {
  if (typeof first === "string") return first;
  return first instanceof Uint8Array ? readLatin1(first) : undefined;
}

function findThawer(
  { settings, planner }: Decoder,
  tag: number,
  name: string | undefined,
  offset: number,
  context: Shape,
): Thawer | undefined {
  if (tag === Tag.GenericObject) return name === undefined ? undefined : planner.registeredThawer(name);
  if (name === undefined) throw badContent(tag, EXPECTED, offset);
  return planner.thawerFor(name, context, settings, offset);
}

/** cbor-x writes regular expressions and errors as tag 27, under the names of their built-in classes. */
function fromCborX([name, ...values]: unknown[], offset: number): RegExp | Error | undefined {
  if (!values.every((value) => typeof value === "string")) return undefined;
  if (name === "RegExp" && values.length === 2) return toRegExp(values, Tag.GenericObject, offset);
  return isErrorType(name) && values.length === 1 ? builtinError(name, values[0]!) : undefined;
}

/** A regular expression from its source and, if given, its flags. */
export function toRegExp(content: unknown, tag: number, offset: number): RegExp {
  if (Array.isArray(content) && [1, 2].includes(content.length) && content.every((part) => typeof part === "string")) {
    try {
      return new RegExp(content[0]!, content[1]);
    } catch {
      // The engine's message quotes the pattern, which is data.
    }
  }
  throw badContent(tag, "the source and flags of a regular expression", offset);
}
