import { builtinKindOf } from "@freezethaw/codec-kit/builtins";
import { CodecError } from "@freezethaw/types-serialiser";
import { BRAND, isInstance } from "@freezethaw/types-serialiser/internal";
import { ExtData } from "@msgpack/msgpack";

/** The extension type that holds a frozen object, as `[name, ...values]`. It is the number of CBOR's tag for one. */
export const FROZEN_TYPE = 26;

// The reserved names that the walkers have paths of their own for.
export const FROZEN_MAP = "js/Map";
export const FROZEN_SET = "js/Set";

/** A value of an extension type that this package does not interpret. It is written back as it came. */
export class Extension {
  readonly type: number;
  readonly data: Uint8Array;

  /** @throws CodecError `INVALID_TAG` unless given bytes, and a type from -128 to 127 other than 26. */
  constructor(type: number, data: Uint8Array) {
    if (!isExtensionType(type) || type === FROZEN_TYPE || !isBytes(data)) {
      throw new CodecError(
        "INVALID_TAG",
        "An Extension takes a type from -128 to 127, other than 26, and a Uint8Array",
      );
    }
    this.type = type;
    this.data = data;
    Object.freeze(this);
  }

  get [BRAND](): "Extension" {
    return "Extension";
  }

  static [Symbol.hasInstance](value: unknown): value is Extension {
    return isInstance(value, this, Extension);
  }
}

export function isExtensionType(type: number): boolean {
  return Number.isInteger(type) && type >= -128 && type <= 127;
}

export function isBytes(value: unknown): value is Uint8Array {
  return ArrayBuffer.isView(value) && builtinKindOf(value) === "Uint8Array";
}

/** Whether this is an `ExtData` of the library, of which the user may have another copy. */
export function isExtData(value: unknown): value is ExtData {
  return value instanceof ExtData || Object(value).constructor?.name === "ExtData";
}
