import type { FilledLimits } from "@freezethaw/codec-kit/failures";
import { CodecError } from "@freezethaw/types-serialiser";
import { type Format, isCompressedName } from "../names.ts";
import { type StoreOptions, StoreSettings } from "../options.ts";
import { cborRecord } from "../records/cbor.ts";
import { LINE_FEED } from "../records/lines.ts";

/** What kind of log a file is, and the limits within which its records are read. */
export interface LogSettings extends FilledLimits {
  readonly format: "cbor" | "json";
  readonly isCompressed: boolean;
  readonly codePage: string | undefined;
}

/** Turns values into the records of a log. */
export interface RecordEncoder {
  readonly settings: LogSettings;
  readonly sync: boolean;
  record(value: unknown): Uint8Array;
}

/** The last encoder, since making one costs more than an append. It is held weakly, as it holds the user's classes. */
let last: WeakRef<{ name: string; options: object; encoder: RecordEncoder }> | undefined;

/** @throws CodecError `OPTION` for a wrong option, or a format that has no logs. */
export function recordEncoderFor(name: string, options: StoreOptions = {}): RecordEncoder {
  const known = last?.deref();
  if (known?.name === name && isUnchanged(options, known.options)) return known.encoder;
  const settings = new StoreSettings(options);
  const encoder = newRecordEncoder(name, settings.formatFor(name), settings);
  last = new WeakRef({ name, options: snapshot(options) as object, encoder });
  return encoder;
}

/** @throws CodecError `OPTION` for a format that has no logs. */
export function newRecordEncoder(name: string, format: Format, storeSettings: StoreSettings): RecordEncoder {
  const { limits, sync, codePage } = storeSettings;
  if (format === "msgpack") throw new CodecError("OPTION", "append writes only CBOR and NDJSON");
  const write = storeSettings.writer(format, { indent: 0, magic: true });
  const lineFeed = Uint8Array.of(LINE_FEED);
  return {
    settings: { ...limits, format, isCompressed: isCompressedName(name), codePage },
    sync,
    record: (value) => (format === "cbor" ? cborRecord(write(value), limits) : Buffer.concat([write(value), lineFeed])),
  };
}

/** How deep options are compared: far enough for the members of `classes`, and of each entry of `tags`. */
const OPTION_DEPTH = 3;

/** A copy of the options' own arrays and objects, which the caller may change before the next call. */
function snapshot(value: unknown, depth = OPTION_DEPTH): unknown {
  if (depth === 0 || !isPlain(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, snapshot(member, depth - 1)]));
}

function isUnchanged(value: unknown, earlier: unknown, depth = OPTION_DEPTH): boolean {
  // Instances are compared by identity. That is not enough if the options themselves are an instance.
  if (depth === 0 || !isPlain(value)) return depth < OPTION_DEPTH && value === earlier;
  if (!isPlain(earlier)) return false;
  const keys = Object.keys(value);
  return (
    keys.length === Object.keys(earlier).length &&
    keys.every((key) => key in earlier && isUnchanged(value[key], earlier[key], depth - 1))
  );
}

function isPlain(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  if (prototype === Object.prototype) return true;
  // The prototype may also be null, or another realm's `Object.prototype`, as under Jest.
  return Array.isArray(value) || prototype === null || Object.getPrototypeOf(prototype) === null;
}
