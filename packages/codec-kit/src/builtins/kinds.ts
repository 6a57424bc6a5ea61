import type { Class } from "@freezethaw/types-serialiser";
import { type Dictionary, isNative } from "../shapes/plain-objects.ts";

/** The typed arrays. `Float16Array` exists only in newer runtimes. */
export const TYPED_ARRAYS = [
  "Uint8Array",
  "Uint8ClampedArray",
  "Int8Array",
  "Uint16Array",
  "Int16Array",
  "Uint32Array",
  "Int32Array",
  "BigUint64Array",
  "BigInt64Array",
  "Float16Array",
  "Float32Array",
  "Float64Array",
] as const;

export type TypedArrayKind = (typeof TYPED_ARRAYS)[number];

/** The classes of `globalThis.Temporal`. */
export const TEMPORAL_TYPES = [
  "Duration",
  "Instant",
  "PlainDate",
  "PlainDateTime",
  "PlainMonthDay",
  "PlainTime",
  "PlainYearMonth",
  "ZonedDateTime",
] as const;

export type TemporalType = (typeof TEMPORAL_TYPES)[number];

/** The built-in classes that every format writes under a reserved name. */
type ReservedKind = "Boxed" | "Error" | "URLSearchParams" | `Temporal.${TemporalType}`;

export function reservedKinds(): ReservedKind[] {
  return ["Boxed", "Error", "URLSearchParams", ...TEMPORAL_TYPES.map((type) => `Temporal.${type}` as const)];
}

/** The built-in classes that codecs know. */
export type BuiltinKind =
  TypedArrayKind | "ArrayBuffer" | ReservedKind | "DataView" | "Date" | "Map" | "RegExp" | "Set" | "URL";

/**
 * Which built-in class an object belongs to, if any. Objects from other realms count. So do instances of subclasses,
 * except for boxed primitives, URLSearchParams and Temporal.
 */
export function builtinKindOf(object: object): BuiltinKind | undefined {
  if (ArrayBuffer.isView(object)) {
    return object instanceof Uint8Array ? "Uint8Array" : ((object as Int8Array)[Symbol.toStringTag] as BuiltinKind);
  }
  if (object instanceof Date) return "Date";
  if (object instanceof Map) return "Map";
  if (object instanceof Set) return "Set";
  if (object instanceof Error) return "Error";
  if (object instanceof RegExp) return "RegExp";

  const kind = Object.prototype.toString.call(object).slice("[object ".length, -1);
  switch (kind) {
    case "ArrayBuffer":
    case "SharedArrayBuffer":
      return "ArrayBuffer";
    case "DataView":
    case "Date":
    case "Error":
    case "Map":
    case "RegExp":
    case "Set":
    case "URL":
      return kind;
    case "BigInt":
    case "Boolean":
    case "Number":
    case "String":
      return isBuiltinPrototype(Object.getPrototypeOf(object), kind) ? "Boxed" : undefined;
    default: {
      const isKnown = kind === "URLSearchParams" || TEMPORAL_TYPES.some((type) => kind === `Temporal.${type}`);
      return isKnown && Object.getPrototypeOf(object) === globalClass(kind)?.prototype
        ? (kind as BuiltinKind)
        : undefined;
    }
  }
}

/**
 * The class that this runtime has under a name such as `URL` or `Temporal.Instant`. It is not cached, since a polyfill
 * may be installed at any time.
 */
export function globalClass<Type = Class>(name: string): Type | undefined {
  return name.split(".").reduce<unknown>((owner, key) => (owner as Dictionary | undefined)?.[key], globalThis) as Type;
}

/** Whether this is the prototype of the named built-in class itself, from any realm, and not of a subclass. */
export function isBuiltinPrototype(prototype: object, name: string): boolean {
  if (prototype === globalClass(name)?.prototype) return true;
  const type: unknown = Object.getOwnPropertyDescriptor(prototype, "constructor")?.value;
  return typeof type === "function" && type.name === name && isNative(type);
}
