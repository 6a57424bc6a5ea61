import {
  applyOptions,
  type CommonSettings,
  commonDefaults,
  commonRules,
  contradiction,
  type Filled,
  FLAG,
  oneOf,
  RECORD,
  type Rules,
  toRegistry,
} from "@freezethaw/codec-kit/options";
import type { CommonOptions } from "@freezethaw/types-serialiser";

/** `true` is RFC 8949 section 4.2.1, `"length-first"` is section 4.2.3, and `"dcbor"` is the dCBOR profile. */
export type CanonicalForm = boolean | "length-first" | "dcbor";

/** Gives the value of a tagged item, from its decoded content. */
// biome-ignore lint/suspicious/noExplicitAny: a reader states the content that it expects, which nothing can check
export type TagReader = (content: any, tag: number | bigint) => unknown;

/** The options of the CBOR codec. Each applies in one direction or both, and is ignored in the other. */
export interface CborOptions extends CommonOptions {
  /** Writes a repeated or cyclic object once (tags 28 and 29). These are always read. Default: off. */
  allowSharing?: boolean | undefined;
  /** Reads values that contain themselves. Default: off. */
  allowCycles?: boolean | undefined;
  /** Writes a repeated string once (tags 256 and 25). These are always read. Default: off. */
  packStrings?: boolean | undefined;
  /** Writes the keys of each object shape once (tags 57343 to 57599). These are always read. Default: off. */
  packRecords?: boolean | undefined;
  /** Writes no frozen object, and reads tags 26 and 27 as `Tagged`. Default: off. */
  forbidObjects?: boolean | undefined;
  /** Writes undefined for a value that has no form, instead of failing. Default: off. */
  allowUnknown?: boolean | undefined;
  /** Leaves out properties whose value is `undefined`. Default: off. */
  omitUndefined?: boolean | undefined;
  /** Starts each item with `MAGIC`. Default: off. */
  magic?: boolean | undefined;
  /** Writes a deterministic form. Default: off. */
  canonical?: CanonicalForm | undefined;
  /** Refuses input that is not in this deterministic form. Default: off. */
  requireCanonical?: CanonicalForm | undefined;
  /** The width of floats: the `"shortest"` that loses nothing (the default), or always `"double"`. */
  floats?: "shortest" | "double" | undefined;
  /**
   * What a map decodes to. `"auto"` (the default): an object if all keys are text, else a Map. `"map"`: a Map.
   * `"object"`: an object, with integer and byte keys turned into text.
   */
  maps?: "auto" | "map" | "object" | undefined;
  /** What a byte string decodes to: a `"copy"` (the default), a `"view"` of the input, or Latin-1 `"text"`. */
  byteStrings?: "copy" | "view" | "text" | undefined;
  /** What a repeated map key gives: an `"error"` (the default), or its `"last"` value. */
  duplicateKeys?: "error" | "last" | undefined;
  /** What faulty UTF-8 or a lone surrogate gives: an `"error"` (the default), or U+FFFD with `"replace"`. */
  invalidText?: "error" | "replace" | undefined;
  /** Readers by tag number, which take precedence over the built-in ones. Default: none. */
  tags?: Readonly<Record<number | `${bigint}`, TagReader>> | undefined;
  /** Leaves as `Tagged` every tag that `tags` does not name. Default: off. */
  rawTags?: boolean | undefined;
}

/** The options, checked and with every default filled in. */
export interface Settings extends CommonSettings, Filled<Omit<CborOptions, keyof CommonOptions | "tags">> {
  tags: Readonly<Record<string, TagReader>> | undefined;
}

let schema: { defaults: Settings; rules: Rules<Settings> } | undefined;

function createSchema(): { defaults: Settings; rules: Rules<Settings> } {
  const form = oneOf(false, true, "length-first", "dcbor");
  return {
    defaults: {
      allowSharing: false,
      allowCycles: false,
      packStrings: false,
      packRecords: false,
      forbidObjects: false,
      allowUnknown: false,
      omitUndefined: false,
      magic: false,
      canonical: false,
      requireCanonical: false,
      floats: "shortest",
      maps: "auto",
      byteStrings: "copy",
      duplicateKeys: "error",
      invalidText: "error",
      tags: undefined,
      rawTags: false,
      ...commonDefaults(),
    },
    rules: {
      allowSharing: FLAG,
      allowCycles: FLAG,
      packStrings: FLAG,
      packRecords: FLAG,
      forbidObjects: FLAG,
      allowUnknown: FLAG,
      omitUndefined: FLAG,
      magic: FLAG,
      canonical: form,
      requireCanonical: form,
      floats: oneOf("shortest", "double"),
      maps: oneOf("auto", "map", "object"),
      byteStrings: oneOf("copy", "view", "text"),
      duplicateKeys: oneOf("error", "last"),
      invalidText: oneOf("error", "replace"),
      tags: { expects: "an object from tag numbers to functions", accepts: areTagReaders },
      rawTags: FLAG,
      ...commonRules(),
    },
  };
}

function areTagReaders(tags: unknown): boolean {
  return (
    RECORD.accepts(tags) &&
    Object.entries(tags as object).every(([tag, reader]) => /^(0|[1-9]\d*)$/.test(tag) && typeof reader === "function")
  );
}

/** @throws CodecError `OPTION` for an unknown option, a wrong value, or options that contradict each other. */
export function settingsOf(options: CborOptions | undefined): Settings {
  schema ??= createSchema();
  if (options === undefined) return schema.defaults;
  const settings = applyOptions(schema.rules, schema.defaults, options);
  settings.classes = toRegistry(settings.classes);
  settings.tags &&= Object.freeze({ ...settings.tags });
  if (settings.canonical || settings.requireCanonical) refuseContradictions(settings);
  return settings;
}

function refuseContradictions(settings: Settings): void {
  const { canonical, requireCanonical, floats, duplicateKeys } = settings;
  for (const name of ["allowSharing", "packStrings", "packRecords"] as const) {
    if (canonical && settings[name])
      throw contradiction("canonical", name, "a deterministic form writes every value in full");
  }
  for (const name of ["preserveTypes", "allowUnknown"] as const) {
    if (canonical === "dcbor" && settings[name])
      throw contradiction("canonical", name, "dCBOR has no undefined and no -0");
  }
  for (const name of ["canonical", "requireCanonical"] as const) {
    // DAG-CBOR is the length-first order with doubles.
    if (floats === "double" && settings[name] && settings[name] !== "length-first") {
      throw contradiction(name, "floats", "this form has the shortest floats");
    }
  }
  if (requireCanonical && duplicateKeys === "last") {
    throw contradiction("requireCanonical", "duplicateKeys", "a deterministic form repeats no key");
  }
}
