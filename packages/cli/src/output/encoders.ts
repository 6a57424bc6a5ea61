import { CodecError } from "@freezethaw/types-serialiser";
import { type Flags, leniencyOf, limitsOf } from "../flags.ts";
import { type Format, isCbor, isJson } from "../formats.ts";
import type { Item } from "../input/input.ts";
import { TypeConverter } from "./type-converter.ts";

/** Turns items into the bytes of one format. */
export interface Encoder {
  encode(item: Item): Uint8Array;
  /** Converts the values that the format cannot hold, and records what they lose. */
  readonly converter: TypeConverter;
}

const LINE_FEED = Uint8Array.of(0x0a);

/** Each format's code is loaded on demand. */
export async function encoderFor(to: Format, from: Format, flags: Flags): Promise<Encoder> {
  if (isCbor(to)) return cborEncoder(to, flags);
  // JSON input may hold built-in types under their reserved names, so JSON output writes them that way too.
  const freezes = flags.preserveTypes === true || (to !== "msgpack" && isJson(from));
  const isPreservable = isCbor(from) ? (await import("../input/cbor-tags.ts")).preservableTags() : undefined;
  const converter = new TypeConverter(to === "msgpack" ? to : "json", flags, freezes, isPreservable);
  if (to === "none") return { converter, encode: ({ value: _checked }) => new Uint8Array(0) };
  if (to === "string") return { converter, encode: ({ value }) => asString(value, converter) };
  if (to === "msgpack") {
    const { Msgpack } = await import("@freezethaw/msgpack");
    const msgpack = new Msgpack({ ...limitsOf(flags), preserveTypes: flags.preserveTypes });
    return { converter, encode: ({ value }) => msgpack.encode(converter.apply(value)) };
  }
  const { Json } = await import("@freezethaw/json");
  const { canonical, ascii, indent } = flags;
  const layout =
    to === "ndjson" || to === "yaml"
      ? {}
      : { pretty: to === "json-pretty", indent, spaceAfter: indent ? true : undefined };
  const json = new Json({
    ...limitsOf(flags),
    ...layout,
    canonical,
    ascii,
    allowTags: "array",
    allowSharing: freezes,
    convertBlessed: false,
  });
  const encode = convertingIfNeeded((value) => json.encode(value), converter);
  if (to === "yaml") {
    const { toYaml } = await import("../yaml/write.ts");
    const plain = new Json(limitsOf(flags));
    return { converter, encode: ({ value }) => Buffer.from(toYaml(plain.decode(encode(value)), flags)) };
  }
  const asLine = (value: unknown): Uint8Array =>
    json.options.indent ? encode(value) : Buffer.concat([encode(value), LINE_FEED]);
  return { converter, encode: ({ value }) => inEncodingOf(to, asLine(value)) };
}

/** Most data needs no conversion, which copies it. So conversion starts only after a value has needed it. */
function convertingIfNeeded(
  encode: (value: unknown) => Uint8Array,
  converter: TypeConverter,
): (value: unknown) => Uint8Array {
  let isNeeded = false;
  return (value) => {
    try {
      if (!isNeeded) return encode(value);
    } catch (error) {
      if ((error as CodecError).code !== "UNSUPPORTED") throw error;
      isNeeded = true;
    }
    return encode(converter.apply(value));
  };
}

async function cborEncoder(to: Format, flags: Flags): Promise<Encoder> {
  const { Cbor, diagnose } = await import("@freezethaw/cbor");
  const { canonical, preserveTypes } = flags;
  const cbor = new Cbor({
    ...limitsOf(flags),
    canonical,
    preserveTypes,
    allowSharing: !canonical,
    packStrings: to === "cbor-packed",
  });
  const converter = new TypeConverter("cbor", flags, false);
  const encode = convertingIfNeeded((value) => cbor.encode(value), converter);
  // CBOR input is copied byte for byte, unless a flag changes it.
  const mayMend = Object.values(leniencyOf(flags)).some((rule = "error") => rule !== "error");
  const isVerbatim = !canonical && !mayMend && to !== "cbor-packed" && flags.bytes !== "text";
  const bytesOf = (item: Item): Uint8Array => {
    if (!isVerbatim || item.cbor === undefined) return encode(item.value);
    // Reading the value throws if the item is invalid. Only diagnostic notation shows such an item anyway.
    if (to !== "diag") void item.value;
    return item.cbor;
  };
  if (to.startsWith("cbor")) return { converter, encode: bytesOf };
  const spell = (bytes: Uint8Array): string =>
    to === "diag" ? diagnose(bytes, limitsOf(flags)) : Buffer.from(bytes).toString(to as "hex" | "base64");
  return { converter, encode: (item) => Buffer.from(`${spell(bytesOf(item))}\n`) };
}

function asString(given: unknown, converter: TypeConverter): Uint8Array {
  if (given instanceof Uint8Array) return given;
  const value = converter.apply(given);
  if (typeof value === "string" && !value.isWellFormed())
    converter.losses.add({ kind: "a lone surrogate", path: [], remedy: "To keep it, use -t json" });
  if (typeof value === "object" && value !== null)
    throw new CodecError("UNSUPPORTED", "-t string takes a string or a number, not an array or an object");
  return Buffer.from(String(value ?? ""));
}

function inEncodingOf(format: Format, utf8: Uint8Array): Uint8Array {
  const [, bits, order] = /-utf-(16|32)(le|be)$/.exec(format) ?? [];
  if (bits === undefined) return utf8;
  const text = Buffer.from(utf8).toString();
  if (bits === "16") return order === "le" ? Buffer.from(text, "utf16le") : Buffer.from(text, "utf16le").swap16();
  const units = Buffer.alloc(4 * text.length);
  let size = 0;
  for (const character of text) size = units.writeUint32LE(character.codePointAt(0)!, size);
  return order === "le" ? units.subarray(0, size) : units.subarray(0, size).swap32();
}
