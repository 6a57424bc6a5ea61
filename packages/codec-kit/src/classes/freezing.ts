import type { Frozen, Model, Registry } from "@freezethaw/types-serialiser";
import {
  quote,
  RELEASED_TABLE,
  RESERVED_PREFIX,
  type ReleasedRegistration,
} from "@freezethaw/types-serialiser/internal";
import type { BuiltinKind } from "../builtins/kinds.ts";
import { builtinNamed, type PrimitiveKind, reservedNameOf } from "../builtins/reserved-forms.ts";
import { Failure, hookFailure } from "../failures/failure.ts";
import { quoteIfOdd } from "../failures/paths.ts";
import { Memo } from "./memo.ts";
import { tableOf } from "./table.ts";

/** An object reduced to what every format writes for it: a name and some values. */
export interface FrozenForm {
  readonly name: string;
  readonly values: readonly unknown[];
  /** Whether a cycle may pass through the object. */
  readonly cyclic: boolean;
  /** Whether an error's path names the index of the value. It does not where the user never sees the values. */
  readonly indexed: boolean;
}

/** The values become the arguments of `THAW`, and an engine takes only so many. */
const MAX_VALUES = 0x1_0000;

let ownNames: WeakMap<object, string> | undefined;

/** The name of the class whose prototype this is, or "" if it has none. A parent's name does not count. */
function ownNameOf(prototype: object): string {
  ownNames ??= new WeakMap();
  let name = ownNames.get(prototype);
  if (name === undefined) {
    const type: unknown = Object.getOwnPropertyDescriptor(prototype, "constructor")?.value;
    const declared: unknown = typeof type === "function" && Object.hasOwn(type, "name") && type.name;
    name = typeof declared === "string" ? declared : "";
    ownNames.set(prototype, name);
  }
  return name;
}

/** What to call an instance in an error message. */
export function describeInstance(instance: object): string {
  const prototype: object | null = Object.getPrototypeOf(instance);
  const name = prototype && ownNameOf(prototype);
  return name ? quoteIfOdd(name) : "an instance of an anonymous class";
}

/** The method `hook` of an instance, if it has one. A field of that name that holds data is no hook. */
export function hookOf(instance: object, hook: "FREEZE" | "TO_JSON" | "toJSON"): unknown {
  const method = (instance as Record<string, unknown>)[hook];
  return typeof method === "function" ? method : undefined;
}

/** Calls a one-way hook such as `TO_CBOR`, and returns the value to write in the instance's place. */
export function substitute(instance: object, hook: string, method: unknown): unknown {
  try {
    return Reflect.apply(method as () => unknown, instance, []);
  } catch (cause) {
    throw hookFailure(hook, cause).about(describeInstance(instance));
  }
}

/** How the instances of a class are written. */
interface KnownClass extends Omit<ReleasedRegistration, "name"> {
  /** That of an unregistered class is found when it is first needed. */
  name: string | undefined;
}

/** Turns the instances of one item into their frozen forms. */
export class Freezer {
  private readonly known = new Memo<object, KnownClass>();
  /** How many classes were registered when those were looked up. A hook may register more. */
  private registered = 0;

  constructor(private readonly model: Model) {}

  /** Forgets the classes of the last item. */
  clear(): void {
    this.known.clear();
  }

  /** Whether `freeze` would give a result. */
  canFreeze(instance: object, prototype: object, classes: Registry | undefined): boolean {
    return (this.classOf(prototype, classes).freeze ?? hookOf(instance, "FREEZE")) !== undefined;
  }

  /** Runs the instance's registered `freeze` or its own `FREEZE`. Returns `undefined` if it has neither. */
  freeze(instance: object, prototype: object, classes: Registry | undefined): FrozenForm | undefined {
    const known = this.classOf(prototype, classes);
    const outside = known.freeze;
    const own = (instance as { FREEZE?: unknown }).FREEZE;
    if (outside === undefined && typeof own !== "function") return undefined;

    known.name ??= unregisteredName(instance, prototype, classes);
    let values: unknown;
    try {
      values = outside ? outside(instance, this.model) : (own as (model: Model) => unknown).call(instance, this.model);
    } catch (cause) {
      throw hookFailure("FREEZE", cause).about(describeInstance(instance));
    }
    if (!Array.isArray(values) || values.length > MAX_VALUES) throw badValues(values).about(describeInstance(instance));
    return { name: known.name, values, cyclic: known.cyclic, indexed: !known.byFields };
  }

  private classOf(prototype: object, classes: Registry | undefined): KnownClass {
    const registered = classes === undefined ? 0 : classes[RELEASED_TABLE].byPrototype.size;
    if (registered !== this.registered) this.known.clear();
    this.registered = registered;
    return this.known.get(prototype) ?? this.known.add(prototype, lookUp(prototype, classes));
  }
}

function lookUp(prototype: object, classes: Registry | undefined): KnownClass {
  const registration = tableOf(classes)?.byPrototype.get(prototype);
  return registration ?? { name: undefined, freeze: undefined, cyclic: false, byFields: false };
}

function badValues(values: unknown): Failure {
  if (Array.isArray(values))
    return new Failure(
      "LIMIT",
      `THAW cannot take more than ${MAX_VALUES} values: have FREEZE return them inside one array`,
    );
  const failure = new Failure("HOOK", "FREEZE must return an array");
  failure.thrown = { cause: new TypeError(failure.reason) };
  return failure;
}

function unregisteredName(instance: object, prototype: object, classes: Registry | undefined): string {
  const name = ownNameOf(prototype);
  const namesake = tableOf(classes)?.byName.get(name);
  const isTaken = namesake !== undefined && tableOf(classes)?.byPrototype.get(namesake.prototype)?.name === name;
  if (name !== "" && !isTaken && !name.startsWith(RESERVED_PREFIX)) return name;
  const reason = name === "" ? "register it with a name" : `the name ${quote(name)} is taken: register it with another`;
  throw new Failure("UNSUPPORTED", reason).about(describeInstance(instance));
}

/** A value of a built-in type as a frozen object, for a format that has no form of its own for it. */
export function freezeBuiltin(kind: BuiltinKind | PrimitiveKind, value: unknown, model: Model): FrozenForm {
  const name = reservedNameOf(kind, value);
  const builtin = builtinNamed(name)!;
  return { name, values: builtin.freeze(value as never, model), cyclic: builtin.create !== undefined, indexed: false };
}

/** The object that a `Frozen` stands for. */
export function formOf({ name, values }: Frozen): FrozenForm {
  return { name, values, cyclic: true, indexed: true };
}
