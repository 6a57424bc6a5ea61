import type { Frozen, Model } from "@freezethaw/types-serialiser";
import { RESERVED_PREFIX } from "@freezethaw/types-serialiser/internal";
import type { FormSettings } from "../builtins/form.ts";
import type { BuiltinKind } from "../builtins/kinds.ts";
import { builtinNamed, type PrimitiveKind, reservedNameOf } from "../builtins/reserved-forms.ts";
import { hookFailure } from "../failures/failure.ts";
import { DEFAULT_LIMITS } from "../failures/limits.ts";
import { describeInstance } from "./class-names.ts";
import { type ClassSettings, checkSubstitution } from "./losses.ts";

// The objects that are written without a plan: built-in types, `Frozen`, and what a one-way hook gives.

/** An object reduced to what every format writes for it: a name and some values. */
export interface FrozenForm {
  readonly name: string;
  readonly values: readonly unknown[];
  /** Whether a cycle may pass through the object. */
  readonly cyclic: boolean;
  /** Whether an error's path names the index of the value. It does not where the user never sees the values. */
  readonly indexed: boolean;
}

let forcedForms = 0;

/** Call on writing a form that the user chose, such as a tag, and that a decoder may therefore refuse. */
export function noteForcedForm(): void {
  forcedForms++;
}

/** How many such forms have been written. If encoding a value changes this, only decoding can show that it is sound. */
export function forcedFormsSoFar(): number {
  return forcedForms;
}

/** A value of a built-in type as a frozen object, for a format that has no form of its own for it. */
export function freezeBuiltin(
  kind: BuiltinKind | PrimitiveKind,
  value: unknown,
  model: Model,
  settings: FormSettings = DEFAULT_LIMITS,
): FrozenForm {
  const name = reservedNameOf(kind, value, settings);
  const { freeze, create } = builtinNamed(name)!;
  return { name, values: freeze(value as never, model, settings), cyclic: create !== undefined, indexed: false };
}

/** The object that a `Frozen` stands for. */
export function formOf({ name, values }: Frozen): FrozenForm {
  if (name.startsWith(RESERVED_PREFIX)) noteForcedForm();
  return { name, values, cyclic: true, indexed: true };
}

/** The method `hook` of an instance, if it has one. A field of that name that holds data is no hook. */
export function hookOf(instance: object, hook: "FREEZE" | "TO_JSON" | "toJSON"): unknown {
  const method = (instance as Record<string, unknown>)[hook];
  return typeof method === "function" ? method : undefined;
}

/** Calls a one-way hook such as `TO_CBOR`, and returns the value to write in the instance's place. */
export function substitute(instance: object, hook: string, method: unknown, settings: ClassSettings): unknown {
  if (settings.preserveTypes) checkSubstitution(instance, hook, settings);
  try {
    return Reflect.apply(method as () => unknown, instance, []);
  } catch (cause) {
    throw hookFailure(hook, cause).about(describeInstance(instance));
  }
}
