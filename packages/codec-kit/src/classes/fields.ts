import type { ClassOptions } from "@freezethaw/types-serialiser";
import { emptyError, fillError, freezeError } from "../builtins/error-state.ts";
import { builtinKindOf } from "../builtins/kinds.ts";
import { setAllOwn } from "../shapes/plain-objects.ts";

/**
 * The hooks behind `fields: true`. There are none for a subclass of a built-in type such as Map, whose
 * state no field shows. An Error is the exception: its message, stack and cause follow in a second map.
 */
export function fieldHooks(prototype: object): Required<Pick<ClassOptions, "freeze" | "create" | "fill">> | undefined {
  const kind = builtinKindOf(prototype);
  if (kind === "Error") {
    return {
      freeze: (error) => freezeError(error).reverse(),
      create: () => emptyError(prototype),
      fill: (error, _model, fields, hidden) => fillError(error, hidden, fields),
    };
  }
  if (
    kind !== undefined ||
    Object.prototype.isPrototypeOf.call(Array.prototype, prototype) ||
    "BYTES_PER_ELEMENT" in prototype
  )
    return undefined;
  return {
    freeze: (instance) => [{ ...instance }],
    create: () => Object.create(prototype),
    fill: (instance, _model, fields) => setAllOwn(instance, fields),
  };
}
