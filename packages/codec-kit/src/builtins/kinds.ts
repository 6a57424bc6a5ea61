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

/** The built-in classes that codecs know. */
export type BuiltinKind =
  TypedArrayKind | "ArrayBuffer" | "DataView" | "Date" | "Error" | "Map" | "RegExp" | "Set" | "URL";

/** Which built-in class an object belongs to, if any. Subclasses and objects from other realms count. */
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
    default:
      return undefined;
  }
}
