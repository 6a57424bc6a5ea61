import { brandOf } from "@freezethaw/types-serialiser/internal";
import type { BuiltinKind } from "../builtins/kinds.ts";
import { type Dictionary, isEmptyPrototype, isPlainPrototype, isRawJson } from "../shapes/plain-objects.ts";

/** A hook that gives one value to write in the instance's place. */
export type Conversion = "TO_CBOR" | "TO_JSON" | "toJSON";

/** Our own classes, each by the name that every installed copy gives it. */
type Brand = "BooleanValue" | "ErrorValue" | "Frozen" | "Tagged" | "Simple" | "Cast" | "Extension" | "Fragment";

/**
 * What an object is written as. `"FREEZE"` also stands for a registration, and `"Array"` and `"Object"` are plain data.
 * An `"unknown"` object has no form.
 */
export type Classification = Brand | Conversion | "FREEZE" | BuiltinKind | "Array" | "Object" | "raw JSON" | "unknown";

/** The ways in which a format, under some options, can write an instance. */
export interface Precedence {
  /** These classes are checked first. */
  readonly brands: readonly Brand[];
  /** Otherwise, the first of these that applies to the instance is used. */
  readonly ways: readonly (Conversion | "FREEZE" | "builtin")[];
  /** Finds the built-in type of an object that is not an array. */
  readonly kindOf: (object: object) => BuiltinKind | undefined;
}

/** What is the same for all the instances of a class. A `Plan` caches it. */
export interface ClassInfo {
  readonly prototype: object;
  /** Whether this is no class at all, but the `Object.prototype` of some realm. */
  readonly isPlain: boolean;
  readonly brand: string | undefined;
  /** Set if the prototype alone determines the built-in type. */
  readonly kind?: BuiltinKind | undefined;
  /** Set if a Registry says how the class is frozen. */
  readonly registeredFreeze?: unknown;
}

/** The `ClassInfo` for a codec that makes no plans. */
export function classInfoOf(prototype: object): ClassInfo {
  return { prototype, isPlain: isPlainPrototype(prototype), brand: brandOf(prototype) };
}

/** Decides what an object is written as. Every format asks this, so the precedence in the manual holds in all. */
export function classify(instance: object, info: ClassInfo, { brands, ways, kindOf }: Precedence): Classification {
  if (info.isPlain) return Array.isArray(instance) ? "Array" : isRawJson(instance) ? "raw JSON" : "Object";
  const brand = info.brand as Brand | undefined;
  if (brand !== undefined && brands.includes(brand)) return brand;
  for (let i = 0; i < ways.length; i++) {
    const way = ways[i]!;
    if (way === "builtin") {
      const kind = info.kind ?? (Array.isArray(instance) ? undefined : kindOf(instance));
      if (kind !== undefined) return kind;
    } else if ((way === "FREEZE" && info.registeredFreeze) || typeof (instance as Dictionary)[way] === "function")
      return way;
  }
  if (Array.isArray(instance)) return "Array";
  return isEmptyPrototype(info.prototype) ? "Object" : "unknown";
}

// A field that has a hook's name but holds data is not a hook.

export function canFreeze(instance: object, { registeredFreeze }: ClassInfo): boolean {
  return registeredFreeze !== undefined || hasHook(instance, "FREEZE");
}

export function hasHook(instance: object, hook: Conversion | "FREEZE"): boolean {
  return typeof (instance as Dictionary)[hook] === "function";
}
