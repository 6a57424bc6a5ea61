import { BRAND } from "@freezethaw/types-serialiser/internal";
import type { Spliceable } from "../encode/splices.ts";

/** A finished piece of JSON. It can stand, any number of times, anywhere in a value that its builder is given. */
export class Fragment implements Spliceable {
  constructor(readonly kind: Spliceable["kind"]) {}

  get [BRAND](): "Fragment" {
    return "Fragment";
  }
}
