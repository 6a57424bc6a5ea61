import { CodecError } from "@freezethaw/types-serialiser";
import { BRAND, isInstance } from "@freezethaw/types-serialiser/internal";
import { Info, Size } from "../wire/items.ts";

/** A simple value (RFC 8949 section 3.3). The decoder gives one for all but false, true, null and undefined. */
export class Simple {
  readonly value: number;

  /** @throws CodecError `UNSUPPORTED` unless `value` is an integer from 0 to 23 or from 32 to 255. */
  constructor(value: number) {
    if ((value & 0xff) !== value || (value >= Info.OneByte && value < Size.FirstLongSimple)) {
      throw new CodecError("UNSUPPORTED", "A simple value is an integer from 0 to 23 or from 32 to 255");
    }
    this.value = value;
    Object.freeze(this);
  }

  get [BRAND](): "Simple" {
    return "Simple";
  }

  static [Symbol.hasInstance](value: unknown): value is Simple {
    return isInstance(value, this, Simple);
  }
}
