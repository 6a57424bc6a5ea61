import { type BuiltinKind, builtinKindOf } from "@freezethaw/codec-kit/builtins";
import {
  adviceFor,
  type Classification,
  type Conversion,
  canFreeze,
  checkLosses,
  classify,
  convert,
  describeInstance,
  type FrozenForm,
  formOf,
  freezeBuiltin,
  hasHook,
  layoutFor,
  type Plan,
  type Precedence,
  reportLoss,
} from "@freezethaw/codec-kit/classes";
import { Failure, within } from "@freezethaw/codec-kit/failures";
import type { Context, Dictionary } from "@freezethaw/codec-kit/shapes";
import { type Frozen, isTrue } from "@freezethaw/types-serialiser";
import type { Settings } from "../options.ts";
import { encodeHeader } from "../predictions.ts";
import { REFERENCE, SHARED } from "../syntax.ts";
import type { Encoder } from "./encoder.ts";
import { writeOtherPrimitive, writeRawJson, writeUnknown } from "./primitives.ts";
import { enterShareable, leaveShareable, Visit } from "./sharing.ts";
import { type Spliceable, writeSplice } from "./splices.ts";
import { closeFrozen, openFrozen, separateValue, writeFrozen } from "./tags.ts";

/** What is written: plain JSON, or frozen objects too, or built-in types as well. */
const enum Level {
  Plain,
  Tags,
  Types,
}

/** Indexed by `Level`, and then by whether `convertBlessed` is on. */
let precedences: Precedence[][] | undefined;

function precedenceOf({ allowTags, preserveTypes, convertBlessed }: Settings): Precedence {
  precedences ??= [Level.Plain, Level.Tags, Level.Types].map((level) => {
    const brands = ["BooleanValue", "ErrorValue", "Fragment"] as const;
    const ways = (["FREEZE", "builtin"] as const).slice(0, level);
    return [ways, [...ways, "TO_JSON", "toJSON"] as const].map((all) => ({
      brands: level === Level.Plain ? brands : [...brands, "Frozen"],
      ways: all,
      kindOf: builtinKindOf,
    }));
  });
  return precedences[preserveTypes ? Level.Types : allowTags ? Level.Tags : Level.Plain]![convertBlessed ? 1 : 0]!;
}

/** Writes a class instance, or an array or object that may be one. It returns false if a hook makes it `undefined`. */
export function writeInstance(encoder: Encoder, instance: object, depth: number, context: Context): boolean {
  const { settings } = encoder;
  const plan = encoder.planner.planFor(Object.getPrototypeOf(instance) ?? Object.prototype, context);
  const as = classify(instance, plan, precedenceOf(settings));
  checkLosses(instance, as, plan, settings);
  if (!settings.allowTags && plan.declaration && as !== "unknown") warnOfPlainJson(instance, settings);
  switch (as) {
    case "FREEZE":
      writeShareable(encoder, instance, as, plan, depth, context);
      break;
    case "TO_JSON":
    case "toJSON":
      return writeConverted(encoder, instance, as, depth, context);
    case "Array":
    case "Object":
      encoder.data(instance, depth, context);
      break;
    case "raw JSON":
      writeRawJson(encoder, (instance as { rawJSON: string }).rawJSON);
      break;
    case "BooleanValue":
      encoder.out.boolean(isTrue(instance));
      break;
    case "ErrorValue":
      if (!writeOtherPrimitive(encoder, undefined, depth)) writeUnknown(encoder, "ERROR");
      break;
    case "Fragment":
      writeSplice(encoder, instance as Spliceable);
      break;
    case "unknown":
      if (settings.allowBlessed && !settings.exact) encoder.out.null();
      else throw new Failure("UNSUPPORTED", advice(instance, plan, settings)).about(describeInstance(instance));
      break;
    default:
      writeShareable(encoder, instance, as, plan, depth, context);
  }
  return true;
}

/** Whoever registers a class expects its instances to come back. */
function warnOfPlainJson(instance: object, settings: Settings): void {
  reportLoss(instance, settings, () => ["plain JSON has no classes, even registered ones", "set preserveTypes"]);
}

function writeConverted(
  encoder: Encoder,
  instance: object,
  hook: Conversion,
  depth: number,
  context: Context,
): boolean {
  try {
    return encoder.value(convert(instance, hook), encoder.descend(depth), context);
  } catch (error) {
    throw within(error, instance);
  }
}

function advice(instance: object, plan: Plan, { allowTags, exact }: Settings): string {
  if (plan.brand === "Container") return "await its end(), and use the fragment that gives";
  if (plan.brand === "Frozen" || canFreeze(instance, plan)) return "set preserveTypes to write frozen objects";
  if (builtinKindOf(instance) !== undefined) return "set preserveTypes to write built-in types";
  if (!exact && (hasHook(instance, "TO_JSON") || hasHook(instance, "toJSON"))) return "convertBlessed is off";
  const ways = allowTags
    ? "give it a FREEZE method,"
    : "give it a TO_JSON method, or set preserveTypes and give it a FREEZE method";
  return adviceFor(instance, plan, `${ways} or register it`);
}

/** Writes a frozen object, or a reference to one that was written before. */
function writeShareable(
  encoder: Encoder,
  instance: object,
  as: Classification,
  plan: Plan,
  depth: number,
  context: Context,
): void {
  const visit = enterShareable(encoder, instance);
  if (visit === Visit.Referred) return;
  if (as === "FREEZE") writeByPlan(encoder, instance, plan, depth, context);
  else writeFrozen(encoder, unplannedForm(encoder, instance, as), instance, depth, context);
  leaveShareable(encoder, visit);
}

function unplannedForm(encoder: Encoder, instance: object, as: Classification): FrozenForm {
  if (as !== "Frozen") return freezeBuiltin(as as BuiltinKind, instance, "JSON", encoder.settings);
  const form = formOf(instance as Frozen, encoder);
  if (form.name === SHARED || form.name === REFERENCE)
    throw new Failure("UNSUPPORTED", "its name is reserved").about("Frozen");
  return form;
}

function writeByPlan(encoder: Encoder, instance: object, plan: Plan, depth: number, context: Context): void {
  if (plan.writesAsObject) {
    const layout = layoutFor(plan, 1, encodeHeader);
    const inner = openFrozen(encoder, plan.name, layout, 1, depth);
    separateValue(encoder, 0);
    encoder.properties(instance as Dictionary, inner, layout?.contexts[0] ?? context);
    closeFrozen(encoder);
  } else {
    const values = plan.freeze(instance)!;
    writeFrozen(encoder, plan.formOf(values), instance, depth, context, layoutFor(plan, values.length, encodeHeader));
  }
  if (!plan.isCyclic) encoder.sharing?.refuseCycle(instance, plan);
}
