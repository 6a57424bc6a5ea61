import type { Class } from "@freezethaw/types-serialiser";
import { hookFailure } from "../failures/failure.ts";
import { isEmptyPrototype } from "../shapes/plain-objects.ts";
import { describeInstance } from "./class-names.ts";

// The instances that CBOR's `tags` and MessagePack's `extensions` write under numbers of their own.

/** An entry that both writes and reads. It has either `class` or `matches`. */
export interface TwoWayEntry {
  readonly class?: Class | undefined;
  readonly matches?: ((instance: object) => unknown) | undefined;
  readonly encode: (instance: object) => unknown;
  readonly decode: unknown;
}

/** By number: a reader, or an entry that writes too. */
export type Entries = Readonly<Record<string, TwoWayEntry | ((...parameters: never[]) => unknown)>>;

type Numbered = readonly [number: bigint, TwoWayEntry];

/**
 * Gives the number and the content that an instance is written as, if an entry applies to it. The entry for its exact
 * class goes first, and then the matchers in the order of their numbers.
 */
export type EntryEncoder = (instance: object, prototype: object) => [number: bigint, content: unknown] | undefined;

/** It is `undefined` if no entry writes. `noun` is what the numbers are of. */
export function entryEncoder(entries: Entries, noun: string): EntryEncoder | undefined {
  const byPrototype = new Map<object, Numbered>();
  const matchers: Numbered[] = [];
  for (const [number, entry] of Object.entries(entries)) {
    if (typeof entry === "function") continue;
    if (entry.class) byPrototype.set(entry.class.prototype, [BigInt(number), entry]);
    else matchers.push([BigInt(number), entry]);
  }
  if (byPrototype.size + matchers.length === 0) return undefined;
  // An object lists its keys in the order of their numbers only from 0 to 2^32 - 2.
  matchers.sort(([a], [b]) => Number(a - b));

  const call = ([number, entry]: Numbered, name: "matches" | "encode", instance: object): unknown => {
    const hook = entry[name]!;
    try {
      return hook(instance);
    } catch (cause) {
      throw hookFailure(`${name} of ${noun} ${number}`, cause).about(describeInstance(instance));
    }
  };
  return (instance, prototype) => {
    // Plain data from another realm is no instance. Only a realm's `Array.prototype` is both a prototype and an array.
    const found =
      byPrototype.get(prototype) ??
      matchers.find(
        (matcher) =>
          !(Array.isArray(instance) && Array.isArray(prototype)) &&
          !isEmptyPrototype(prototype) &&
          call(matcher, "matches", instance),
      );
    return found && [found[0], call(found, "encode", instance)];
  };
}
