import type { Class } from "@freezethaw/types-serialiser";
import { faultOfResult, hookFailure } from "../failures/failure.ts";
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
  const writers = Object.entries(entries)
    .flatMap(([number, entry]): Numbered[] => (typeof entry === "function" ? [] : [[BigInt(number), entry]]))
    // An object lists its keys in the order of their numbers only from 0 to 2^32 - 2.
    .sort(([a], [b]) => Number(a - b));
  if (writers.length === 0) return undefined;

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
      writers.find(([, entry]) => entry.class?.prototype === prototype) ??
      writers.find(
        (matcher) =>
          matcher[1].matches &&
          !(Array.isArray(instance) && Array.isArray(prototype)) &&
          !isEmptyPrototype(prototype) &&
          call(matcher, "matches", instance),
      );
    return found && [found[0], call(found, "encode", instance)];
  };
}

/** For `exact`: returns what an entry's `decode` gave, or throws a TypeError if that is `undefined` or a promise. */
export function checkDecoded(result: unknown): unknown {
  const fault = faultOfResult(result);
  if (fault === undefined) return result;
  // Nobody will wait for the promise, and its rejection must not end the process.
  Promise.resolve(result).catch(() => {});
  throw new TypeError(`decode ${fault}`);
}
