import { basename } from "node:path";
import { Cbor, type CborOptions } from "@freezethaw/cbor";
import { DEFAULT_LIMITS, type FilledLimits } from "@freezethaw/codec-kit/failures";
import {
  applyOptions,
  checkOption,
  FLAG,
  FUNCTION,
  LIMIT_RULES,
  losslessDefaults,
  oneOf,
  ownOptions,
  withoutReaders,
} from "@freezethaw/codec-kit/options";
import { ENCODE_WITH_REPORT } from "@freezethaw/codec-kit/streams";
import { quote } from "@freezethaw/codec-kit/text";
import { Json, type JsonOptions } from "@freezethaw/json";
import { Msgpack, type MsgpackOptions } from "@freezethaw/msgpack";
import { type Codec, CodecError } from "@freezethaw/types-serialiser";
import type { Damage } from "./damage.ts";
import { FORMATS, type Format, isYamlName, kindOfName, yamlError } from "./names.ts";
import type { RecordReader } from "./records/read.ts";
import { warnOfUnmetOptions } from "./unmet-options.ts";

/**
 * The options of any codec, each of which applies where the format has it. `preserveTypes`, `allowSharing` and
 * `allowCycles` are on by default.
 */
export interface StoreOptions
  extends Omit<CborOptions, "canonical">,
    Omit<JsonOptions, "canonical" | "byteStrings">,
    Pick<MsgpackOptions, "extensions" | "extensionCodec"> {
  canonical?: CborOptions["canonical"] | JsonOptions["canonical"];
  /** Default: the one that the extension names, or when reading, the content. */
  format?: Format | undefined;
  /** Has `append` wait for the disk, so a record survives a loss of power. `save` always waits. Default: off. */
  sync?: boolean | undefined;
  /**
   * Has `loadAll` report each range that it cannot read, and go on at the next record. `loadAll` awaits this function,
   * and ends with any error that the function throws. Default: `loadAll` throws at the first such range.
   */
  onDamage?: ((damage: Damage) => unknown) | undefined;
}

const CODECS = { cbor: Cbor, json: Json, msgpack: Msgpack };
const MODELS = { cbor: "CBOR", json: "JSON", msgpack: "MSGPACK" } as const;

let optionNames: Record<Format, string[]> | undefined;

/** A user's options, checked, and ready for whichever format turns out to apply. */
export class StoreSettings {
  readonly format: Format | undefined;
  readonly sync: boolean;
  readonly onDamage: StoreOptions["onDamage"];
  readonly codePage: string | undefined;
  readonly limits: FilledLimits;
  private readonly forCodecs: StoreOptions;

  /** @throws CodecError `OPTION` for an option that no format has. */
  constructor(options: StoreOptions = {}) {
    const names = ownOptions(options);
    const { format, sync = false, onDamage, ...forCodecs } = options;
    checkOption({ format: oneOf(...FORMATS) }, "format", format);
    checkOption({ sync: FLAG }, "sync", sync);
    checkOption({ onDamage: FUNCTION }, "onDamage", onDamage);
    this.onDamage = onDamage;
    this.codePage = options.codePage;
    this.format = format;
    this.sync = sync;
    const { maxDepth, maxSize, maxItems } = options;
    this.limits = applyOptions<FilledLimits>(LIMIT_RULES, DEFAULT_LIMITS, { maxDepth, maxSize, maxItems });
    this.forCodecs = forCodecs;
    optionNames ??= {
      cbor: Object.keys(new Cbor().options),
      json: Object.keys(new Json().options),
      msgpack: Object.keys(new Msgpack().options),
    };
    const known = [...Object.values(optionNames).flat(), "format", "sync", "onDamage"];
    const unknown = names.find((name) => !known.includes(name));
    // This throws, and suggests a similar name.
    if (unknown) checkOption(Object.fromEntries(known.map((name) => [name, FLAG])), unknown, true);
  }

  codec(format: Format, changes: StoreOptions = {}): Cbor | Json | Msgpack {
    const given = Object.entries(this.forCodecs).filter(([, value]) => value !== undefined);
    const all = {
      ...losslessDefaults(MODELS[format], this.forCodecs),
      // These two forms have no such tag.
      magic: this.forCodecs.canonical !== "dag-cbor" && this.forCodecs.canonical !== "ctap2",
      ...Object.fromEntries(given),
      // Bytes that wait to be written would be emptied if the user transferred another view of their block.
      pooled: false,
      ...changes,
    };
    if (format !== "cbor" && (all.byteStrings === "view" || all.byteStrings === "text")) all.byteStrings = "copy";
    // The named forms belong to the other formats.
    if (format === "msgpack" && typeof all.canonical === "string") all.canonical = false;
    const applied = Object.fromEntries(Object.entries(all).filter(([name]) => optionNames![format].includes(name)));
    warnOfUnmetOptions(format, this.forCodecs, applied);
    return new CODECS[format](applied);
  }

  /** How to read the records of a sequence in this format. */
  reader(format: Format): RecordReader {
    const codec = this.codec(format);
    const newParser = (): unknown => codec.incremental();
    return {
      format,
      newParser,
      options: codec.options,
      limits: this.limits,
      salvages: this.onDamage !== undefined,
    } as RecordReader;
  }

  /** An encoding function that refuses any value which these same options could not read back. */
  writer(format: Format, changes?: StoreOptions): (value: unknown) => Uint8Array {
    const { codePage, allowCycles, requireCanonical, maps, forbidPrototypeKeys } = this.forCodecs;
    // ASCII reads the same in every code page.
    const codec = this.codec(format, codePage ? { ...changes, ascii: true } : changes);
    // The encoders enforce the limits, but not these options.
    const mayRefuse = allowCycles === false || requireCanonical || maps === "object" || forbidPrototypeKeys;
    let checker: Codec | undefined;
    return (value) => {
      const report = { hasForcedForm: false };
      const bytes = codec[ENCODE_WITH_REPORT](value, report);
      if (mayRefuse || report.hasForcedForm) {
        checker ??= this.checker(format);
        checkReadable(checker, bytes);
      }
      return bytes;
    };
  }

  /** A codec that refuses what these options would, but runs none of the user's classes, schemas, `tags` or `extensions`. */
  private checker(format: Format): Codec {
    // Only the `extensionCodec` itself knows whether it reads extension 26, so it stays.
    const readers = withoutReaders({ ...this.forCodecs, extensionCodec: undefined });
    return this.codec(format, { classes: undefined, schema: undefined, unknownClass: "keep", ...readers });
  }

  /** The format to write to `path`. */
  formatFor(path: string): Format {
    const format = this.format ?? kindOfName(path)?.format;
    if (format !== undefined) return format;
    if (isYamlName(path)) throw yamlError("write");
    throw new CodecError(
      "OPTION",
      `Cannot tell a format from the name ${quote(basename(path))}: end it in .cbor, .json or .msgpack, or set format`,
    );
  }
}

function checkReadable(checker: Codec, bytes: Uint8Array): void {
  try {
    checker.decode(bytes);
  } catch (error) {
    if (!(error instanceof CodecError)) throw error;
    const message = `The value is not written, because these options could not read it back. ${error.message}`;
    throw new CodecError(error.code, message, { ...error, cause: error });
  }
}
