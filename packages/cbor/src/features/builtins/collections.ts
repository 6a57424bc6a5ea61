import { isPlainPrototype, readMap, readMember } from "@freezethaw/codec-kit/shapes";
import type { ContentReader } from "../../core/decode/config.ts";
import { badValue } from "../../scan/errors.ts";
import { Major } from "../../wire/items.ts";

export const readSet: ContentReader = (decoder, tag, offset, outer, context, mark) => {
  const { input } = decoder;
  const depth = decoder.descend(outer, offset);
  const set = new Set<unknown>();
  mark?.assign(set);
  if ((input.peek() & Major.Mask) === Major.Array) {
    const inner = decoder.descend(depth, input.pos);
    const count = input.count(input.byte(), 1);
    for (let done = 0; input.hasMore(count, done, 1); done++) set.add(readMember(decoder, done, inner, context));
    return set;
  }
  // The array is itself shared.
  const members = decoder.value(depth, context, undefined);
  if (!Array.isArray(members)) throw badValue(tag, "an array", offset);
  for (const member of members) set.add(member);
  return set;
};

export const readTaggedMap: ContentReader = (decoder, tag, offset, outer, context, mark) => {
  const { input } = decoder;
  const depth = decoder.descend(outer, offset);
  if ((input.peek() & Major.Mask) === Major.Map) {
    const inner = decoder.descend(depth, input.pos);
    return readMap(decoder, input.count(input.byte(), 2), "primitives", inner, context, mark);
  }
  // The map is itself shared or packed.
  const map = new Map<unknown, unknown>();
  mark?.assign(map);
  const content = decoder.value(depth, context, undefined);
  const isObject = typeof content === "object" && content !== null && isPlainPrototype(Object.getPrototypeOf(content));
  if (!isObject && !(content instanceof Map)) throw badValue(tag, "a map", offset);
  for (const [key, value] of content instanceof Map ? content : Object.entries(content as object)) map.set(key, value);
  return map;
};
