import {
  type BinaryOptions,
  binaryTable,
  checkedEntries,
  choice,
  type DataSettings,
  entriesRule,
  type Filled,
  FLAG,
  type OptionGroup,
} from "@freezethaw/codec-kit/options";
import type { Class } from "@freezethaw/types-serialiser";
import type { DataOptions } from "@freezethaw/types-serialiser/internal";
import { MAX_ARGUMENT } from "../wire/items.ts";
import { isStructuralTag } from "../wire/tags.ts";

/** Gives the value of a tagged item, from its decoded content. */
// biome-ignore lint/suspicious/noExplicitAny: a reader states the content that it expects, which nothing can check
export type TagReader = (content: any, tag: number | bigint) => unknown;

/** A class that is written under a tag of its own, in both directions and ahead of any hooks. Its subclasses do not. */
export interface TagClass {
  class: Class;
  matches?: undefined;
  /** Gives the content of the tag, from an instance. */
  // biome-ignore lint/suspicious/noExplicitAny: each entry has its own class, which a record's type cannot follow
  encode: (instance: any) => unknown;
  decode: TagReader;
}

/** Like a `TagClass`, for the instances that a test picks out: those of subclasses, or of a second copy of a class. */
export interface TagMatcher extends Pick<TagClass, "encode" | "decode"> {
  class?: undefined;
  /** Whether an instance travels under this tag. It is never asked about primitives, plain objects or plain arrays. */
  // biome-ignore lint/suspicious/noExplicitAny: a test looks for members that `object` does not have
  matches: (instance: any) => unknown;
}

/** The options that need no feature. Each applies in one direction or both, and is ignored in the other. */
export interface CoreOptions extends DataOptions, BinaryOptions {
  /** Writes undefined for a value that has no form, instead of failing. Default: off. */
  allowUnknown?: boolean | undefined;
  /** Leaves out properties whose value is `undefined`. Default: off. */
  omitUndefined?: boolean | undefined;
  /** Starts each item with the self-describing tag 55799. Default: off. */
  magic?: boolean | undefined;
  /** The width of floats: the `"shortest"` that loses nothing (the default), or always `"double"`. */
  floats?: "shortest" | "double" | undefined;
  /** What a byte string decodes to: a `"copy"` (the default), Node's `"buffer"`, a `"view"` of the input, or Latin-1 `"text"`. */
  byteStrings?: "copy" | "buffer" | "view" | "text" | undefined;
  /** By tag number: a reader, or a class to write and read. They go before the built-in readers. Default: none. */
  tags?: Readonly<Record<number | `${bigint}`, TagReader | TagClass | TagMatcher>> | undefined;
  /** Leaves as `Tagged` every tag that `tags` does not name. Default: off. */
  rawTags?: boolean | undefined;
}

export type Tags = Readonly<Record<string, TagReader | TagClass | TagMatcher>>;

/** The core's options, checked and with every default filled in. */
export interface CoreSettings extends DataSettings, Filled<Omit<CoreOptions, "tags" | "schema">> {
  byteStrings: NonNullable<CoreOptions["byteStrings"]>;
  tags: Tags | undefined;
}

export const coreOptions: OptionGroup<CoreSettings> = {
  table: () => ({
    allowUnknown: [false, FLAG],
    omitUndefined: [false, FLAG],
    magic: [false, FLAG],
    floats: choice("shortest", "double"),
    byteStrings: choice("copy", "buffer", "view", "text"),
    ...binaryTable(),
    tags: [undefined, entriesRule("tag numbers", /^(0|[1-9]\d*)$/)],
    rawTags: [false, FLAG],
  }),
  resolve(settings): void {
    settings.tags &&= checkedEntries(settings.tags, "Tag", (tag) =>
      BigInt(tag) > MAX_ARGUMENT
        ? "no tag is greater than 2^64 - 1"
        : isStructuralTag(Number(tag)) && "the tag says how other items are laid out",
    );
  },
};
