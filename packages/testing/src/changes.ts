import { builtinKindOf } from "@freezethaw/codec-kit/builtins";
import { printable } from "@freezethaw/codec-kit/text";
import type { CodecError } from "@freezethaw/types-serialiser";
import { adviceOnClass, adviceOnFailure, SAMPLE_CHANGED } from "./advice.ts";
import { ABSENT, isEqual, type Owner, ownersOf, type Place } from "./compare.ts";
import { stepTo } from "./paths.ts";
import { isObject, type Parts, type Snapshot, stateObjectOf } from "./snapshot.ts";
import { type StoredClass, storedClassesOf } from "./stored-classes.ts";

type Rename = readonly [now: string, then: string];

const RECENT_MILLISECONDS = 600_000;

const KEEP_POSITIONS =
  "Put each back in its old position in FREEZE and THAW: add new values at the end, and write null where one is gone.";
const USE_DEFAULT =
  "Old data gets the default, so this sample must have the default too. Put other values in a new sample.";

/** Works out how the classes have changed since a form was stored, and so what to advise. */
export class Changes {
  private readonly classes: ReadonlyMap<object, StoredClass>;
  private readonly movedByMember = new Map<Place, boolean>();

  constructor(
    frozen: unknown,
    private readonly snapshot: Snapshot,
  ) {
    this.classes = storedClassesOf(frozen, snapshot);
  }

  /** For a difference between the sample and this form. */
  adviceOn(place: Place): string {
    if (isRecent(place.expected))
      return "The sample seems to hold the current time. Give it a fixed one, and delete this file, which no run can match.";
    const owners = ownersOf(place, this.snapshot);
    const moved = owners.find((owner) => this.hasMoved(owner));
    if (moved) return `Values of ${moved.parts.name} have changed places. ${KEEP_POSITIONS}`;
    return adviceOnClass(place, this.snapshot) ?? (owners[0] && this.adviceOnMember(owners[0])) ?? SAMPLE_CHANGED;
  }

  /** For this form, if it fails to load at `place`. */
  adviceOnRefusal({ expected }: Place, error: CodecError): string {
    const parts = isObject(expected) ? this.snapshot.partsOf(expected) : undefined;
    const stored = parts?.plan?.fields && this.classes.get(parts.plan.prototype);
    const [rename] = stored && !stored.isMigrated ? renamesIn(parts, stored) : [];
    return rename ? adviceOnRename(parts!, rename, stored!) : adviceOnFailure(error);
  }

  private adviceOnMember(owner: Owner): string | undefined {
    const { parts, plan, member, inner } = owner;
    const stored = this.classes.get(plan.prototype);
    if (stored === undefined) return undefined;
    if (stored.isMigrated)
      return `Mend the function that formerly has for ${printable(stored.name)}.\n${SAMPLE_CHANGED}`;
    const state = stateObjectOf(parts);
    let advice: string | undefined;
    if (plan.fields) advice = adviceOnField(owner, parts, member, stored);
    else if (state) advice = inner && adviceOnField(owner, this.snapshot.partsOf(state), inner, stored);
    else advice = adviceOnPosition(owner, stored);
    return advice ?? `If this value has changed its meaning or its type, ${newName(parts, stored)}.\n${SAMPLE_CHANGED}`;
  }

  /** Whether a frozen value has loaded in another position, or another value in its position. */
  private hasMoved({ parts, plan, member }: Owner): boolean {
    const { snapshot, movedByMember } = this;
    if (plan.fields || this.classes.get(plan.prototype)?.isMigrated) return false;
    const loaded = snapshot.partsOf(member.parent!.actual as object).members;
    const isSame = (value: unknown, other: unknown): boolean =>
      value !== undefined && value !== null && isEqual(value, other, snapshot);
    const hasMoved =
      movedByMember.get(member) ??
      [...parts.members].some(([step, { value: expected }]) => {
        const actual = loaded.get(step)?.value;
        if (step === member.step || isEqual(expected, actual, snapshot)) return false;
        return isSame(member.expected, actual) || isSame(expected, member.actual);
      });
    movedByMember.set(member, hasMoved);
    return hasMoved;
  }
}

