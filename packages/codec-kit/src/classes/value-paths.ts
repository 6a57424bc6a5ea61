import { RESERVED_PREFIX } from "@freezethaw/types-serialiser/internal";
import { Failure, under } from "../failures/failure.ts";
import type { Thawer } from "./thawer.ts";

// How a decoder's path goes through a frozen object. It takes the steps that an encoder's would.

/** Notes that a decoder met `error` in value number `index` of a frozen object. The caller throws the result. */
export function underValue(error: unknown, thawer: Thawer, index: number): unknown {
  return amongValues(under(error, index), thawer);
}

/**
 * The same, for values that were read as an array, so that the index has been noted. It stays only for what `FREEZE`
 * gave: the values of `fields` and of a built-in type are our own layout.
 */
export function amongValues(error: unknown, { fields, name, hooks }: Thawer): unknown {
  if (error instanceof Failure && (fields || name.startsWith(RESERVED_PREFIX))) {
    error.steps.pop();
    hooks.mendPath?.(error.steps);
  }
  return error;
}
