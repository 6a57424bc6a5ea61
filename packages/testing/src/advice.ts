import { builtinKindOf } from "@freezethaw/codec-kit/builtins";
import type { Plan } from "@freezethaw/codec-kit/classes";
import { printable } from "@freezethaw/codec-kit/text";
import { type CodecError, Frozen } from "@freezethaw/types-serialiser";
import { ABSENT, isEqual, isSameClass, type Place } from "./compare.ts";
import { stepTo } from "./paths.ts";
import { isObject, type Parts, type Snapshot } from "./snapshot.ts";
import { isDictionary, type StoredClass } from "./stored-classes.ts";
import { isAddedBySubclass, type Loss } from "./visible-state.ts";

// The likeliest reason for each problem, and how to mend it. docs/changing.md has the same remedies at length.

/** An instance of the user's, and the place among its members through which a difference is reached. */
interface Owner {
  readonly parts: Parts;
  readonly plan: Plan;
  readonly member: Place;
}

const RECENT_MILLISECONDS = 600_000;

const KEEP_POSITIONS =
  "Put each back in its old position in FREEZE and THAW: add new values at the end, and write null where one is gone.";
const SAMPLE_CHANGED =
  "If it is the sample that has changed, change it back, and add the new one under another name. A sample must hold nothing random.";

/** For a difference between a sample and what comes back when it is written today. */
export function adviceOnRoundTrip(place: Place, snapshot: Snapshot): string {
  const [owner] = ownersOf(place, snapshot);
  const advice = adviceOnClass(place, snapshot);
  if (advice || !owner) return advice ?? "Check the options that change what is read, such as tags, maps and schema.";
  const { parts, plan } = owner;
  if (plan.fields)
    return `Let the schema or the setters of ${parts.name} keep this field, and leave its value as it is.`;
  return `THAW of ${parts.name} must restore each value that FREEZE returns, in the same order. FREEZE must give the same values each time.`;
}

/** For a difference between a sample and one of its stored forms. */
export function adviceOnStored(place: Place, snapshot: Snapshot, classes: ReadonlyMap<object, StoredClass>): string {
  if (isRecent(place.expected)) {
    return "The sample seems to hold the current time. Give it a fixed one, and delete this file, which no run can match.";
  }
  const owners = ownersOf(place, snapshot);
  const moved = owners.find((owner) => !classes.get(owner.plan.prototype)?.isMigrated && hasMoved(owner, snapshot));
  if (moved) return `Values of ${moved.parts.name} have changed places. ${KEEP_POSITIONS}`;
  const [owner] = owners;
  const stored = owner && classes.get(owner.plan.prototype);
  return adviceOnClass(place, snapshot) ?? (stored ? adviceOnMember(owner, stored) : SAMPLE_CHANGED);
}

/** For a field or a getter whose state does not come back. */
export function adviceOnLoss({ parent, key, thrown }: Loss, snapshot: Snapshot): string {
  const { name, plan } = snapshot.partsOf(parent.expected as object) as Required<Parts>;
  const fields = plan.declaration?.fields;
  if (fields === true || (fields && thrown)) {
    return `${name} has state that fields does not restore, such as a #private member. Give it FREEZE and THAW, or list its getters and setters in fields and give create.`;
  }
  if (fields) return `If it should be stored, add it to the fields of ${name}.`;
  if (isAddedBySubclass(plan, key)) {
    return `${name} inherits a FREEZE that does not know the state which it adds. Give it a FREEZE and a THAW of its own.`;
  }
  return `If it should be stored, return it from FREEZE of ${name}, and restore it in THAW.`;
}

/** For a stored form that does not load at all. */
export function adviceOnFailure({ code }: CodecError): string {
  const newName = "Or give the class a new name, and give formerly a function that reads the old one.";
  switch (code) {
    case "UNKNOWN_CLASS":
      return "If the class was renamed, list its old name in formerly. If it is gone, give formerly a function that makes what has replaced it.";
    case "SCHEMA":
      return `The schema must accept what was stored: give a new field a default, and convert a renamed one before it is checked.\n${newName}`;
    case "HOOK":
      return `The class must accept what was stored: give a new value a default in THAW, and do not move between hooks and fields under one name.\n${newName}`;
    default:
      return "Give checkSamples the options with which this data is read.";
  }
}

function adviceOnClass({ expected, actual }: Place, snapshot: Snapshot): string | undefined {
  if (!isObject(expected) || !isObject(actual)) return undefined;
  const [ours, theirs] = [snapshot.partsOf(expected), snapshot.partsOf(actual)];
  const { name, plan } = ours;
  if (isSameClass(ours, theirs)) return undefined;
  if (actual instanceof Frozen) {
    const old = printable(actual.name);
    return `If ${name} used to be written as ${old}, register it with formerly: [${old}]. If its values have changed too, give formerly: { ${old}: (model, ...values) => ... }.`;
  }
  if (theirs.kind === "opaque") return `What was loaded cannot be written again. Check what THAW gives to ${name}.`;
  if (name === "Buffer") return 'Bytes are read as a Uint8Array. Use one in the sample, or set byteStrings: "buffer".';
  if (!plan && builtinKindOf(expected) === "Error" && !(name in globalThis)) {
    return `An error keeps its class only if that is registered. Register ${name} with fields: true.`;
  }
  if (plan && theirs.plan && Object.prototype.isPrototypeOf.call(theirs.plan.prototype, expected)) {
    return `Make the instance with new this(...) in THAW, so that a subclass comes back as itself.\n${SAMPLE_CHANGED}`;
  }
  return undefined;
}

