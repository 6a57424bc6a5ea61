import { type Member, sortMembers } from "@freezethaw/codec-kit/bytes";
import { within } from "@freezethaw/codec-kit/failures";
import type { Context, Dictionary } from "@freezethaw/codec-kit/shapes";
import { unitAt } from "@freezethaw/codec-kit/text";
import type { Encoder } from "../../core/encode/encoder.ts";
import { type Distinct, duplicateKey, propertiesOf, writeEntries } from "../../core/encode/maps.ts";
import { Major } from "../../wire/items.ts";
import { Tag } from "../../wire/tags.ts";
import { compareKeys } from "./check.ts";

/** Up to this many keys, sorting by insertion is quicker than calling `sort`. */
const FEW_KEYS = 16;

/** Every form puts a shorter text key first. For ASCII this order is final, so no bytes are moved afterwards. */
export function writeSortedProperties(encoder: Encoder, object: Dictionary, depth: number, context: Context): void {
  const all = Object.keys(object);
  sortKeys(all);
  const [keys, values] = propertiesOf(encoder, object, all);
  if (keys.every(isAscii)) {
    encoder.pairs(object, keys, values, depth, context);
    return;
  }
  try {
    writeSortedEntries(
      encoder,
      keys.flatMap((key, i) => [key, values[i]]),
      "all",
      depth,
      context,
    );
  } catch (error) {
    throw within(error, object);
  }
}

function compareText(a: string, b: string): number {
  return a.length - b.length || (a < b ? -1 : 1);
}

function sortKeys(keys: string[]): void {
  if (keys.length > FEW_KEYS) {
    keys.sort(compareText);
    return;
  }
  for (let i = 1; i < keys.length; i++) {
    const key = keys[i]!;
    let at = i;
    for (; at > 0 && compareText(key, keys[at - 1]!) < 0; at--) keys[at] = keys[at - 1]!;
    keys[at] = key;
  }
}

function isAscii(text: string): boolean {
  for (let i = 0; i < text.length; i++) if (unitAt(text, i) >= 0x80) return false;
  return true;
}

/** All keys must differ, whatever `distinct` says. `checkKey` is given the start of each key's bytes. */
export function writeSortedEntries(
  encoder: Encoder,
  entries: readonly unknown[],
  _distinct: Distinct,
  depth: number,
  context: Context,
  checkKey?: (start: number) => void,
): void {
  const { out } = encoder;
  const members: Member[] = [];
  writeEntries(encoder, entries, depth, context, (_key, start) => {
    checkKey?.(start);
    members.push({ start, keyEnd: out.pos, end: 0 });
  });
  for (const [i, member] of members.entries()) member.end = members[i + 1]?.start ?? out.pos;
  if (sortByKeys(encoder, members) === "repeats") throw duplicateKey();
}

/** Writes the members of a Set in the order of keys, so that equal sets give equal bytes. */
export function writeSortedSet(encoder: Encoder, set: Set<unknown>, depth: number, context: Context): void {
  const { out } = encoder;
  const values = [...set];
  const inner = encoder.open(Major.Array, values.length, encoder.tag(Tag.Set, depth));
  const members = values.map((value, i) => {
    const start = out.pos;
    try {
      encoder.value(value, inner, context);
    } catch (error) {
      throw within(error, undefined, i);
    }
    return { start, keyEnd: out.pos, end: out.pos };
  });
  sortByKeys(encoder, members);
}

function sortByKeys({ out, config }: Encoder, members: Member[]): "distinct" | "repeats" {
  const form = config.settings.canonical!;
  return sortMembers(out, members, (a, b) => compareKeys(form, out.bytes, a.start, a.keyEnd, b.start, b.keyEnd));
}
