import { flatEntries } from "@freezethaw/codec-kit/builtins";
import { compareRanges, type Member, sortMembers } from "@freezethaw/codec-kit/bytes";
import type { Cast } from "@freezethaw/codec-kit/classes";
import { Failure, within } from "@freezethaw/codec-kit/failures";
import type { Context } from "@freezethaw/codec-kit/shapes";
import { readLatin1 } from "@freezethaw/codec-kit/text";
import { isBool, isError, isTrue } from "@freezethaw/types-serialiser";
import { brandOf } from "@freezethaw/types-serialiser/internal";
import { FROZEN_MAP, FROZEN_SET, isBytes } from "../extension.ts";
import { Head } from "../heads.ts";
import type { Encoder } from "./encoder.ts";
import { beginFrozen, endFrozen } from "./frozen.ts";

// Maps and Sets, and the order of keys.

/** The keys of a plain object, under options that sort or rewrite them. */
export function checkedKeys(encoder: Encoder, object: object): string[] {
  const keys = Object.keys(object);
  checkReplacement(encoder, keys, 1);
  if (!encoder.settings.canonical) return keys;
  return encoder.out.replacesSurrogates ? keys.sort(compareText) : keys.sort();
}

/** Fails if replacing lone surrogates would make two keys one. */
function checkReplacement({ out }: Encoder, values: unknown[], width: 1 | 2): void {
  if (!out.replacesSurrogates) return;
  const texts = values.filter((value, i): value is string => i % width === 0 && typeof value === "string");
  if (new Set(texts.map((text) => text.toWellFormed())).size < texts.length)
    throw new Failure("DUPLICATE_KEY", "two of its keys are the same in MessagePack").about("a map");
}

/** The keys and values of a Map in turn, or the members of a Set, with how many of those values make a member. */
type Collection = readonly [owner: object, values: unknown[], width: 1 | 2];

/** Writes a plain map if that would be read as the same Map, and otherwise a frozen object. */
export function writeMap(encoder: Encoder, map: Map<unknown, unknown>, depth: number, context: Context): void {
  const { maps, preserveTypes } = encoder.settings;
  const entries = flatEntries(map);
  checkReplacement(encoder, entries, 2);
  const keys = preserveTypes ? undefined : entries.filter((_, i) => i % 2 === 0);
  const staysMap = keys !== undefined && (maps === "map" || keys.some((key) => typeof key !== "string"));
  if (staysMap && new Set(keys.map(decodedIdentity)).size === keys.length)
    writeMembers(encoder, [map, entries, 2], encoder.open(Head.ShortMap, keys.length, depth), context);
  else writeCollection(encoder, [map, entries, 2], depth, context);
}

/** A value that is equal for any two keys that would decode to the same key. */
function decodedIdentity(key: unknown): unknown {
  if (typeof key === "number") return key;
  if (typeof key === "string") return `t${key}`;
  if (typeof key === "bigint") return Number.isSafeInteger(Number(key)) ? Number(key) : key;
  if (key === undefined || isError(key)) return null;
  if (isBool(key)) return isTrue(key);
  if (isBytes(key)) return `b${readLatin1(key)}`;
  if (brandOf(key) !== "Cast") return key;
  const { as, value } = (key as Cast).form;
  return as === "float32" ? Math.fround(value) : value;
}

/** Writes a Map or a Set as a frozen object, whose one value is an array. */
export function writeCollection(encoder: Encoder, collection: Collection, depth: number, context: Context): void {
  const [, values, width] = collection;
  const start = beginFrozen(encoder, width === 2 ? FROZEN_MAP : FROZEN_SET, 1, depth);
  try {
    if (!encoder.settings.canonical) encoder.array(values, depth - 1, context);
    else
      writeMembers(encoder, [values, values, width], encoder.open(Head.ShortArray, values.length, depth - 1), context);
  } catch (error) {
    throw within(error, collection[0]);
  }
  endFrozen(encoder.out, start);
}

/** Writes the members, and sorts them if that is asked for. */
function writeMembers(encoder: Encoder, [owner, values, width]: Collection, depth: number, context: Context): void {
  const { out } = encoder;
  const members: (Member & { key: unknown })[] | undefined = encoder.settings.canonical ? [] : undefined;
  try {
    for (let i = 0; i < values.length; i += width) {
      const start = out.pos;
      encoder.value(values[i], depth, width === 1 ? context : encoder.shapes.root);
      const keyEnd = out.pos;
      if (width === 2) encoder.value(values[i + 1], depth, context);
      members?.push({ key: values[i], start, keyEnd, end: out.pos });
    }
  } catch (error) {
    throw within(error, owner);
  }
  if (members === undefined || members.length < 2) return;
  out.checkMovable(members[0]!.start);
  // Text comes last, in the order of an object's keys. Other keys go by their bytes, and equal ones by their values'.
  sortMembers(out, members, (a, b) =>
    typeof a.key === "string" && typeof b.key === "string"
      ? compareText(a.key, b.key)
      : Number(typeof a.key === "string") - Number(typeof b.key === "string") ||
        compareRanges(out.bytes, a.start, a.end, b.start, b.end),
  );
}

/** Compares text as it is written. */
function compareText(first: string, second: string): number {
  const [a, b] = [first.toWellFormed(), second.toWellFormed()];
  return Number(a > b) - Number(a < b);
}
