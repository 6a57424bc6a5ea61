import type { Class } from "@freezethaw/types-serialiser";
import { builtinKindOf } from "../builtins/kinds.ts";
import { quoteIfOdd } from "../failures/paths.ts";

/** The name of the class whose prototype this is, or "" if it has none. A parent's name does not count. */
export function ownNameOf(prototype: object): string {
  const type = ownClassOf(prototype);
  const name: unknown = type !== undefined && Object.hasOwn(type, "name") && type.name;
  return typeof name === "string" ? name : "";
}

export function ownClassOf(prototype: object): Class | undefined {
  const type: unknown = Object.getOwnPropertyDescriptor(prototype, "constructor")?.value;
  return typeof type === "function" ? type : undefined;
}

/** What to call an instance in a message. */
export function describeInstance(instance: object): string {
  const prototype: object | null = Object.getPrototypeOf(instance);
  if (builtinKindOf(instance) === "Boxed") return `a boxed ${ownNameOf(prototype!).toLowerCase()}`;
  // Such a tag says more than the name does, as in Temporal.Instant and Immutable.Map.
  const tag: unknown = prototype && Object.getOwnPropertyDescriptor(prototype, Symbol.toStringTag)?.value;
  if (typeof tag === "string" && /^\w{1,30}\.\w{1,30}$/.test(tag)) return tag;
  // Some libraries replace a class's prototype, and give each instance its constructor.
  const name = prototype && (ownNameOf(prototype) || ownNameOf(instance));
  return name ? quoteIfOdd(name) : "an instance of an anonymous class";
}
