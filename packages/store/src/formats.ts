import { basename, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { Cbor, type CborOptions } from "@freezethaw/cbor";
import { Json, type JsonOptions } from "@freezethaw/json";
import { Msgpack } from "@freezethaw/msgpack";
import { type Codec, CodecError, type Limits } from "@freezethaw/types-serialiser";
import {
  applyOptions,
  checkOption,
  DEFAULT_LIMITS,
  type Filled,
  FLAG,
  LIMIT_RULES,
  oneOf,
  ownOptions,
  quote,
} from "@freezethaw/types-serialiser/toolkit";

export type Format = "cbor" | "json" | "msgpack";

/**
 * The options of any codec, each of which applies where the format has it. `preserveTypes`, `allowSharing` and
 * `allowCycles` are on by default.
 */
export interface StoreOptions extends Omit<CborOptions, "canonical">, Omit<JsonOptions, "canonical"> {
  canonical?: CborOptions["canonical"] | JsonOptions["canonical"];
  /** Default: the one that the extension names, or when reading, the content. */
  format?: Format | undefined;
  /** Has `append` wait for the disk, so that a record outlasts a loss of power too. `save` always does. Default: off. */
  sync?: boolean | undefined;
}

export const FORMATS: readonly Format[] = ["cbor", "json", "msgpack"];
const CODECS = { cbor: Cbor, json: Json, msgpack: Msgpack };
const EXTENSIONS: Readonly<Record<Format, RegExp>> = {
  cbor: /\.(cbor|cbors|cborseq|cbor-seq)(\.gz)?$/i,
  json: /\.(json|ndjson|jsonl)(\.gz)?$/i,
  msgpack: /\.(msgpack|mpk)(\.gz)?$/i,
};

let optionNames: Record<Format, string[]> | undefined;

/** A user's options, checked, and ready for whichever format turns out to apply. */
export class Choices {
  readonly format: Format | undefined;
  readonly sync: boolean;
  readonly limits: Filled<Limits>;
  private readonly forCodecs: StoreOptions;

  /** @throws CodecError `OPTION` for an option that no format has. */
  constructor(options: StoreOptions = {}) {
    const names = ownOptions(options);
    const { format, sync = false, ...forCodecs } = options;
    checkOption({ format: oneOf(...FORMATS) }, "format", format);
    checkOption({ sync: FLAG }, "sync", sync);
    this.format = format;
    this.sync = sync;
    const { maxDepth, maxSize, maxItems } = options;
    this.limits = applyOptions<Filled<Limits>>(LIMIT_RULES, DEFAULT_LIMITS, { maxDepth, maxSize, maxItems });
    this.forCodecs = forCodecs;
    optionNames ??= {
      cbor: Object.keys(new Cbor().options),
      json: Object.keys(new Json().options),
      msgpack: Object.keys(new Msgpack().options),
    };
    const known = [...optionNames.cbor, ...optionNames.json, "format", "sync"];
    const unknown = names.find((name) => !known.includes(name));
    // This throws, with the name that was perhaps meant.
    if (unknown) checkOption(Object.fromEntries(known.map((name) => [name, FLAG])), unknown, true);
  }

  codec(format: Format, changes: StoreOptions = {}): Codec {
    const { canonical, allowTags } = this.forCodecs;
    // A default gives way to an option that would contradict it.
    const hasTags = format !== "json" || allowTags !== false;
    const preserveTypes = hasTags && canonical !== "dcbor" && canonical !== "jcs";
    const allowSharing = hasTags && (format === "json" || !canonical);
    const given = Object.entries(this.forCodecs).filter(([, value]) => value !== undefined);
    const all = {
      preserveTypes,
      allowSharing,
      allowCycles: hasTags,
      magic: true,
      ...Object.fromEntries(given),
      ...changes,
    };
    return new CODECS[format](
      Object.fromEntries(Object.entries(all).filter(([name]) => optionNames![format].includes(name))),
    );
  }

  /** Bytes that these same options will read. */
  encode(format: Format, value: unknown, changes?: StoreOptions): Uint8Array {
    // ASCII reads the same in every code page.
    const bytes = this.codec(format, this.forCodecs.codePage ? { ...changes, ascii: true } : changes).encode(value);
    // The encoders keep to the limits, but know nothing of these.
    if (this.forCodecs.allowCycles === false || this.forCodecs.requireCanonical || this.forCodecs.maps === "object") {
      this.codec(format, { classes: undefined, unknownClass: "keep" }).decode(bytes);
    }
    return bytes;
  }

  /** The format to write to `path`. */
  formatFor(path: string): Format {
    const format = this.format ?? formatOfName(path);
    if (format !== undefined) return format;
    throw new CodecError(
      "OPTION",
      `Cannot tell a format from the name ${quote(basename(path))}: end it in .cbor, .json or .msgpack, or set format`,
    );
  }
}

export function formatOfName(path: string): Format | undefined {
  return FORMATS.find((format) => EXTENSIONS[format].test(path));
}

export function isCompressedName(path: string): boolean {
  return /\.gz$/i.test(path);
}

export function pathOf(path: string | URL): string {
  if (path instanceof URL) return fileURLToPath(path);
  if (typeof path !== "string" || path === "") throw new CodecError("OPTION", "A path is a string or a file URL");
  return resolve(path);
}
