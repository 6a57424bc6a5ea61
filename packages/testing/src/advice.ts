import { builtinKindOf } from "@freezethaw/codec-kit/builtins";
import { printable } from "@freezethaw/codec-kit/text";
import { type CodecError, Frozen } from "@freezethaw/types-serialiser";
import { isSameClass, ownersOf, type Place } from "./compare.ts";
import { isObject, type Parts, type Snapshot } from "./snapshot.ts";
import { isAddedBySubclass, type Loss } from "./visible-state.ts";

// The likeliest reason for each problem, and how to mend it. docs/changing.md has the same remedies at length.

export const SAMPLE_CHANGED =
  "If only the sample has changed, or holds something random, rename it: its old forms then need only load. Better, change it back and add another.";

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

/** For a sample that cannot be read back as it is written today. */
export function adviceOnUnreadable({ code }: CodecError): string {
  return code === "UNKNOWN_CLASS"
    ? "Give checkSamples the option classes, as your program gives it."
    : "A class must read what it writes. Its THAW, and any schema, must accept what it freezes.";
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

/** For an object that loads as one of another class, if the reason can be told. */
export function adviceOnClass({ expected, actual }: Place, snapshot: Snapshot): string | undefined {
  if (!isObject(expected) || !isObject(actual)) return undefined;
  const [ours, theirs] = [snapshot.partsOf(expected), snapshot.partsOf(actual)];
  const { name, plan } = ours;
  if (isSameClass(ours, theirs)) return undefined;
  if (actual instanceof Frozen) {
    const old = printable(actual.name);
    if (!plan?.declaration) return `Register ${name} with name: ${old}, and give checkSamples the classes.`;
    return `If ${name} used to be written as ${old}, register it with formerly: [${old}], or keep name: ${old}.\nIf its values have changed too, give formerly: { ${old}: (model, ...values) => ... }.`;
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
