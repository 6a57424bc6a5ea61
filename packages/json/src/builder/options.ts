import { tmpdir } from "node:os";
import type { Output } from "@freezethaw/codec-kit/files";
import { applyOptions, FLAG, FUNCTION, RECORD, type Rule, type Rules, TEXT } from "@freezethaw/codec-kit/options";
import { CodecError } from "@freezethaw/types-serialiser";
import { brandOf } from "@freezethaw/types-serialiser/internal";
import type { Json } from "../json.ts";
import { type JsonOptions, type Settings, settingsOf } from "../options.ts";

/** The long form of the option `compress`. */
export interface CompressOptions {
  /** Also gets the JSON, uncompressed. Default: none. */
  plainOutput?: Output | undefined;
  /** Turns each chunk of compressed bytes into what is written. Default: base64url, with no padding. */
  encodeChunk?: ((chunk: Buffer) => string | Uint8Array | Promise<string | Uint8Array>) | undefined;
  /** The bytes in each chunk but the last. Default: 57. */
  chunkSize?: number | undefined;
}

/** The options of a `JsonBuilder`. */
export interface BuilderOptions {
  /** A path, which is replaced once the text is whole; or a stream, which is ended unless it is the process's own. */
  output: Output;
  /** How values are written: a `Json`, or options for one. Its limits apply to each value that is added. */
  json?: Json | JsonOptions | undefined;
  /** Compresses with zlib's deflate, and writes that in base64url. Default: off. */
  compress?: boolean | CompressOptions | undefined;
  /** The folder for the temporary file. Default: the system's. */
  tmpDir?: string | undefined;
  /** How many bytes are read from the temporary file at once. Default: 256 KiB. */
  readSize?: number | undefined;
}

export interface BuilderSettings {
  readonly output: Output;
  readonly json: Settings;
  readonly compress: CompressOptions | undefined;
  readonly tmpDir: string;
  readonly readSize: number;
}

const OUTPUT: Rule = {
  expects: "a path or a writable stream",
  accepts: (value) =>
    (typeof value === "string" && value !== "") ||
    value instanceof URL ||
    ["write", "getWriter"].some((method) => FUNCTION.accepts(Object(value)[method])),
};
const SIZE: Rule = {
  expects: "an integer from 1 to 2^30",
  accepts: (value) => Number.isInteger(value) && Number(value) > 0 && Number(value) <= 0x4000_0000,
};
const COMPRESS_RULES: Rules<CompressOptions> = { plainOutput: OUTPUT, encodeChunk: FUNCTION, chunkSize: SIZE };
const RULES: Rules<BuilderOptions> = {
  output: OUTPUT,
  json: { expects: "a Json or its options", accepts: (value) => brandOf(value) === "Json" || RECORD.accepts(value) },
  compress: { expects: "true, false or an object", accepts: (value) => FLAG.accepts(value) || RECORD.accepts(value) },
  tmpDir: TEXT,
  readSize: SIZE,
};

/** @throws CodecError `OPTION` for an unknown option or a wrong value. */
export function builderSettingsOf(options: BuilderOptions): BuilderSettings {
  const {
    output,
    json,
    compress,
    tmpDir = tmpdir(),
    readSize = 256 * 1024,
  } = applyOptions<Partial<BuilderOptions>>(RULES, {}, options);
  if (output === undefined) throw new CodecError("OPTION", `Option output must be ${OUTPUT.expects}`);
  const settings = settingsOf(brandOf(json) === "Json" ? (json as Json).options : (json as JsonOptions | undefined));
  if (settings.allowSharing) {
    throw new CodecError("OPTION", "A builder cannot use allowSharing: it would have to keep every value in memory");
  }
  const compression = compress ? applyOptions(COMPRESS_RULES, {}, compress === true ? {} : compress) : undefined;
  if (compression?.chunkSize && compression.chunkSize % 3 !== 0 && !compression.encodeChunk) {
    throw new CodecError(
      "OPTION",
      "Option chunkSize must be a multiple of 3, or the chunks of base64url would not join",
    );
  }
  return { output, json: settings, compress: compression, tmpDir, readSize };
}
