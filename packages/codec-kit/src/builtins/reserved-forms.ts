import { isBool, isTrue, type Model } from "@freezethaw/types-serialiser";
import { RESERVED_PREFIX } from "@freezethaw/types-serialiser/internal";
import { bytesOf, ownCopyOf } from "../bytes/views.ts";
import { overLimit } from "../failures/limits.ts";
import { latin1Bytes, toBase64 } from "../text/conversions.ts";
import { fillMap, fillSet, flatEntries, frozenTime, nameEntry, thawedTime } from "./collections.ts";
import {
  ERROR_TYPES,
  emptyError,
  errorTypeOf,
  fieldsOfError,
  fillError,
  isNewerErrorType,
  newerError,
  stateOfError,
} from "./error-state.ts";
import { expectText } from "./expectations.ts";
import { type Builtin, FOR_ANY_PEER, type FormSettings } from "./form.ts";
import { type BuiltinKind, globalClass, TEMPORAL_TYPES, TYPED_ARRAYS } from "./kinds.ts";
import { temporalForm } from "./temporal.ts";
import { littleEndianBytes, toTypedArray, typedArrayType } from "./typed-arrays.ts";

/** The primitives that some format has no form for. */
export type PrimitiveKind = "undefined" | "Number" | "BigInt";

/** Converting decimal digits takes more than linear time, so a longer integer is written in hexadecimal. */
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
export function reservedNameOf(kind: BuiltinKind | PrimitiveKind, value: unknown, settings: FormSettings): string {
  if (kind !== "Error") return RESERVED_PREFIX + kind;
  const type = errorTypeOf(value as object);
  return RESERVED_PREFIX + (settings[FOR_ANY_PEER] && isNewerErrorType(type) ? kind : type);
}

/** The one table of built-in types. Stored data depends on it: an entry may be added, but never changed. */
function builtins(): Record<string, Builtin> {
  const entries: Record<string, Builtin> = {
    undefined: { freeze: () => [], thaw: () => undefined },
    Number: {
      freeze: (number: number) => [number === 0 ? "-0" : String(number)],
      thaw: (_model, text) => Number(match(NUMBER, text)[0]),
    },
    BigInt: {
      freeze: (integer: bigint) => [formatBigInt(integer)],
      thaw: (_model, text) => {
        const [, sign, digits] = match(BIGINT, text);
        return sign ? -BigInt(digits!) : BigInt(digits!);
      },
    },
    Date: {
      freeze: (date: Date) => [frozenTime(date.getTime())],
      thaw: (_model, time) => new Date(thawedTime(time)),
    },
    RegExp: {
      freeze: ({ source, flags }: RegExp) => [source, flags],
      thaw: (_model, source, flags) => new RegExp(expectText(source), expectText(flags)),
    },
    URL: { freeze: ({ href }: URL) => [href], thaw: (_model, href) => new URL(expectText(href)) },
    URLSearchParams: {
      freeze: (params: URLSearchParams) => [params.toString()],
      thaw: (_model, query) => new URLSearchParams(expectText(query)),
      needs: "URLSearchParams",
    },
    Boxed: {
      freeze: (boxed: object) => [Object.getPrototypeOf(boxed).valueOf.call(boxed)],
      thaw: (_model, value) => box(value),
    },
    Map: {
      freeze: (map: Map<unknown, unknown>) => [flatEntries(map)],
      create: () => new Map(),
      fill: (map: Map<unknown, unknown>, _model, entries) => fillMap(map, entries),
      mendPath: nameEntry,
    },
    Set: {
      freeze: (set: Set<unknown>) => [[...set]],
      create: () => new Set(),
      fill: (set: Set<unknown>, _model, members) => fillSet(set, members),
    },
    ArrayBuffer: binary(bytesOf, (bytes) => new Uint8Array(bytes).buffer),
    DataView: binary(bytesOf, (bytes) => new DataView(new Uint8Array(bytes).buffer)),
  };
  for (const kind of TYPED_ARRAYS) {
    const form = binary(littleEndianBytes, (bytes) => toTypedArray(typedArrayType(kind)!, ownCopyOf(bytes), true));
    entries[kind] = kind === "Float16Array" ? { ...form, needs: kind } : form;
  }
  for (const type of ERROR_TYPES) entries[type] = errorForm(type);
  for (const type of ["DOMException", "SuppressedError"]) entries[type] = { ...errorForm(type), needs: type };
  for (const type of TEMPORAL_TYPES) entries[`Temporal.${type}`] = temporalForm(type);
  return entries;
}

/** A newer error that is written as `js/Error` names its class in a third value, which older readers ignore. */
function errorForm(type: string): Builtin {
  return {
    freeze(error: Error, _model, settings): unknown[] {
      const fields = fieldsOfError(error);
      const values = [stateOfError(error, fields), fields];
      const actual = settings[FOR_ANY_PEER] ? errorTypeOf(error) : type;
      return actual === type ? values : [...values, actual];
    },
    create: () => emptyError(globalClass(type)!.prototype),
    fill(error: Error, _model, state, fields, actual = type): Error | undefined {
      fillError(error, state, fields);
      return isNewerErrorType(actual) && actual in globalThis ? newerError(actual, state, fields) : undefined;
    },
  };
}

/** A type that is written as its bytes: in base64 for JSON, which has no byte strings. */
function binary(toBytes: (value: never) => Uint8Array, fromBytes: (bytes: Uint8Array) => unknown): Builtin {
  return {
    freeze: (value, model, settings) => {
      const bytes = toBytes(value);
      if (bytes.length > settings.maxSize) throw overLimit("maxSize", settings);
      // A new view, so that sharing does not mistake the content for a reference to the Uint8Array that is being
      // frozen.
      return [model === "JSON" ? toBase64(bytes) : bytes.subarray()];
    },
    thaw: (model, content) => fromBytes(contentBytes(model, content)),
    // Another format would take JSON's base64 for text.
    keep: (model, content) => [new Uint8Array(contentBytes(model, content))],
  };
}

function contentBytes(model: Model, content: unknown): Uint8Array {
  // A CBOR decoder may be set to give byte strings as Latin-1 text.
  const bytes = typeof content === "string" ? latin1Bytes(model === "JSON" ? atob(content) : content) : content;
  if (!(bytes instanceof Uint8Array)) throw new TypeError("Expected bytes");
  return bytes;
}

function formatBigInt(integer: bigint): string {
  if (BigInt.asIntN(MAX_DECIMAL_BITS, integer) === integer) return String(integer);
  return integer < 0n ? `-0x${(-integer).toString(16)}` : `0x${integer.toString(16)}`;
}

function box(value: unknown): object {
  if (isBool(value)) return Object(isTrue(value));
  if (!["string", "number", "bigint"].includes(typeof value)) throw new TypeError("Expected a primitive");
  return Object(value);
}

function match(pattern: RegExp, value: unknown): RegExpExecArray {
  const found = pattern.exec(expectText(value));
  if (!found) throw new TypeError("Expected a number");
  return found;
}
