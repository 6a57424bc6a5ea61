import { CodecError } from "./codec-error.ts";
import { BRAND, isInstance } from "./internal/brand.ts";

/**
 * An object left in its frozen state: what `unknownClass: "keep"` gives for a class that is not registered.
 * Every format writes it back as the object it stands for, so a gateway needs none of the classes.
 */
export class Frozen {
  /** The class's name on the wire. */
  readonly name: string;
  /** What the object's `FREEZE` returned. */
  readonly values: readonly unknown[];

  /** @throws CodecError `OPTION` unless given a string and an array. */
  constructor(name: string, values: readonly unknown[] = []) {
    if (typeof name !== "string" || !Array.isArray(values)) {
      throw new CodecError("OPTION", "Frozen takes a class name and an array of values");
    }
    this.name = name;
    this.values = values;
  }

  get [BRAND](): "Frozen" {
    return "Frozen";
  }

  static [Symbol.hasInstance](value: unknown): value is Frozen {
    return isInstance(value, this, Frozen);
  }
}
