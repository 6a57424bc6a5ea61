import { builtinKindOf } from "@freezethaw/codec-kit/builtins";
import { describeInstance, formOf, freezeBuiltin, hookOf, substitute } from "@freezethaw/codec-kit/classes";
import { Failure, within } from "@freezethaw/codec-kit/failures";
import type { Shape } from "@freezethaw/codec-kit/shapes";
import { type Frozen, isTrue } from "@freezethaw/types-serialiser";
import { brandOf } from "@freezethaw/types-serialiser/internal";
import { REFERENCE, SHARED } from "../syntax.ts";
import type { Encoder } from "./encoder.ts";
import { writeOddPrimitive, writeUnknown } from "./primitives.ts";
import { writeShareable } from "./sharing.ts";
import { type Spliceable, writeSplice } from "./splices.ts";
import { writeFrozen } from "./tags.ts";

/** Writes a class instance, or an array that may be one. It returns false if a hook makes it `undefined`. */
export function writeInstance(
  encoder: Encoder,
  instance: object,
  prototype: object,
  depth: number,
  context: Shape,
): boolean {
  const { settings } = encoder;
  try {
    if (writeOurs(encoder, instance, depth) || writeTagged(encoder, instance, prototype, depth, context)) return true;
    for (const hook of settings.convertBlessed ? CONVERSIONS : []) {
      const method = hookOf(instance, hook);
      if (method) return encoder.value(substitute(instance, hook, method), encoder.descend(depth), context);
    }
  } catch (error) {
    throw within(error, instance);
  }
  if (Array.isArray(instance)) encoder.sharedData(instance, depth, context);
  else if (settings.allowBlessed) encoder.out.null();
  else throw new Failure("UNSUPPORTED", adviceFor(instance, prototype, encoder)).about(describeInstance(instance));
  return true;
}

const CONVERSIONS = ["TO_JSON", "toJSON"] as const;

function adviceFor(instance: object, prototype: object, { settings, freezer }: Encoder): string {
  if (instance instanceof Promise) return "await it first";
  if (brandOf(instance) === "Container") return "await its end(), and use the fragment that gives";
  if (brandOf(instance) === "Frozen" || freezer.canFreeze(instance, prototype, settings.classes))
    return "set allowTags to write frozen objects";
  if (builtinKindOf(instance) !== undefined) return "set preserveTypes to write built-in types";
  if (CONVERSIONS.some((hook) => hookOf(instance, hook))) return "convertBlessed is off";
  return "give it a TO_JSON method, or set allowTags and give it a FREEZE method or register it";
}

/** Writes a singleton or a builder's fragment, from any installed copy. */
function writeOurs(encoder: Encoder, instance: object, depth: number): boolean {
  const brand = brandOf(instance);
  if (brand === "BooleanValue") encoder.out.boolean(isTrue(instance));
  else if (brand === "Fragment") writeSplice(encoder, instance as Spliceable);
  else if (brand !== "ErrorValue") return false;
  else if (!writeOddPrimitive(encoder, undefined, depth)) writeUnknown(encoder, "ERROR");
  return true;
}

/** Writes an instance as a frozen object, if it has that form and the options allow it. */
function writeTagged(encoder: Encoder, instance: object, prototype: object, depth: number, context: Shape): boolean {
  const { allowTags, preserveTypes, classes } = encoder.settings;
  if (allowTags === false) return false;
  const isKept = brandOf(instance) === "Frozen";
  const isOwn = isKept || encoder.freezer.canFreeze(instance, prototype, classes);
  const kind = isOwn || !preserveTypes ? undefined : builtinKindOf(instance);
  if (!isOwn && kind === undefined) return false;
  writeShareable(encoder, instance, () => {
    const form = kind
      ? freezeBuiltin(kind, instance, "JSON")
      : isKept
        ? formOf(instance as Frozen)
        : encoder.freezer.freeze(instance, prototype, classes)!;
    if (form.name === SHARED || form.name === REFERENCE)
      throw new Failure("UNSUPPORTED", "its name is reserved").about("Frozen");
    writeFrozen(encoder, form, depth, context);
    if (!form.cyclic) encoder.sharing?.refuseCycle(instance);
  });
  return true;
}
