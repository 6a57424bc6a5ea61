import type { Classification } from "@freezethaw/codec-kit/classes";
import type { OptionGroup } from "@freezethaw/codec-kit/options";
import { isPackingTag, isSharingTag } from "../wire/tags.ts";

// All that the core knows of the features is their names, so that an error can say which one to add.

/** The options of each feature. Features are installed in this order, so a later one can wrap what an earlier one set. */
export const FEATURE_OPTIONS = {
  withClasses: ["classes", "unknownClass", "singletons", "forbidObjects"],
  withBuiltins: ["preserveTypes"],
  withCanonical: ["canonical", "requireCanonical"],
  withPacking: ["packStrings", "packRecords"],
  withSharing: ["allowSharing", "allowCycles"],
  withExact: ["exact"],
} as const;

export type FeatureName = keyof typeof FEATURE_OPTIONS;

export function needs(feature: FeatureName): string {
  return `it needs the feature ${feature}: give that to createCbor`;
}

/** Refuses each option of a feature, unless the feature's own group comes later. */
export const missingOptions: OptionGroup<object> = {
  table(): object {
    const refused = (why: string): unknown => [undefined, { expects: `left out, since ${why}`, accepts: () => false }];
    const table: Record<string, unknown> = { features: refused("only createCbor takes it") };
    for (const [feature, names] of Object.entries(FEATURE_OPTIONS))
      for (const name of names) table[name] = refused(needs(feature as FeatureName));
    return table;
  },
};

/** The feature that writes an instance for which the core has no writer. */
export function featureToWrite(as: Classification): FeatureName {
  if (as === "Cast") return "withCanonical";
  return ["FREEZE", "TO_CBOR", "Frozen", "BooleanValue", "ErrorValue"].includes(as) ? "withClasses" : "withBuiltins";
}

/** The feature without which a tag cannot even be left as a `Tagged`, since it changes how other items are read. */
export function featureToRead(tag: number | bigint): FeatureName | undefined {
  if (isSharingTag(tag)) return "withSharing";
  return isPackingTag(tag) ? "withPacking" : undefined;
}
