import { type Class, CodecError } from "@freezethaw/types-serialiser";
import { FUNCTION, RECORD, type Rule } from "@freezethaw/types-serialiser/internal";
import type { Entries, TwoWayEntry } from "../classes/class-entries.ts";
import { choice } from "./rules.ts";
import type { OptionTable } from "./schema.ts";

/** The options that CBOR and MessagePack both have. */
export interface BinaryOptions {
  /** What an integer decodes to. `"auto"` (the default): a number if it is safe, else a bigint. `"bigint"`: a bigint. */
  integers?: "auto" | "bigint" | undefined;
  /**
   * What a map decodes to. `"auto"` (the default): an object if all keys are text, else a Map. `"map"`: a Map.
   * `"object"`: an object, with integer and byte keys turned into text.
   */
  maps?: "auto" | "map" | "object" | undefined;
  /** What a repeated map key gives: an `"error"` (the default), or its `"last"` value. */
  duplicateKeys?: "error" | "last" | undefined;
  /**
   * What faulty UTF-8 or a lone surrogate gives: an `"error"` (the default), or U+FFFD with `"replace"`. With `"bytes"`,
   * faulty UTF-8 is read as a byte string would be, and a lone surrogate is still an error.
   */
  invalidText?: "error" | "replace" | "bytes" | undefined;
}

export function binaryTable(): OptionTable<BinaryOptions> {
  return {
    integers: choice("auto", "bigint"),
    maps: choice("auto", "map", "object"),
    duplicateKeys: choice("error", "last"),
    invalidText: choice("error", "replace", "bytes"),
  };
}

/** The rule for `tags` or `extensions`, whose keys are `numbers` and must fit `pattern`. */
export function entriesRule(numbers: string, pattern: Pick<RegExp, "test">): Rule {
  return {
    expects: `an object from ${numbers} to functions, or to { class, encode, decode }, or to { matches, encode, decode }`,
    accepts: (entries) =>
      RECORD.accepts(entries) &&
      Object.entries(entries as object).every(
        ([number, entry]) => pattern.test(number) && (FUNCTION.accepts(entry) || isTwoWayEntry(entry)),
      ),
  };
}

function isTwoWayEntry(entry: unknown): boolean {
  if (!RECORD.accepts(entry)) return false;
  const { class: type, matches, encode, decode, ...others } = entry as TwoWayEntry;
  return (
    [type ?? matches, encode, decode].every(FUNCTION.accepts) &&
    (type === undefined || (matches === undefined && typeof type.prototype === "object")) &&
    Object.keys(others).length === 0
  );
}

/**
 * A copy of `tags` or `extensions` that later changes do not reach. `whyNot` gives the reason, if the format has one,
 * why nothing can be written under a number.
 */
export function checkedEntries<Table extends Entries>(
  table: Table,
  noun: string,
  whyNot?: (number: string) => string | false,
): Table {
  const classes = new Set<Class>();
  const entries = Object.entries(table).map(([number, entry]) => {
    if (typeof entry === "function") return [number, entry];
    const { class: type, matches, encode, decode } = entry;
    const reason =
      whyNot?.(number) ||
      (type === Object || type === Array
        ? "its instances are plain data"
        : classes.has(type!) && "another has it. To read both, give this one a function");
    if (reason) throw new CodecError("OPTION", `${noun} ${number} cannot have that class: ${reason}`);
    if (type) classes.add(type);
    return [number, Object.freeze(type ? { class: type, encode, decode } : { matches, encode, decode })];
  });
  return Object.freeze(Object.fromEntries(entries));
}

/**
 * The changes to a codec's options that replace each of the user's readers of tags and extensions by one that takes
 * anything. They name only options that are set, so a codec of any format or release accepts them.
 */
export function withoutReaders(options: object): object {
  const { tags, extensions, extensionCodec } = options as Record<string, object | undefined>;
  const decode = (): object => ({});
  const standIns = (entries: object): object => Object.fromEntries(Object.keys(entries).map((key) => [key, decode]));
  return {
    ...(tags && { tags: standIns(tags) }),
    ...(extensions && { extensions: standIns(extensions) }),
    ...(extensionCodec && { extensionCodec: { tryToEncode: () => null, decode } }),
  };
}
