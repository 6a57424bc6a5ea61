import {
  type BuiltinKind,
  builtinKindOf,
  flatEntries,
  littleEndianBytes,
  reservedKinds,
} from "@freezethaw/codec-kit/builtins";
import { freezeBuiltin } from "@freezethaw/codec-kit/classes";
import type { Context } from "@freezethaw/codec-kit/shapes";
import type { ValueWriter, Writers, Writing } from "../../core/encode/config.ts";
import type { Encoder } from "../../core/encode/encoder.ts";
import { writeBignum } from "../../core/encode/values.ts";
import { Initial, MAX_ARGUMENT } from "../../wire/items.ts";
import { Tag } from "../../wire/tags.ts";
import { writeFrozen } from "../objects/writing.ts";
import { typedArrayTags } from "./typed-array-tags.ts";

export const builtinWriting: Writing = {
  addWriters(writers): void {
    writers.Date = writeDate;
    writers.Map = writeMap;
    writers.Set = (encoder, set: Set<unknown>, depth, context) =>
      encoder.array([...set], encoder.tag(Tag.Set, depth), context);
    writers.RegExp = (encoder, { source, flags }: RegExp, depth, context) =>
      encoder.array([source, flags], encoder.tag(Tag.RegExp, depth), context);
    writers.URL = (encoder, { href }: URL, depth) => {
      encoder.tag(Tag.Uri, depth);
      encoder.text(href);
    };
    // A Uint8Array keeps the core's writer, since it is a bare byte string.
    for (const [kind, tag] of typedArrayTags()) writers[kind] ??= typedArrayWriter(tag);
    for (const kind of reservedKinds()) writers[kind] = frozenWriter(kind);

    whenPreserving(writers, "bigint", writeTaggedBigInt);
    whenPreserving(writers, "ArrayBuffer", frozenWriter("ArrayBuffer"));
    whenPreserving(writers, "DataView", frozenWriter("DataView"));
  },
  configure(config): void {
    config.precedence = { ...config.precedence, kindOf: builtinKindOf };
  },
};

/** Under `preserveTypes`, uses `write` instead of the core's writer, which loses the type. */
function whenPreserving(writers: Writers, kind: keyof Writers, write: ValueWriter): void {
  const usual = writers[kind]!;
  writers[kind] = (encoder, value, depth, context) =>
    (encoder.config.settings.preserveTypes ? write : usual)(encoder, value, depth, context);
}

function writeDate(encoder: Encoder, date: Date, depth: number): void {
  encoder.config.checkTag?.(Tag.DateSeconds);
  encoder.descend(depth);
  encoder.count(1);
  encoder.out.byte(Initial.DateSeconds);
  encoder.out.number(date.getTime() / 1000);
}

function typedArrayWriter(tag: number): ValueWriter<ArrayBufferView> {
  return (encoder, array, depth) => {
    encoder.tag(tag, depth);
    encoder.config.bytes(encoder, littleEndianBytes(array));
  };
}

/** For a type that CBOR has no tag for. */
function frozenWriter(kind: BuiltinKind): ValueWriter<object> {
  return (encoder, value, depth, context) =>
    writeFrozen(encoder, freezeBuiltin(kind, value, "CBOR", encoder.config.settings), depth, context);
}

function writeMap(encoder: Encoder, map: Map<unknown, unknown>, depth: number, context: Context): void {
  const { config } = encoder;
  const entries = flatEntries(map);
  if (config.settings.preserveTypes)
    config.entries(encoder, entries, "primitives", encoder.tag(Tag.Map, depth), context);
  else config.entries(encoder, entries, "all", depth, context);
}

function writeTaggedBigInt(encoder: Encoder, value: bigint, depth: number): void {
  // The deterministic forms allow no bignum that fits an integer.
  if (encoder.config.settings.canonical && value <= MAX_ARGUMENT && value >= -1n - MAX_ARGUMENT)
    writeFrozen(encoder, freezeBuiltin("BigInt", value, "CBOR"), depth, encoder.rootContext);
  else writeBignum(encoder, value, depth);
}
