import type { Frozen } from "@freezethaw/types-serialiser";
import { quote } from "@freezethaw/types-serialiser/internal";
import { FOR_ANY_PEER, isAvailable } from "../../builtins/form.ts";
import { builtinNamed } from "../../builtins/reserved-forms.ts";
import type { Fields } from "../fields/fields.ts";
import { hasHiddenState, hidesState } from "../fields/hidden-state.ts";
import { isCode, memberOf } from "../fields/restoring.ts";
import type { Plan } from "../plan.ts";
import { canThaw } from "../registries/known-classes.ts";
import type { ClassSettings } from "../settings.ts";
import { holeIn, symbolAmong, symbolKeysOf } from "./data.ts";
import { type Loss, refuseLoss, reportLoss } from "./report.ts";
import { thawsAsParent } from "./trial.ts";

// What is lost of an object that is written as a name and some values.

/** What is found out once about a class, from its first instance. */
export interface ClassLosses {
  readonly thawsAsParent: boolean;
  /** What an instance that is rebuilt from its fields would lack. */
  readonly hidden: Loss | undefined;
  /** Why a decoder with the same classes could not thaw it. */
  readonly unreadable: Loss | undefined;
  /** The fields that `create` gives an instance. They are looked for only under `exact`. */
  createdKeys?: readonly string[];
}

const INHERITED_THAW: Loss = [
  "its class inherits a THAW that makes an instance of another class",
  "give the class a THAW of its own, or write new this(...) in the inherited one",
];

const HIDDEN_STATE: Loss = [
  "its state is private or native, which fields does not see",
  "register its class with freeze and thaw instead",
];

const PRIVATE_METHODS: Loss = [
  "only its constructor can add its private methods",
  "register its class with create too",
];

export function checkPlanned(instance: object, plan: Plan, settings: ClassSettings): void {
  if (plan.isLossless && !settings.exact) return;
  plan.losses ??= lossesOfClass(instance, plan);
  const { thawsAsParent, hidden, unreadable } = plan.losses;
  plan.isLossless = !thawsAsParent && !hidden && !unreadable;
  if (unreadable && reportsUnreadable(settings)) reportLoss(instance, settings, () => unreadable);
  if (thawsAsParent) reportLoss(instance, settings, () => INHERITED_THAW);
  if (hidden && settings.preserveTypes) reportLoss(instance, settings, () => hidden);
  if (settings.exact && plan.fields) refuseLoss(instance, settings, fieldsLoss(instance, plan));
}

function lossesOfClass(instance: object, plan: Plan): ClassLosses {
  const { declaration, known } = plan;
  let unreadable: Loss | undefined;
  if (declaration && !canThaw(declaration))
    unreadable = ["its class has no THAW", "give it one, or register it with thaw"];
  else if (!declaration && known.isGiven) unreadable = ["its class is not among the classes", "add it"];
  let hidden: Loss | undefined;
  if (plan.fields && hidesState(declaration!))
    hidden = hasHiddenState(plan.prototype, true) ? HIDDEN_STATE : PRIVATE_METHODS;
  return { thawsAsParent: thawsAsParent(instance, plan), hidden, unreadable };
}

/** A reader that keeps unknown classes loses nothing, and the other end of a channel has classes of its own. */
function reportsUnreadable(settings: ClassSettings): boolean {
  return settings.exact ?? (!!settings.preserveTypes && settings.unknownClass !== "keep" && !settings[FOR_ANY_PEER]);
}

function fieldsLoss(instance: object, plan: Plan): Loss | undefined {
  const shadowing = shadowingKeyOf(instance, plan.fields!);
  if (shadowing !== undefined) {
    return [
      `its field ${quote(shadowing)} hides a getter or method, and would not be restored`,
      "list the other fields, or register its class with freeze and thaw",
    ];
  }
  const deleted = createdKeysOf(plan).find((key) => !Object.hasOwn(instance, key));
  if (deleted !== undefined) {
    return [`it lacks the field ${quote(deleted)}, which create would add`, "set the field, if only to undefined"];
  }
  return (
    (Array.isArray(instance) ? holeIn(instance) : undefined) ??
    (plan.declaration!.fields === true ? symbolAmong(symbolKeysOf(instance)) : undefined)
  );
}

/** The first own field that would not be restored as one, since the class has a getter or a method of that name. */
function shadowingKeyOf(instance: object, { list, prototype }: Fields): string | undefined {
  const keys = list ? [...list].filter((key) => Object.hasOwn(instance, key)) : Object.keys(instance);
  return keys.find((key) => key in prototype && isCode(memberOf(prototype, key)));
}

/** Of the fields that are written, those which `create` sets. */
function createdKeysOf({ declaration, losses }: Plan): readonly string[] {
  const { create, fields, type } = declaration!;
  if (create === undefined) return [];
  if (losses!.createdKeys === undefined) {
    const created = create.call(type);
    const keys = fields === true ? Object.keys(created) : fields!.filter((key) => Object.hasOwn(created, key));
    // The elements of an array are replaced as a whole.
    losses!.createdKeys = Array.isArray(created) ? keys.filter((key) => !/^\d+$/.test(key)) : keys;
  }
  return losses!.createdKeys;
}

export function checkFrozen(frozen: Frozen, { known }: Plan, settings: ClassSettings): void {
  const { name } = frozen;
  if (!settings.exact) return;
  const builtin = builtinNamed(name);
  if (builtin) {
    if (isAvailable(builtin))
      refuseLoss(frozen, settings, ["its name is that of a built-in type", "write a value of that type"]);
  } else if (known.isGiven && !known.byName.has(name) && settings.unknownClass !== "keep") {
    const fix = 'add it, or set unknownClass to "keep"';
    refuseLoss(frozen, settings, [`class ${quote(name)} is not among the classes`, fix]);
  }
}
