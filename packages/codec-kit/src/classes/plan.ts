import { brandOf, type Declaration, quote, RESERVED_PREFIX } from "@freezethaw/types-serialiser/internal";
import type { BuiltinKind } from "../builtins/kinds.ts";
import { Failure, hookFailure, wrongResult } from "../failures/failure.ts";
import { isPlainPrototype } from "../shapes/plain-objects.ts";
import { nameClashAdvice } from "./advice.ts";
import { type ClassFormat, ClassHeader } from "./class-header.ts";
import { describeInstance, ownNameOf } from "./class-names.ts";
import type { ClassInfo } from "./classify.ts";
import { Fields } from "./fields/fields.ts";
import type { FrozenForm } from "./forms.ts";
import type { ClassLosses } from "./losses/frozen.ts";
import type { KnownClasses } from "./registries/known-classes.ts";

/** The values become the arguments of `THAW`, and an engine takes only so many. */
const MAX_VALUES = 0x1_0000;

/**
 * How the instances of one class are written. It is made once, and lasts as long as both the class and its Registries
 * do. An instance's own hooks are not part of it, since they may differ between instances.
 */
export class Plan extends ClassHeader implements ClassInfo {
  readonly declaration: Declaration | undefined;
  readonly brand: string | undefined;
  readonly isPlain: boolean;
  /** A `PredictingPlanner` sets it for the commonest built-in classes, unless they are registered. */
  kind: BuiltinKind | undefined = undefined;
  readonly fields: Fields | undefined;
  /** Whether the only value is the instance's own fields, so that the code for plain objects can write it. */
  readonly writesAsObject: boolean;
  /** Whether a cycle may pass through an instance. */
  readonly isCyclic: boolean;
  readonly registeredFreeze: Declaration["freeze"];
  /** What `checkLosses` has found out about the class. */
  losses: ClassLosses | undefined = undefined;
  /** Whether `checkLosses` has found nothing to warn of. */
  isLossless = false;
  /** Why an instance cannot be written under the class's own name. */
  readonly nameFault: string | undefined;

  constructor(
    readonly prototype: object,
    readonly known: KnownClasses,
    format: ClassFormat,
  ) {
    const declaration = known.byPrototype.get(prototype);
    super(declaration?.name ?? ownNameOf(prototype), format.model);
    const fields = declaration?.fields && new Fields(prototype, declaration);
    this.declaration = declaration;
    this.isPlain = isPlainPrototype(prototype);
    this.brand = brandOf(prototype);
    this.fields = fields;
    this.writesAsObject = fields?.writesAsObject === true;
    this.isCyclic = (fields ?? declaration?.fill) !== undefined && declaration?.schema === undefined;
    this.registeredFreeze = fields ? (instance) => fields.freeze(instance) : declaration?.freeze;
    this.nameFault = declaration ? undefined : nameFault(this.name, known);
  }

  /** The instance's values, by its registration or its own `FREEZE`. Returns `undefined` if it has neither. */
  freeze(instance: object): readonly unknown[] | undefined {
    const { registeredFreeze } = this;
    const hook = registeredFreeze ?? (instance as { FREEZE?: unknown }).FREEZE;
    if (typeof hook !== "function") return undefined;
    let values: unknown;
    try {
      if (this.nameFault === undefined)
        values =
          registeredFreeze === undefined ? hook.call(instance, this.model) : registeredFreeze(instance, this.model);
    } catch (cause) {
      throw hookFailure("FREEZE", cause).about(describeInstance(instance));
    }
    if (!Array.isArray(values) || values.length > MAX_VALUES) throw this.refusal(instance, values);
    return values;
  }

  /** A separate method, which keeps `freeze` small enough for V8 to inline. */
  private refusal(instance: object, values: unknown): Failure {
    const { nameFault } = this;
    return (nameFault ? new Failure("UNSUPPORTED", nameFault) : badValues(values)).about(describeInstance(instance));
  }

  /** What `freeze` gave, for a format that writes it as it does any frozen object. */
  formOf(values: readonly unknown[]): FrozenForm {
    return { name: this.name, values, indexed: this.fields === undefined };
  }
}

function nameFault(name: string, known: KnownClasses): string | undefined {
  if (name === "") return "register it with a name";
  if (name.startsWith(RESERVED_PREFIX)) return `the name ${quote(name)} is reserved: register it with another`;
  const sameName = known.byName.get(name);
  return sameName && known.byPrototype.get(sameName.type.prototype)!.name === name ? nameClashAdvice(name) : undefined;
}

function badValues(values: unknown): Failure {
  if (Array.isArray(values)) {
    const reason = `THAW cannot take more than ${MAX_VALUES} values: have FREEZE return them inside one array`;
    return new Failure("LIMIT", reason);
  }
  return wrongResult("FREEZE must return an array");
}
