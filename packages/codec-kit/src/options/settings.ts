import { type Class, type CommonOptions, type Limits, Registry } from "@freezethaw/types-serialiser";
import { brandOf, FLAG, type Rules } from "@freezethaw/types-serialiser/internal";
import { DEFAULT_LIMITS } from "../failures/limits.ts";
import { COUNT, oneOf } from "./rules.ts";

/** Options with every default filled in. */
export type Filled<Options> = { [Name in keyof Options]-?: Exclude<Options[Name], undefined> };

/** The common options as a codec holds them. */
export interface CommonSettings extends Filled<Omit<CommonOptions, "classes">> {
  classes: Registry | undefined;
}

export const LIMIT_RULES: Rules<Limits> = { maxDepth: COUNT, maxSize: COUNT, maxItems: COUNT };

export function commonDefaults(): CommonSettings {
  return { ...DEFAULT_LIMITS, classes: undefined, unknownClass: "error", preserveTypes: false, singletons: false };
}

export function commonRules(): Rules<CommonOptions> {
  return {
    ...LIMIT_RULES,
    classes: {
      expects: "a Registry or an array of classes",
      accepts: (value) => Array.isArray(value) || brandOf(value) === "Registry",
    },
    unknownClass: oneOf("error", "keep"),
    preserveTypes: FLAG,
    singletons: FLAG,
  };
}

/** The `classes` option as a Registry. One that was given stays live: what it learns later counts too. */
export function toRegistry(classes: CommonOptions["classes"]): Registry | undefined {
  if (!Array.isArray(classes)) return classes as Registry | undefined;
  const registry = new Registry();
  for (const type of classes as Class[]) registry.register(type);
  return registry;
}
