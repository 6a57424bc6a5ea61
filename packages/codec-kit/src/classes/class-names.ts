import { quoteIfNeeded } from "../failures/paths.ts";
import { ownClassOf } from "../shapes/plain-objects.ts";

/** The name of the class whose prototype this is, or "" if it has none. A parent's name does not count. */
export function ownNameOf(prototype: object): string {
  const type = ownClassOf(prototype);
  const name: unknown = type && Object.hasOwn(type, "name") && type.name;
  return typeof name === "string" ? name : "";
}

/** What to call an instance in a message. */
export function describeInstance(instance: object): string {
  const prototype: object | null = Object.getPrototypeOf(instance);
  const tag = Object.prototype.toString.call(instance).slice("[object ".length, -1);
  // Some libraries replace a class's prototype, and give each instance its constructor.
  const name = prototype && (ownNameOf(prototype) || ownNameOf(instance));
  if (/^(BigInt|Boolean|Number|String)$/.test(tag) && name === tag) return `a boxed ${tag.toLowerCase()}`;
  // Such a tag says more than the name does, as in Temporal.Instant and Immutable.Map.
  if (/^\w{1,30}\.\w{1,30}$/.test(tag) && Object.hasOwn(prototype ?? {}, Symbol.toStringTag)) return tag;
  if (name) return quoteIfNeeded(name);
  if (tag.endsWith("Generator")) return tag === "Generator" ? "a generator" : "an async generator";
  return tag.includes("Iterator") ? "an iterator" : "an instance of an anonymous class";
}
