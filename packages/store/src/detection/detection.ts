import { Cbor } from "@freezethaw/cbor";
import { hasMagic } from "@freezethaw/cbor/toolkit";
import { DEFAULT_LIMITS, type FilledLimits } from "@freezethaw/codec-kit/failures";
import { Json } from "@freezethaw/json";
import { Msgpack } from "@freezethaw/msgpack";
import { type Codec, CodecError, type CodecErrorCode } from "@freezethaw/types-serialiser";
import { FORMATS, type Format } from "../names.ts";
import { isUtf16Or32 } from "../records/lines.ts";

/** What is known of some bytes, apart from their content. */
export interface FormatHints {
  /** What the extension says. */
  readonly named?: Format | undefined;
  /** Whether items may stand back to back. */
  readonly isSequence: boolean;
  /** Whether more bytes follow those given. */
  readonly isPartial: boolean;
  /** The limits that the data will be read with. Default: the codecs' own. */
  readonly limits?: FilledLimits;
}

/** How much of a log shows that it is in another format. */
const LOG_HEAD_SIZE = 16;
const BINARY_FORMATS: readonly Format[] = ["cbor", "msgpack"];
const TITLES: Readonly<Record<Format, string>> = { cbor: "CBOR", json: "JSON", msgpack: "MessagePack" };
/** The errors that suggest another format. Any other error comes from faulty data in the right format. */
const WRONG_FORMAT_CODES: readonly CodecErrorCode[] = [
  "SYNTAX",
  "TRUNCATED",
  "TRAILING",
  "INVALID_TEXT",
  "INVALID_TAG",
  "LIMIT",
];

/** A codec that accepts all that the format can hold, and runs none of the user's hooks. */
export function tolerantCodec(format: Format, limits: FilledLimits = DEFAULT_LIMITS): Codec {
  // Data that is over a lowered limit still has its format. The real read then names the limit.
  const maxDepth = Math.max(limits.maxDepth, DEFAULT_LIMITS.maxDepth);
  const maxItems = Math.max(limits.maxItems, DEFAULT_LIMITS.maxItems);
  const options = { unknownClass: "keep", maxSize: Infinity, maxDepth, maxItems } as const;
  if (format === "msgpack") return new Msgpack(options);
  return format === "cbor"
    ? new Cbor({ ...options, allowCycles: true })
    : new Json({ ...options, allowCycles: true, relaxed: true });
}

/** Whether the bytes could be in this format. */
export function fits(format: Format, bytes: Uint8Array, { isSequence, isPartial, limits }: FormatHints): boolean {
  try {
    if (!isSequence && !isPartial) tolerantCodec(format, limits).decode(bytes);
    else {
      const parser = tolerantCodec(format, limits).incremental();
      parser.push(bytes);
      parser.push(new Uint8Array(0));
      if (!isPartial) parser.end();
    }
    return true;
  } catch (error) {
    return !WRONG_FORMAT_CODES.includes((error as CodecError).code);
  }
}

/** Whether the bytes are one item of this format that is more than a string, if faulty text is let pass. */
function isOneItem(format: Format, bytes: Uint8Array, { limits }: FormatHints): boolean {
  try {
    const value = (tolerantCodec(format, limits) as Cbor | Msgpack)
      .with({ invalidText: "replace", duplicateKeys: "last" })
      .decode(bytes);
    return typeof value === "object";
  } catch {
    return false;
  }
}

/** Whether the bytes start like a JSON array, object, tagged value or comment, in UTF-8, UTF-16 or UTF-32. */
export function opensJson(bytes: Uint8Array): boolean {
  const start = Buffer.from(bytes.subarray(0, 1024)).toString("latin1").replaceAll("\0", "");
  return /^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)?[ \t\r\n]*([[{][ -~\t\r\n]|\("|\/[/*])/.test(start);
}

/**
 * The format of some bytes. CBOR's magic is proof, and so is JSON that opens an array or object and parses. Without
 * proof, the extension decides. Without an extension, the bytes must fit exactly one format.
 *
 * @throws CodecError `UNSUPPORTED` if they fit none, or several.
 */
export function detectFormat(bytes: Uint8Array, hints: FormatHints): Format {
  const { named, isSequence } = hints;
  if (hasMagic(bytes)) return "cbor";
  if (named === "json" || (opensJson(bytes) && (named === undefined || fits("json", bytes, hints)))) return "json";
  if (named !== undefined) return named;
  const fitting = FORMATS.filter((format) => fits(format, bytes, hints));
  // Any ASCII is also a sequence of MessagePack's small integers.
  if (fitting.length === 1 || (isSequence && bytes.length > 1 && fitting.includes("json")))
    return fitting.includes("json") ? "json" : fitting[0]!;
  // Faulty text counts against a format only if another fits better. The real read can then say which option reads it.
  const [sole, ...others] =
    fitting.length > 0 ? [] : BINARY_FORMATS.filter((format) => isOneItem(format, bytes, hints));
  if (sole !== undefined && others.length === 0) return sole;
  const reason =
    bytes.length === 0
      ? "it is empty"
      : fitting.length === 0
        ? "it is not whole CBOR, JSON or MessagePack"
        : `it could be ${fitting.map((format) => TITLES[format]).join(" or ")}`;
  throw new CodecError("UNSUPPORTED", `Cannot tell the format: ${reason}. Name the format, or use its extension`, {
    offset: 0,
  });
}

/** @throws CodecError `UNSUPPORTED` if a log's content is clearly not in its format. `action` is what cannot be done. */
export function checkFormat(content: Buffer, format: "cbor" | "json", action: string): void {
  const hints = { named: format, isSequence: true, isPartial: true };
  // UTF-8 cannot follow UTF-16 or UTF-32.
  if ((format === "json" && isUtf16Or32(content)) || detectFormat(content.subarray(0, LOG_HEAD_SIZE), hints) !== format)
    throw mismatch(action, format === "cbor" ? "CBOR" : "JSON in UTF-8");
}

export function mismatch(action: string, expected: string): CodecError {
  return new CodecError("UNSUPPORTED", `Cannot ${action}: the file is not ${expected}`, { offset: 0 });
}
