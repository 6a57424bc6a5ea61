import { Tagged } from "@freezethaw/cbor";
import { checkItem, decodingError, NO_LIMITS, under } from "@freezethaw/codec-kit/failures";
import type { Json } from "@freezethaw/json";
import { type Codec, CodecError, type ItemSchema } from "@freezethaw/types-serialiser";
import type { Format } from "./names.ts";
import { type StoreOptions, StoreSettings } from "./options.ts";

/** What Keyv stores for each key. It is no interface, so that users' declaration files can inline it. */
type Entry<Value> = { value?: Value; expires?: number | undefined };

/** The options by which Keyv takes a serialiser: two functions for Keyv 5, and the same two as an object for Keyv 6. */
export interface KeyvSerializer {
  /** An entry as text. */
  serialize<Value>(entry: Entry<Value>): string;
  /** The entry in text that `serialize` gave. */
  deserialize<Value>(text: string): Entry<Value>;
  /** The same two functions, under the names that Keyv 6 looks for. */
  serialization?: {
    /** As `serialize`. */
    stringify(entry: unknown): string;
    /** As `deserialize`. */
    parse<Parsed>(text: string): Parsed;
  };
}

/** How base64 starts for a small MessagePack map, 0x80 to 0x8f. CBOR's maps and magic start with other letters. */
const MSGPACK_MAP = /^[g-j]/;

/**
 * Options for Keyv that store class instances: `new Keyv({ store, ...keyvSerializer({ classes }) })`. The format is
 * CBOR unless `format` says otherwise. Binary formats are stored as base64, and any of the three is read. `schema` checks
 * the value of each entry that is read.
 *
 * @throws CodecError `OPTION` for an unknown option or a wrong value.
 */
export function keyvSerializer(options?: StoreOptions): Required<KeyvSerializer> {
  const settings = new StoreSettings(options);
  const format = settings.format ?? "cbor";
  const write = settings.writer(format);
  const schema = options?.schema;
  const codecs: Partial<Record<Format, Codec>> = {};
  const stringify = (entry: unknown): string => {
    const { buffer, byteOffset, length } = write(entry);
    return Buffer.from(buffer, byteOffset, length).toString(format === "json" ? "utf8" : "base64");
  };
  const parse = <Parsed>(text: string): Parsed => {
    if (typeof text !== "string") throw new CodecError("UNSUPPORTED", "Expected the text that serialize gave");
    const stored = /^[[{(]/.test(text) ? "json" : MSGPACK_MAP.test(text) ? "msgpack" : "cbor";
    codecs[stored] ??= settings.codec(stored, { schema: undefined });
    const codec = codecs[stored];
    // JSON is decoded from the string, so no code page applies.
    const entry =
      stored === "json" ? (codec as Json).decode(text) : asEntry(codec.decode(fromBase64(text)), codec.options);
    return (schema === undefined ? entry : withCheckedValue(entry, schema)) as Parsed;
  };
  return { serialize: stringify, deserialize: parse, serialization: { stringify, parse } };
}

/** The schema is for the user's value, and not for the entry that Keyv puts around it. */
function withCheckedValue(entry: unknown, schema: ItemSchema): Entry<unknown> {
  const fields: Entry<unknown> = Object(entry);
  try {
    return { ...fields, value: checkItem(fields.value, schema, 0) };
  } catch (error) {
    throw decodingError(under(error, "value"), "an entry of Keyv", NO_LIMITS, () => ({ offset: 0 }));
  }
}

/** The bytes get a buffer of their own, since with `byteStrings: "view"`, Node's pool would expose other entries. */
function fromBase64(text: string): Uint8Array {
  const bytes = Buffer.alloc(Buffer.byteLength(text, "base64"));
  return bytes.subarray(0, bytes.write(text, "base64"));
}

/**
 * `maps: "map"`, `rawTags` and `integers` are meant for the user's value. Keyv needs the entry around it to be a plain
 * object, in which `expires` is a number.
 */
function asEntry(decoded: unknown, { maps, rawTags }: StoreOptions): unknown {
  let entry = decoded;
  if (rawTags) while (entry instanceof Tagged) entry = entry.value;
  if (maps === "map" && entry instanceof Map) entry = Object.fromEntries(entry);
  const { expires } = Object(entry) as { expires?: unknown };
  return typeof expires === "bigint" ? { ...(entry as object), expires: Number(expires) } : entry;
}
