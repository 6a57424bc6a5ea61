import { brandOf } from "../brand.ts";
import type { CommonOptions, Limits } from "../codec.ts";
import type { Class } from "../protocol.ts";
import { Registry } from "../registry.ts";
import { COUNT, FLAG, oneOf, type Rules } from "./options.ts";

/** Options with every default filled in. */
export type Filled<Options> = { [Name in keyof Options]-?: Exclude<Options[Name], undefined> };

/** The common options as a codec holds them. */
export interface CommonSettings extends Filled<Omit<CommonOptions, "classes">> {
  classes: Registry | undefined;
}

export const DEFAULT_LIMITS: Filled<Limits> = { maxDepth: 512, maxSize: 0x1000_0000, maxItems: 0x100_0000 };

/**
 * An item that is past a limit should be refused before its values fill the heap. So once a decoder has built this
 * many, it counts the rest first; and an item of this many bytes that a scanner refuses is not decoded at all.
 */
export const LARGE_ITEM = 1 << 18;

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
