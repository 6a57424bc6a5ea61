import {
  type Class,
  CodecError,
  type CommonOptions,
  type ItemSchema,
  type Limits,
  Registry,
} from "@freezethaw/types-serialiser";
import { FLAG, isItemSchema, ownOptions, type Rule, type Rules } from "@freezethaw/types-serialiser/internal";
import type { FormSettings } from "../builtins/form.ts";
import { gatherClasses, isRegistry, toClasses } from "../classes/registries/class-lists.ts";
import type { Classes } from "../classes/registries/known-classes.ts";
import { DEFAULT_LIMITS, type FilledLimits } from "../failures/limits.ts";
import { COUNT, choice, contradiction } from "./rules.ts";
import type { Filled, OptionGroup } from "./schema.ts";

// The options that every format has. They are in groups, since CBOR's core has only the first.

/** The option of a format that has only the two usual ways to give bytes. */
export interface ByteOptions {
  /** What bytes decode to: a `Uint8Array` that is a `"copy"` (the default), or a `"buffer"` of Node's. */
  byteStrings?: "copy" | "buffer" | undefined;
}

export interface DataSettings extends FilledLimits, FormSettings {
  maxSize: number;
  forbidPrototypeKeys: boolean;
  pooled: boolean;
  schema: ItemSchema | undefined;
  /** Each format has its own choices. */
  byteStrings: string;
}

/** The common options as a codec holds them. */
export interface CommonSettings extends DataSettings, Filled<Omit<CommonOptions, "classes" | "exact" | "schema">> {
  classes: Classes | undefined;
  exact: boolean | undefined;
}

export const LIMIT_RULES: Rules<Limits> = { maxDepth: COUNT, maxSize: COUNT, maxItems: COUNT };

const ITEM_SCHEMA: Rule = {
  expects: "a class or a Standard Schema",
  accepts: isItemSchema,
};

export const dataOptions: OptionGroup<DataSettings> = {
  table: () => ({
    maxDepth: [DEFAULT_LIMITS.maxDepth, COUNT],
    maxSize: [DEFAULT_LIMITS.maxSize, COUNT],
    maxItems: [DEFAULT_LIMITS.maxItems, COUNT],
    forbidPrototypeKeys: [false, FLAG],
    pooled: [false, FLAG],
    schema: [undefined, ITEM_SCHEMA],
    byteStrings: choice("copy", "buffer"),
  }),
  resolve({ byteStrings }): void {
    if (byteStrings === "buffer" && !("Buffer" in globalThis))
      throw new CodecError("OPTION", 'Option byteStrings cannot be "buffer": this runtime has no Buffer');
  },
};

/** It leaves a list of classes as it is. One of the next two groups must follow it. */
export const classOptions: OptionGroup<Partial<CommonSettings>> = {
  table: () => ({
    classes: [
      undefined,
      {
        expects: "a Registry, or an array of classes and Registries",
        accepts: (value) => Array.isArray(value) || isRegistry(value),
      },
    ],
    unknownClass: choice("error", "keep"),
    singletons: [false, FLAG],
  }),
};

/** Resolves a list of classes, for options that are checked once. */
export const classList: OptionGroup<Partial<CommonSettings>> = {
  resolve(settings): void {
    if (Array.isArray(settings.classes)) settings.classes = gatherClasses(settings.classes);
  },
};

/** The same, for options that may be given anew with each call. */
const cachedClassList: OptionGroup<Partial<CommonSettings>> = {
  resolve(settings): void {
    settings.classes &&= toClasses(settings.classes);
  },
};

export const builtinOptions: OptionGroup<Partial<CommonSettings>> = {
  table: () => ({ preserveTypes: [false, FLAG] }),
};

export const exactOptions: OptionGroup<Partial<CommonSettings>> = {
  table: () => ({ exact: [undefined, FLAG] }),
  resolve(settings, given): void {
    if (!settings.exact) return;
    if (given.preserveTypes === false) throw contradiction("exact", "preserveTypes", "exact implies it");
    settings.preserveTypes = true;
  },
};

export const COMMON_OPTIONS = [dataOptions, classOptions, cachedClassList, builtinOptions, exactOptions] as const;

/** The options for a codec's class. The class shows its `classes`, so a list gets a Registry that no other codec has. */
export function withOwnClasses<Options extends CommonOptions>(options: Options): Options {
  ownOptions(options);
  const register = (types: readonly Class[]): Registry =>
    types.reduce((all, type) => all.register(type), new Registry());
  return Array.isArray(options.classes) ? { ...options, classes: gatherClasses(options.classes, register) } : options;
}

/**
 * The options that were given, with the values that they were resolved to. `with` starts from these, so unsetting an
 * option also unsets whatever it implied.
 */
export function givenOptions<Options extends object>(given: Options, resolved: Readonly<Options>): Options {
  const names = ownOptions(given).filter((name) => given[name] !== undefined);
  return Object.fromEntries(names.map((name) => [name, resolved[name]])) as Options;
}
