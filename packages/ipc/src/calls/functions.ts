import { CodecError } from "@freezethaw/types-serialiser";

/** A function that the other side may call. */
export type Served = (...args: unknown[]) => unknown;

/**
 * The functions of an object and of its classes, but none that Object provides, and no getter. Any property
 * hides an inherited method of its name, as it does in a local call.
 *
 * @throws CodecError `OPTION` if `functions` is no object.
 */
export function servedBy(functions: object): ReadonlyMap<string, Served> {
  if (typeof functions !== "object" || functions === null) {
    throw new CodecError("OPTION", "The functions must be given as an object");
  }
  const served = new Map<string, Served>();
  const seen = new Set(["constructor"]);
  for (
    let owner: object | null = functions;
    owner !== null && !Object.hasOwn(owner, "isPrototypeOf");
    owner = Object.getPrototypeOf(owner)
  ) {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(owner))) {
      if (typeof value === "function" && !seen.has(name))
        served.set(name, Function.prototype.bind.call(value, functions));
      seen.add(name);
    }
  }
  return served;
}
