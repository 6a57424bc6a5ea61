import { CodecError } from "@freezethaw/types-serialiser";
import { BRAND } from "@freezethaw/types-serialiser/internal";

export interface FloatForm {
  readonly as: "float16" | "float32" | "float64";
  readonly value: number;
}

/** A value whose form on the wire is forced. It is only for handing to an encoder. */
export class Cast<const Form extends { readonly as: string; readonly value: unknown } = FloatForm> {
  constructor(readonly form: Form) {}

  get [BRAND](): "Cast" {
    return "Cast";
  }
}

export function asFloat(as: FloatForm["as"], value: number): Cast {
  if (typeof value !== "number") throw new CodecError("UNSUPPORTED", "A cast to a float takes a number");
  return new Cast({ as, value });
}

/** Forces a single float, rounded to nearest with ties to even. */
export function asFloat32(value: number): Cast {
  return asFloat("float32", value);
}

/** Forces a double float, even for an integer. */
export function asFloat64(value: number): Cast {
  return asFloat("float64", value);
}
