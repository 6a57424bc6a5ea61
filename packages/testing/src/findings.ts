import { inspect } from "node:util";
import { builtinKindOf } from "@freezethaw/codec-kit/builtins";
import { formatPath } from "@freezethaw/codec-kit/failures";
import { printable } from "@freezethaw/codec-kit/text";
import { type CodecError, Frozen } from "@freezethaw/types-serialiser";
import { pathOfIssue } from "@freezethaw/types-serialiser/internal";
import { ABSENT, isEqual, type Place } from "./compare.ts";
import { literalOf } from "./paths.ts";
import { isObject, type Snapshot, stateObjectOf } from "./snapshot.ts";
import { type Loss, visibleStateOf } from "./visible-state.ts";

// What is wrong, in words. advice.ts says what to do about it.

const MAX_VALUE_LENGTH = 80;
/** A codec's message: what it could not encode, then a position that may hold quoted keys, then the reason. */
const MESSAGE = /^Cannot (?:encode (.*?)(?= at |: )|decode)(?:"(?:[^"\\]|\\.)*"|[^":])*: (.*)$/s;

/** Such as `order.lines[0].quantity loads as undefined, but the sample has 2.` */
export function describeDifference(place: Place | Loss, snapshot: Snapshot): string {
  const path = pathOf(place, snapshot);
  if ("thrown" in place && place.thrown)
    return `${path} works on the sample, but now throws ${show(place.thrown.cause)}`;
  const [expected, actual] = excerpts(describe(place.expected, snapshot), describe(place.actual, snapshot));
  const owner = place.parent && snapshot.partsOf(place.parent.expected as object);
  const position = owner?.kind === "hooks" && !("thrown" in place) ? ` (value ${place.key} of ${owner.name})` : "";
  const loaded = place.actual === ABSENT ? "is missing" : `loads as ${actual}`;
  return `${path}${position} ${loaded}, but the sample has ${expected}.`;
}

/** Why a sample could not be written or read. The position in the bytes is left out, since the user never sees them. */
export function describeFailure(path: string, error: CodecError): string {
  const [, subject, reason = error.message] = MESSAGE.exec(error.message) ?? [];
  const issues = error.issues?.map((issue) => {
    const inside = formatPath(pathOfIssue(issue));
    return inside === "" ? issue.message : `${inside}: ${issue.message}`;
  });
  const detailed = reason
    .replace(`in ${formatPath(error.path ?? [])}, `, "")
    .replace(/: see the cause$/, () => ` ${show(error.cause)}`)
    .replace(/ refuses .*: see the issues$/, () => ` refuses it (${issues?.join("; ")})`)
    .replace(/^exact is set, and /, "");
  const failed = subject === undefined ? "cannot be loaded" : `(${subject}) cannot be written`;
  return `${path} ${failed.replace("(the value) ", "")}: ${detailed}.`;
}

export function pathOf(place: Place, snapshot: Snapshot): string {
  if (place.parent === undefined) return place.step;
  place.path ??= pathOf(place.parent, snapshot) + (namedStep(place, snapshot) ?? place.step);
  return place.path;
}

/** A frozen value has only a position. If just one field or getter gives that value, its name says more. */
function namedStep({ parent, key, expected }: Place, snapshot: Snapshot): string | undefined {
  const instance = parent!.expected;
  if (typeof key !== "number" || !isObject(instance) || snapshot.partsOf(instance).kind !== "hooks") return undefined;
  if (stateObjectOf(snapshot.partsOf(instance))) return "";
  if (expected === undefined || expected === null) return undefined;
  const state = [...visibleStateOf(instance)];
  const same = state.filter(([step, { value }]) => !step.endsWith(")") && isEqual(expected, value, snapshot));
  return same.length === 1 ? same[0]![0] : undefined;
}

function describe(value: unknown, snapshot: Snapshot): string {
  if (value === ABSENT) return "nothing there";
  if (!isObject(value)) return typeof value === "function" ? "a function" : literalOf(value);
  if (value instanceof Frozen) return `the unknown class ${printable(value.name)}`;
  const { kind, name, content } = snapshot.partsOf(value);
  const builtin = builtinKindOf(value);
  if (kind === "leaf" && builtin === undefined) return `${name} ${content}`;
  if (kind !== "leaf" && (kind !== "container" || builtin === "Error")) return `an instance of ${name}`;
  return inspect(value, {
    depth: 0,
    compact: true,
    breakLength: Infinity,
    maxArrayLength: kind === "leaf" ? null : 10,
  });
}

/** Shortens two long texts to the part where they first differ. */
function excerpts(...texts: [string, string]): string[] {
  const [first, second] = texts;
  let same = 0;
  while (same < first.length && first[same] === second[same]) same++;
  const start = same < MAX_VALUE_LENGTH - 10 ? 0 : same - 20;
  const end = start + MAX_VALUE_LENGTH;
  return texts.map((text) => `${start > 0 ? "..." : ""}${text.slice(start, end)}${text.length > end ? "..." : ""}`);
}

function show(thrown: unknown): string {
  const { name, message } = Object(thrown) as Partial<Error>;
  return typeof message === "string" ? `${name}: ${message.replace(/\s*\n\s*/g, " ")}` : inspect(thrown);
}
