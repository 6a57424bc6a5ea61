import { builtinKindOf } from "@freezethaw/codec-kit/builtins";
import type { Plan } from "@freezethaw/codec-kit/classes";
import { type Dictionary, isPlainPrototype } from "@freezethaw/codec-kit/shapes";
import { ABSENT, type Comparison, isEqual, type Place } from "./compare.ts";
import { STACK } from "./notation.ts";
import { stepTo } from "./paths.ts";
import { isObject, type Snapshot } from "./snapshot.ts";

// Frozen values show only what a class writes. Its fields and getters may show state that it fails to write.

/** What reading a field or a getter gave. */
interface Reading {
  readonly key: string;
  readonly isMethod: boolean;
  readonly value?: unknown;
  readonly thrown?: { readonly cause: unknown };
}

/** A field or a getter that reads differently on the loaded instance. */
export interface Loss extends Place {
  readonly parent: Place;
  readonly key: string;
  readonly thrown: Reading["thrown"];
}

/** Methods that, like getters, can be called without changing anything. */
const CONVERSIONS = ["toJSON", "toString"];

/** An instance's getters and own fields, by the step that leads to each. Getters go first, as they may set fields. */
export function visibleStateOf(instance: object): Map<string, Reading> {
  const state = new Map<string, Reading>();
  for (const owner of chainOf(instance)) {
    for (const [key, { get, value }] of Object.entries(Object.getOwnPropertyDescriptors(owner))) {
      const isConversion = CONVERSIONS.includes(key) && typeof value === "function";
      const step = isConversion ? `.${key}()` : stepTo(key);
      if ((get || isConversion) && !state.has(step)) state.set(step, read(instance, key, isConversion));
    }
  }
  for (const key of Object.keys(instance)) if (!state.has(stepTo(key))) state.set(stepTo(key), read(instance, key));
  return state;
}

function read(instance: object, key: string, isMethod = false): Reading {
  try {
    if (!(key in instance)) return { key, isMethod, value: ABSENT };
    const member = (instance as Dictionary)[key];
    const value: unknown = isMethod ? (member as () => unknown).call(instance) : member;
    // Nobody waits for a getter's promise, and its rejection must not end the test run.
    if (Object.prototype.toString.call(value) === "[object Promise]") (value as Promise<unknown>).catch(() => {});
    return { key, isMethod, value };
  } catch (cause) {
    return { key, isMethod, thrown: { cause } };
  }
}

/**
 * The fields and getters that work on the sample's instances, and throw on the loaded ones. If no frozen value differs,
 * those that give another value are included. Otherwise they would only repeat that difference.
 */
export function lossesIn({ differences, matches, pairs }: Comparison, snapshot: Snapshot): Loss[] {
  // A form keeps no stacks, and a getter may need one.
  for (const { expected, actual } of matches) {
    if (builtinKindOf(actual as object) === "Error" && (actual as Error).stack === STACK)
      Reflect.set(actual as object, "stack", (expected as Error).stack);
  }
  const isSame = (ours: unknown, theirs: unknown): boolean => isEqual(ours, theirs, snapshot, pairs);
  return matches.flatMap((parent) => {
    const [ours, theirs] = [parent.expected as object, parent.actual as object];
    if (snapshot.partsOf(ours).plan === undefined) return [];
    return [...visibleStateOf(ours)].flatMap(([step, { key, isMethod, value: expected, thrown: threwBefore }]) => {
      const { value: actual, thrown } = read(theirs, key, isMethod);
      // The sample is read again, to leave out getters that depend on the clock or on chance.
      const again = read(ours, key, isMethod);
      if (threwBefore || again.thrown) return [];
      const mayDiffer = differences.length === 0 && isData(expected, snapshot);
      const isLost = thrown || (mayDiffer && !isSame(expected, actual) && isSame(expected, again.value));
      return isLost ? [{ parent, step, key, expected, actual, thrown }] : [];
    });
  });
}

/** Whether the value could be written. Nobody expects a connection or a callback to be. */
function isData(value: unknown, snapshot: Snapshot): boolean {
  if (isObject(value)) return snapshot.partsOf(value).kind !== "opaque";
  return value !== undefined && value !== null && typeof value !== "function" && typeof value !== "symbol";
}

/** Whether the class inherits its `FREEZE` from classes that never mention `key`. */
export function isAddedBySubclass({ prototype, registeredFreeze }: Plan, key: string): boolean {
  const chain = chainOf(prototype);
  const owner = registeredFreeze ? 0 : chain.findIndex((each) => Object.hasOwn(each, "FREEZE"));
  const word = (source: string): boolean => source.split(/[^\w$]+/).includes(key);
  const knows = (parent: object): boolean => Object.hasOwn(parent, key) || word(String(parent.constructor));
  return owner > 0 && !chain.slice(owner).some(knows);
}

/** An object and its prototypes, without `Object.prototype`. */
function chainOf(object: object): object[] {
  return isPlainPrototype(object) ? [] : [object, ...chainOf(Object.getPrototypeOf(object))];
}
