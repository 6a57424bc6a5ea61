import { CodecError } from "@freezethaw/types-serialiser";

/** A function that the other side may call. */
export interface ServedFunction {
  (...args: unknown[]): unknown;
  /** The user's function, if this one is bound to it. */
  readonly unbound?: object;
}

/**
 * The own functions of an object, and the methods of its classes. Object's methods and getters are left out. Any
 * property hides an inherited method of the same name, as it does in a local call.
 *
 * @throws CodecError `OPTION` if `functions` is no object.
 */
export function servedFunctions(functions: object): ReadonlyMap<string, ServedFunction> {
  if (typeof functions !== "object" || functions === null) {
    throw new CodecError("OPTION", "The functions must be given as an object");
  }
  const served = new Map<string, ServedFunction>();
  const seen = new Set(["constructor"]);
  for (
    let owner: object | null = functions;
    owner !== null && !Object.hasOwn(owner, "isPrototypeOf");
    owner = Object.getPrototypeOf(owner)
  ) {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(owner))) {
      if (typeof value === "function" && !seen.has(name))
        served.set(name, Object.assign(Function.prototype.bind.call(value, functions), { unbound: value }));
      seen.add(name);
    }
  }
  return served;
}