/** For a value that is stored by name, in the map of `fields` or in the one object that `FREEZE` returns. */
function adviceOnField({ parts, plan }: Owner, map: Parts, field: Place, stored: StoredClass): string | undefined {
  const { name } = parts;
  const { key } = field;
  if (typeof key !== "string") return undefined;
  const rename = renamesIn(map, stored).find((pair) => pair.includes(key));
  if (rename) return adviceOnRename(parts, rename, stored);
  if (field.expected === ABSENT && plan.fields)
    return `If ${name} no longer has this field, drop it: register the class with a list of fields, or a schema, that leaves it out.`;
  // The message and the cause of an error are stored apart from its fields.
  if (stored.fields.has(key) || (plan.fields?.hasParent && isSet(field))) return undefined;
  const remedy = plan.fields
    ? `The constructor does not run, so give it a default in the class's schema, or register create: () => new ${name}().`
    : "Give it a default in THAW.";
  return `This field of ${name} is new. ${isSet(field) ? "" : `${remedy}\n`}${USE_DEFAULT}`;
}

function adviceOnRename(parts: Parts, [now, then]: Rename, stored: StoredClass): string {
  const [newKey, oldKey] = [now, then].map((key) => (stepTo(key).startsWith(".") ? key : printable(key)));
  const convert = `({ ${newKey}: stored${stepTo(then)}, ...stored })`;
  const remedy =
    parts.kind === "fields"
      ? `the class's schema, as with Zod:\n  z.preprocess((stored: { ${oldKey}?: unknown }) => ${convert}, z.object({ ... }))`
      : `THAW: ${convert}`;
  return `The field ${printable(then)} of ${parts.name} seems to have been renamed ${printable(now)}. Convert it in ${remedy}\nOr ${newName(parts, stored)}.`;
}

/** For a value that is stored by position. */
function adviceOnPosition({ parts, member }: Owner, stored: StoredClass): string | undefined {
  const { name, members } = parts;
  if (stored.count === 1 && stored.fields.size > 0 && !isObject(members.get("[0]")?.value))
    return `${name} was stored with fields, and now has hooks. So ${newName(parts, stored)}.`;
  if (members.size < stored.count) return `${name} has fewer values than were stored. ${KEEP_POSITIONS}`;
  if ((member.key as number) < stored.count) return undefined;
  return `This value of ${name} is new. ${isSet(member) ? "" : "Give it a default in THAW.\n"}${USE_DEFAULT}`;
}

function newName({ name }: Parts, stored: StoredClass): string {
  return `register ${name} with a new name, and formerly: { ${printable(stored.name)}: (model, ...values) => ... } to convert what was stored`;
}

function isSet({ actual }: Place): boolean {
  return actual !== undefined && actual !== ABSENT;
}

/** Pairs each field that the form lacks with one that only the form has, if that held the same value. */
function renamesIn({ members }: Parts, { fields }: StoredClass): Rename[] {
  const gone = new Set([...fields.keys()].filter((key) => !members.has(stepTo(key))));
  return [...members.values()].flatMap(({ key, value }) => {
    if (typeof key !== "string" || fields.has(key)) return [];
    const held = (name: string): boolean => fields.get(name)!.has(isObject(value) ? Object : value);
    const then = [...gone].find(held);
    return then !== undefined && gone.delete(then) ? [[key, then] satisfies Rename] : [];
  });
}

/** Whether this is a time of the last few minutes: a Date, milliseconds, or ISO text. */
function isRecent(value: unknown): boolean {
  const isText = typeof value === "string" && /^\d{4}-\d\d-\d\dT/.test(value);
  const isTime = isText || typeof value === "number" || (isObject(value) && builtinKindOf(value) === "Date");
  return isTime && Math.abs(Date.now() - new Date(value as Date).getTime()) < RECENT_MILLISECONDS;
}
