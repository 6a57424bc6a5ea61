import { Failure, stepOfEntry, within } from "@freezethaw/codec-kit/failures";
import type { Context, Dictionary } from "@freezethaw/codec-kit/shapes";
import { readLatin1 } from "@freezethaw/codec-kit/text";
import { Major } from "../../wire/items.ts";
import type { Encoder } from "./encoder.ts";

/** Which keys must differ once they are encoded. Under tag 259, equal objects are still different keys. */
export type Distinct = "all" | "primitives" | "none";

/** Writes a plain object under options that drop or rewrite its keys. */
export function writeProperties(encoder: Encoder, object: Dictionary, depth: number, context: Context): void {
  encoder.pairs(object, ...propertiesOf(encoder, object, Object.keys(object)), depth, context);
}

/** Those of `keys` that `omitUndefined` leaves, and their values. It fails if two would become one. */
export function propertiesOf({ config }: Encoder, object: Dictionary, keys: readonly string[]): [string[], unknown[]] {
  const kept: string[] = [];
  const values: unknown[] = [];
  for (const key of keys) {
    try {
      const value = object[key];
      if (value === undefined && config.settings.omitUndefined) config.checkOmission?.();
      else {
        kept.push(key);
        values.push(value);
      }
    } catch (error) {
      throw within(error, object, key);
    }
  }
  const mayCollide = config.replacesSurrogates && !kept.every((key) => key.isWellFormed());
  if (mayCollide && new Set(kept.map((key) => key.toWellFormed())).size < kept.length) throw duplicateKey();
  return [kept, values];
}

/** Writes a map from its keys and values in turn. `afterKey` is told of each key, and of where its bytes start. */
export function writeEntries(
  encoder: Encoder,
  entries: readonly unknown[],
  depth: number,
  context: Context,
  afterKey: ((key: unknown, start: number) => void) | undefined,
): void {
  const inner = encoder.open(Major.Map, entries.length / 2, depth);
  let i = 0;
  try {
    for (; i < entries.length; i += 2) {
      const start = encoder.out.pos;
      encoder.value(entries[i], inner, encoder.rootContext);
      afterKey?.(entries[i], start);
      encoder.value(entries[i + 1], inner, context);
    }
  } catch (error) {
    throw within(error, undefined, stepOfEntry(entries[i], i / 2));
  }
}

/** Like `writeEntries`, but it fails if keys that differ in JavaScript are the same in CBOR, as 1 and 1n are. */
export function writeDistinctEntries(
  encoder: Encoder,
  entries: readonly unknown[],
  distinct: Distinct,
  depth: number,
  context: Context,
): void {
  const { out } = encoder;
  const seen = distinct === "none" ? undefined : new Set<string>();
  writeEntries(
    encoder,
    entries,
    depth,
    context,
    seen &&
      ((key, start) => {
        if (distinct === "primitives" && typeof key === "object") return;
        const id = fingerprint(key, out.bytes, start, out.pos);
        if (seen.has(id)) throw duplicateKey();
        seen.add(id);
      }),
  );
}

/** A key's encoding. For a string it is the content, since a slot may write one string in two ways. */
function fingerprint(key: unknown, bytes: Uint8Array, start: number, end: number): string {
  if (typeof key === "string") return `t${key.toWellFormed()}`;
  if (ArrayBuffer.isView(key) && (key as Uint8Array)[Symbol.toStringTag] === "Uint8Array")
    return `b${readLatin1(key as Uint8Array)}`;
  return `e${readLatin1(bytes, start, end)}`;
}

export function duplicateKey(): Failure {
  return new Failure("DUPLICATE_KEY", "two of its keys are the same in CBOR").about("a map");
}
