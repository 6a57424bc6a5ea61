import { builtinKindOf } from "@freezethaw/codec-kit/builtins";
import { describeInstance, type FrozenForm, formOf, substitute } from "@freezethaw/codec-kit/classes";
import { Failure, within } from "@freezethaw/codec-kit/failures";
import type { Shape } from "@freezethaw/codec-kit/shapes";
import { type BooleanValue, type Frozen, isTrue } from "@freezethaw/types-serialiser";
import { brandOf } from "@freezethaw/types-serialiser/internal";
import type { Cast } from "../values/casts.ts";
import type { Simple } from "../values/simple.ts";
import type { Tagged } from "../values/tagged.ts";
import { Initial, Major } from "../wire/items.ts";
import { Tag } from "../wire/tags.ts";
import { writeBuiltin, writeUndefined } from "./builtins.ts";
import type { Encoder } from "./encoder.ts";
import { writeCast, writeSimple, writeTagged } from "./wrappers.ts";

/** Writes a class instance, or an array that may be one. */
export function writeInstance(
  encoder: Encoder,
  instance: object,
  prototype: object,
  depth: number,
  context: Shape,
): void {
  let isWritten: boolean;
  try {
    isWritten =
      writeOurs(encoder, instance, depth, context) ||
      writeByHook(encoder, instance, prototype, depth, context) ||
      writeNative(encoder, instance, depth, context);
  } catch (error) {
    throw within(error, instance);
  }
  if (isWritten) return;
  if (Array.isArray(instance)) encoder.array(instance, depth, context);
  else writeUnknown(encoder, describeInstance(instance), adviceFor(instance, prototype, encoder));
}

function adviceFor(instance: object, prototype: object, { settings, freezer }: Encoder): string {
  return settings.forbidObjects && freezer.canFreeze(instance, prototype, settings.classes)
    ? "forbidObjects is set: unset it, or give the class a TO_CBOR method"
    : "give it a FREEZE or TO_CBOR method, or register it";
}

/** Writes a singleton or one of our wrappers, from any installed copy. */
function writeOurs(encoder: Encoder, instance: object, depth: number, context: Shape): boolean {
  const brand = brandOf(instance);
  if (brand === undefined) return false;
  if (brand === "BooleanValue") encoder.out.byte(isTrue(instance as BooleanValue) ? Initial.True : Initial.False);
  else if (brand === "ErrorValue") writeUndefined(encoder);
  else if (brand === "Frozen") writeFrozen(encoder, formOf(instance as Frozen), depth, context);
  else if (brand === "Tagged") writeTagged(encoder, instance as Tagged, depth, context);
  else if (brand === "Simple") writeSimple(encoder, instance as Simple);
  else if (brand === "Cast") writeCast(encoder, (instance as Cast).form, depth, context);
  else return false;
  return true;
}

function writeByHook(encoder: Encoder, instance: object, prototype: object, depth: number, context: Shape): boolean {
  const { TO_CBOR } = instance as { TO_CBOR?: unknown };
  if (typeof TO_CBOR === "function") {
    const inner = encoder.descend(depth);
    encoder.value(substitute(instance, "TO_CBOR", TO_CBOR), inner, context);
    encoder.sharing?.refuseCycle(instance);
    return true;
  }
  const { classes, forbidObjects } = encoder.settings;
  const form = forbidObjects ? undefined : encoder.freezer.freeze(instance, prototype, classes);
  if (form === undefined) return false;
  writeFrozen(encoder, form, depth, context);
  if (!form.cyclic) encoder.sharing?.refuseCycle(instance);
  return true;
}

function writeNative(encoder: Encoder, instance: object, depth: number, context: Shape): boolean {
  const kind = builtinKindOf(instance);
  if (kind !== undefined) writeBuiltin(encoder, kind, instance, depth, context);
  return kind !== undefined;
}

/** Writes tag 26: the class's name, then the values. */
export function writeFrozen(
  encoder: Encoder,
  { name, values, indexed }: FrozenForm,
  depth: number,
  context: Shape,
): void {
  if (encoder.settings.forbidObjects) {
    writeUnknown(encoder, "the value", "it is written as a frozen object, and forbidObjects is set");
    return;
  }
  const { length } = values;
  const inner = encoder.open(Major.Array, 1 + length, encoder.tag(Tag.PerlObject, depth));
  const valueContext = encoder.className(name, context);
  let i = 0;
  try {
    for (; i < length; i++) encoder.value(values[i], inner, valueContext);
  } catch (error) {
    throw within(error, undefined, indexed ? i : undefined);
  }
}

/** Fails for a value that has no form, or with `allowUnknown` writes undefined. */
export function writeUnknown(encoder: Encoder, subject: string, advice: string): void {
  if (!encoder.settings.allowUnknown) throw new Failure("UNSUPPORTED", advice).about(subject);
  encoder.out.byte(Initial.Undefined);
}
