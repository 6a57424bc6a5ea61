import {
  type BinaryOptions,
  type ByteOptions,
  binaryTable,
  COMMON_OPTIONS,
  type CommonSettings,
  checkedEntries,
  entriesRule,
  type Filled,
  FLAG,
  FUNCTION,
  type OptionGroup,
  OptionSchema,
} from "@freezethaw/codec-kit/options";
import type { Class, CommonOptions } from "@freezethaw/types-serialiser";
import { isExtensionType } from "./extension.ts";

/** Gives the value of an extension, from a copy of its data. */
export type ExtensionReader = (data: Uint8Array, type: number) => unknown;

/** A class that is written as an extension of its own, ahead of any hooks. Its subclasses are not. */
export interface ExtensionClass {
  class: Class;
  matches?: undefined;
  /** Gives the data of the extension, from an instance. */
  // biome-ignore lint/suspicious/noExplicitAny: each entry has its own class, which a record's type cannot follow
  encode: (instance: any) => Uint8Array;
  decode: ExtensionReader;
}

/** Like an `ExtensionClass`, for the instances that a test picks out. */
export interface ExtensionMatcher extends Pick<ExtensionClass, "encode" | "decode"> {
  class?: undefined;
  /** Whether an instance is written by this entry. It is never asked about primitives, plain objects or plain arrays. */
  // biome-ignore lint/suspicious/noExplicitAny: a test looks for members that `object` does not have
  matches: (instance: any) => unknown;
}

/** The methods of an `ExtensionCodec` of `@msgpack/msgpack`. */
interface ExtensionCodec {
  tryToEncode(value: unknown, context: undefined): { readonly type: number; readonly data: unknown } | null;
  decode(data: Uint8Array, type: number, context: undefined): unknown;
}

/** Each option applies in one direction or both, and is ignored in the other. */
export interface MsgpackOptions extends CommonOptions, ByteOptions, BinaryOptions {
  /** Sorts the keys of maps and the members of Sets, so that equal values give equal bytes. Default: off. */
  canonical?: boolean | undefined;
  /** By extension type: a reader, or a class to write and read. They go before all else. Default: none. */
  extensions?: Readonly<Record<number, ExtensionReader | ExtensionClass | ExtensionMatcher>> | undefined;
  /** An `ExtensionCodec` of `@msgpack/msgpack`. It goes after `extensions`, and ahead of any hooks. Default: none. */
  extensionCodec?: ExtensionCodec | undefined;
}

/** The options, checked and with every default filled in. */
export interface Settings extends CommonSettings, Filled<BinaryOptions> {
  byteStrings: NonNullable<ByteOptions["byteStrings"]>;
  canonical: boolean;
  extensions: MsgpackOptions["extensions"];
  extensionCodec: MsgpackOptions["extensionCodec"];
}

const msgpackOptions: OptionGroup<Settings> = {
  table: () => ({
    ...binaryTable(),
    canonical: [false, FLAG],
    extensions: [
      undefined,
      entriesRule("types (-128 to 127)", { test: (key) => String(+key) === key && isExtensionType(+key) }),
    ],
    extensionCodec: [
      undefined,
      {
        expects: "an ExtensionCodec of @msgpack/msgpack",
        accepts: (codec) => [Object(codec).tryToEncode, Object(codec).decode].every(FUNCTION.accepts),
      },
    ],
  }),
  resolve(settings): void {
    settings.extensions &&= checkedEntries(settings.extensions, "Extension");
  },
};

let schema: OptionSchema<Settings> | undefined;

/** @throws CodecError `OPTION` for an unknown option, a wrong value, or options that contradict each other. */
export function settingsOf(options: MsgpackOptions | undefined): Settings {
  schema ??= new OptionSchema<Settings>([...COMMON_OPTIONS, msgpackOptions]);
  return schema.settingsOf(options);
}
