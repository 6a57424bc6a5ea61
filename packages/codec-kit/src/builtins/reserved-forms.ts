import type { Model } from "@freezethaw/types-serialiser";
import { RESERVED_PREFIX, type ReleasedThawer } from "@freezethaw/types-serialiser/internal";
import { bytesOf } from "../bytes/views.ts";
import { latin1Bytes, readLatin1 } from "../text/conversions.ts";
import { ERROR_TYPES, emptyError, errorTypeOf, fillError, freezeError } from "./error-state.ts";
import { type BuiltinKind, TYPED_ARRAYS } from "./kinds.ts";
import { littleEndianBytes, toTypedArray, typedArrayType } from "./typed-arrays.ts";

/** The primitives that some format has no form for. */
export type PrimitiveKind = "undefined" | "Number" | "BigInt";

/** How a built-in type travels as a frozen object. Its name is its key in the table, after the reserved prefix. */
type Builtin = ReleasedThawer & { freeze(value: never, model: Model): unknown[] };

/** Decimal digits convert in more than linear time, so a longer integer is written in hexadecimal. */
const MAX_DECIMAL_BITS = 3000;
const BIGINT = /^(-?)(\d{1,1000}|0x[\da-f]+)$/;
const NUMBER = /^(NaN|-?Infinity|-0)$/;

let table: Map<string, Builtin> | undefined;

/** The built-in type with this reserved name. */
export function builtinNamed(name: string): Builtin | undefined {
  table ??= new Map(Object.entries(builtins()).map(([key, builtin]) => [RESERVED_PREFIX + key, builtin]));
  return table.get(name);
}

/** The reserved name for a value of a built-in type. */
export function reservedNameOf(kind: BuiltinKind | PrimitiveKind, value: unknown): string {
  return RESERVED_PREFIX + (kind === "Error" ? errorTypeOf(value as object) : kind);
}

/** The one table of built-in types. Stored data depends on it: an entry may be added, but never changed. */
function builtins(): Record<string, Builtin> {
  const entries: Record<string, Builtin> = {
    undefined: { freeze: () => [], thaw: () => undefined },
    Number: {
      freeze: (number: number) => [number === 0 ? "-0" : String(number)],
      thaw: (_model, [spelling]) => Number(match(NUMBER, spelling)[0]),
    },
    BigInt: {
      freeze: (integer: bigint) => [spellBigInt(integer)],
      thaw: (_model, [spelling]) => {
        const [, sign, digits] = match(BIGINT, spelling);
        return sign ? -BigInt(digits!) : BigInt(digits!);
      },
    },
    Date: {
      freeze: (date: Date) => [Number.isNaN(date.getTime()) ? null : date.getTime()],
      thaw: (_model, [time]) => new Date(time === null ? Number.NaN : dateTime(time)),
    },
    RegExp: {
      freeze: ({ source, flags }: RegExp) => [source, flags],
      thaw: (_model, [source, flags]) => new RegExp(text(source), text(flags)),
    },
    URL: { freeze: ({ href }: URL) => [href], thaw: (_model, [href]) => new URL(text(href)) },
    Map: {
      freeze: (map: Map<unknown, unknown>) => [flatEntries(map)],
      create: () => new Map(),
      fill: (map: Map<unknown, unknown>, _model, [content]) => {
        const flat = list(content);
        if (flat.length % 2 !== 0) throw new TypeError("Expected a value for each key");
        for (let i = 0; i < flat.length; i += 2) map.set(flat[i], flat[i + 1]);
      },
    },
    Set: {
      freeze: (set: Set<unknown>) => [[...set]],
      create: () => new Set(),
      fill: (set: Set<unknown>, _model, [content]) => {
        for (const member of list(content)) set.add(member);
      },
    },
    ArrayBuffer: binary(bytesOf, (bytes) => new Uint8Array(bytes).buffer),
    DataView: binary(bytesOf, (bytes) => new DataView(new Uint8Array(bytes).buffer)),
  };
  for (const kind of TYPED_ARRAYS) {
    const type = typedArrayType(kind);
    if (type) entries[kind] = binary(littleEndianBytes, (bytes) => toTypedArray(type, bytes, true));
  }
  for (const type of ERROR_TYPES) {
    entries[type] = {
      freeze: freezeError,
      create: () => emptyError(globalThis[type].prototype),
      fill: (error, _model, [hidden, fields]) => fillError(error, hidden, fields),
    };
  }
  return entries;
}

/** The keys and values of a Map, in turn. */
export function flatEntries(map: ReadonlyMap<unknown, unknown>): unknown[] {
  // A first push would make room for 17. A subclass may have any `size`, so it is only a hint.
  const { size } = map;
  const flat: unknown[] = new Array(typeof size === "number" ? 2 * (size & 0xffff) : 0);
  let count = 0;
  for (const [key, value] of map) {
    flat[count++] = key;
    flat[count++] = value;
  }
  if (count < flat.length) flat.length = count;
  return flat;
}

/** A type that travels as its bytes: in base64 for JSON, which has no byte strings. */
function binary(toBytes: (value: never) => Uint8Array, fromBytes: (bytes: Uint8Array) => unknown): Builtin {
  return {
    freeze: (value, model) => {
      const bytes = toBytes(value);
      // A fresh view, so that sharing does not take the content for the very object that holds it.
      return [model === "JSON" ? btoa(readLatin1(bytes)) : bytes.subarray()];
    },
    thaw: (model, [content]) => {
      // A CBOR decoder may be set to give byte strings as Latin-1 text.
      const bytes = typeof content === "string" ? latin1Bytes(model === "JSON" ? atob(content) : content) : content;
      if (!(bytes instanceof Uint8Array)) throw new TypeError("Expected bytes");
      return fromBytes(bytes);
    },
  };
}

function spellBigInt(integer: bigint): string {
  if (BigInt.asIntN(MAX_DECIMAL_BITS, integer) === integer) return String(integer);
  return integer < 0n ? `-0x${(-integer).toString(16)}` : `0x${integer.toString(16)}`;
}

function dateTime(time: unknown): number {
  if (typeof time !== "number" || new Date(time).getTime() !== time) throw new TypeError("Expected milliseconds");
  return time;
}

function text(value: unknown): string {
  if (typeof value !== "string") throw new TypeError("Expected text");
  return value;
}

function match(pattern: RegExp, value: unknown): RegExpExecArray {
  const found = pattern.exec(text(value));
  if (!found) throw new TypeError("Expected a number");
  return found;
}

function list(value: unknown): unknown[] {
  if (!Array.isArray(value)) throw new TypeError("Expected an array");
  return value;
}
