import type { Plan } from "@freezethaw/codec-kit/classes";
import type { Path } from "@freezethaw/types-serialiser";
import { STACK } from "./notation.ts";
import { stepTo } from "./paths.ts";
import { isObject, type Member, type Parts, type Snapshot } from "./snapshot.ts";

/** Stands for a member that one side lacks. */
export const ABSENT: unique symbol = /* @__PURE__ */ Symbol("absent");

/** One position in a sample, with what the sample has there and what was loaded there. */
export interface Place {
  readonly parent?: Place | undefined;
  /** The step from the parent. At the root it is the sample's name. */
  readonly step: string;
  readonly key?: Member["key"] | undefined;
  readonly expected: unknown;
  readonly actual: unknown;
  /** `pathOf` keeps its result here. */
  path?: string;
}

/** An instance of the user's that a place lies in. */
export interface Owner {
  readonly parts: Parts;
  readonly plan: Plan;
  /** The field or the frozen value that leads to the place. */
  readonly member: Place;
  /** The next place on the way there, unless that member is the place itself. */
  readonly inner: Place | undefined;
}

/** For each object of a sample, those that it has been compared with. */
export type Pairs = Map<object, Set<object>>;

export interface Comparison {
  /** Where the classes or the frozen values differ. */
  readonly differences: Place[];
  /** Where both sides have an object of the same class. */
  readonly matches: Place[];
  readonly pairs: Pairs;
}

/**
 * Compares classes and frozen values all the way down, except in the pairs that are known to be `equal`. It does not
 * matter whether an object is shared or repeated, since only some formats keep that.
 */
export function compare(root: Place, snapshot: Snapshot, equal?: Pairs): Comparison {
  const comparison: Comparison = { differences: [], matches: [], pairs: new Map() };
  const { differences, matches, pairs } = comparison;
  const queue = [root];
  // Breadth first, so that each object on a cycle is reported by its shortest path.
  for (const place of queue) {
    const { expected, actual } = place;
    if (Object.is(expected, actual)) continue;
    if (!isObject(expected) || !isObject(actual)) {
      if (!areEquivalent(place, snapshot)) differences.push(place);
      continue;
    }
    const partners = pairs.get(expected) ?? new Set();
    if (partners.has(actual) || equal?.get(expected)?.has(actual)) continue;
    pairs.set(expected, partners.add(actual));

    const [ours, theirs] = [snapshot.partsOf(expected), snapshot.partsOf(actual)];
    if (!isSameClass(ours, theirs) || ours.content !== theirs.content) {
      differences.push(place);
      continue;
    }
    matches.push(place);
    for (const [step, { key }] of new Map([...ours.members, ...theirs.members])) {
      queue.push({ parent: place, step, key, expected: valueAt(ours, step), actual: valueAt(theirs, step) });
    }
  }
  return comparison;
}

export function isEqual(expected: unknown, actual: unknown, snapshot: Snapshot, equal?: Pairs): boolean {
  return compare({ step: "", expected, actual }, snapshot, equal).differences.length === 0;
}

/** The place in a sample that a codec's path leads to. Its `expected` is `ABSENT` if the sample has no such place. */
export function placeAt(root: Place, path: Path, snapshot: Snapshot): Place {
  return path.reduce((parent: Place, key) => {
    const step = stepTo(key);
    const expected = isObject(parent.expected) ? valueAt(snapshot.partsOf(parent.expected), step) : ABSENT;
    return { parent, step, key, expected, actual: ABSENT };
  }, root);
}

/** Built-in classes are compared by name, since a test runner may give each test a realm of its own. */
export function isSameClass(ours: Parts, theirs: Parts): boolean {
  return ours.kind === theirs.kind && ours.name === theirs.name && ours.plan === theirs.plan;
}

/** The instances that a place lies in, the nearest first. */
export function ownersOf(member: Place, snapshot: Snapshot, inner?: Place): Owner[] {
  if (member.parent === undefined) return [];
  const parts = snapshot.partsOf(member.parent.expected as object);
  const outer = ownersOf(member.parent, snapshot, member);
  return parts.plan ? [{ parts, plan: parts.plan, member, inner }, ...outer] : outer;
}

function valueAt({ members }: Parts, step: string): unknown {
  return members.has(step) ? members.get(step)!.value : ABSENT;
}

/** Whether two values that are not the same, and not both objects, count as equal. */
function areEquivalent({ expected, actual, key }: Place, { stacks }: Snapshot): boolean {
  const isStack = (value: unknown): boolean => value === STACK || stacks.has(value as string);
  // A compiler's settings decide whether an optional field is absent or `undefined`.
  const isUnset = (value: unknown): boolean => value === undefined || value === ABSENT;
  if (typeof key === "string" && isUnset(expected) && isUnset(actual)) return true;
  if (typeof expected === "function") return typeof actual === "function";
  return [expected, actual].some(isStack) && (key === "stack" || [expected, actual].every(isStack));
}