function adviceOnMember({ parts, plan, member }: Owner, stored: StoredClass): string {
  const { name, members } = parts;
  const { key, expected, actual } = member;
  if (stored.isMigrated) return `Mend the function that formerly has for ${printable(stored.name)}.\n${SAMPLE_CHANGED}`;
  const newName = `register ${name} with a new name, and formerly: { ${printable(stored.name)}: (model, ...values) => ... } to convert what was stored`;
  const hasDefault = actual !== undefined && actual !== ABSENT;
  const useDefault = `The default is what old data gets, so this sample must have it too. Put other values in a new sample.`;

  if (plan.fields && typeof key === "string") {
    const [now, then] = renamesIn(parts, stored).find((pair) => pair.includes(key)) ?? [];
    if (now !== undefined && then !== undefined) {
      return `The field ${printable(then)} of ${name} seems to have been renamed ${printable(now)}. Convert it in the class's schema, as with Zod:\n  schema: z.preprocess((stored) => ({ ${stepTo(now).replace(/^\./, "")}: stored${stepTo(then)}, ...stored }), z.object({ ... }))\nOr ${newName}.`;
    }
    if (expected === ABSENT) {
      return `If ${name} no longer has this field, drop it: register the class with a list of fields, or a schema, that leaves it out.`;
    }
    if (!stored.fields.has(key) && !hasDefault) {
      return `This field of ${name} is new, and the constructor does not run. Give it a default in the class's schema, or register create: () => new ${name}().\n${useDefault}`;
    }
    if (!stored.fields.has(key) && !plan.fields.hasParent) return `This field of ${name} is new. ${useDefault}`;
  } else if (!plan.fields) {
    if (stored.count === 1 && stored.fields.size > 0 && !isDictionary(members.get("[0]")?.value)) {
      return `${name} was stored with fields, and now has hooks. So ${newName}.`;
    }
    if (members.size < stored.count) return `${name} has fewer values than were stored. ${KEEP_POSITIONS}`;
    if ((key as number) >= stored.count) {
      return `This value of ${name} is new. ${hasDefault ? "" : "Give it a default in THAW.\n"}${useDefault}`;
    }
  }
  return `If this value has changed its meaning or its type, ${newName}.\n${SAMPLE_CHANGED}`;
}

/** Pairs each field that the form lacks with one that only the form has, if that held the same value. */
function renamesIn({ members }: Parts, { fields }: StoredClass): [now: string, then: string][] {
  const gone = new Set([...fields.keys()].filter((key) => !members.has(stepTo(key))));
  return [...members.values()].flatMap(({ key, value }) => {
    if (typeof key !== "string" || fields.has(key)) return [];
    const isSame = (old: unknown): boolean => (isObject(value) ? isObject(old) : Object.is(old, value));
    const then = [...gone].find((name) => fields.get(name)!.some(isSame));
    return then !== undefined && gone.delete(then) ? [[key, then] as [string, string]] : [];
  });
}

/** Whether a frozen value has loaded in another position, or another value in its position. */
function hasMoved({ parts, member }: Owner, snapshot: Snapshot): boolean {
  if (parts.kind !== "hooks") return false;
  const isAt = (value: unknown, other: unknown): boolean =>
    value !== undefined && value !== null && isEqual(value, other, snapshot);
  const loaded = snapshot.partsOf(member.parent!.actual as object).members;
  return [...parts.members].some(([step, { value: expected }]) => {
    const actual = loaded.get(step)?.value;
    const isDisplaced = isAt(member.expected, actual) || isAt(expected, member.actual);
    return isDisplaced && step !== member.step && !isEqual(expected, actual, snapshot);
  });
}

/** The instances that a place lies in, the nearest first. */
function ownersOf(member: Place, snapshot: Snapshot): Owner[] {
  if (member.parent === undefined) return [];
  const parts = snapshot.partsOf(member.parent.expected as object);
  const outer = ownersOf(member.parent, snapshot);
  return parts.plan ? [{ parts, plan: parts.plan, member }, ...outer] : outer;
}

/** Whether this is a time of the last few minutes: a Date, milliseconds, or ISO text. */
function isRecent(value: unknown): boolean {
  const isTime = isObject(value) ? builtinKindOf(value) === "Date" : /^\d{13}$|^\d{4}-\d\d-\d\dT/.test(String(value));
  return isTime && typeof value !== "bigint" && Math.abs(Date.now() - +new Date(value as Date)) < RECENT_MILLISECONDS;
}
