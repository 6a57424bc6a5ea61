import { Pool, resultOf } from "@freezethaw/codec-kit/bytes";
import type { EncodingReport } from "@freezethaw/codec-kit/classes";
import { encodingError } from "@freezethaw/codec-kit/failures";
import { NODE_VERSION, readValidText } from "@freezethaw/codec-kit/text";
import type { Settings } from "../options.ts";
import { Encoder } from "./encoder.ts";
import { stringifyNatively } from "./native.ts";

/** From Node 25 on, `JSON.stringify` beats our encoder even with a check before it and a conversion after. */
const HAS_QUICK_STRINGIFY: boolean = NODE_VERSION >= 2500;

/** On a text up to this size, its calls cost more than it saves. The last text is the guess at the next. */
const MAX_SMALL_SIZE = 512;

let lastSize = Infinity;

const encoders: Pool<Encoder> = /* @__PURE__ */ new Pool(() => new Encoder());

/** Lends `write` an encoder, and turns a failure into a CodecError. */
export function encoding<Result>(
  value: unknown,
  settings: Settings,
  write: (encoder: Encoder, value: unknown) => Result,
  report?: EncodingReport,
): Result {
  const encoder = encoders.acquire();
  try {
    encoder.open(settings);
    const result = write(encoder, value);
    if (report) report.hasForcedForm = encoder.hasForcedForm;
    return result;
  } catch (error) {
    throw encodingError(error, settings, "set allowSharing to write cycles");
  } finally {
    encoders.release(encoder);
  }
}

function toBytes(encoder: Encoder, value: unknown): Uint8Array<ArrayBuffer> {
  encoder.text(value, encoder.settings.indent > 0);
  return resultOf(encoder.out, encoder.settings);
}

function textToBytes({ out, settings }: Encoder, text: unknown): Uint8Array<ArrayBuffer> {
  out.verbatim(text as string);
  return resultOf(out, settings);
}

function toLine(encoder: Encoder, value: unknown): Uint8Array<ArrayBuffer> {
  encoder.text(value, true);
  return resultOf(encoder.out, encoder.settings);
}

function toText(encoder: Encoder, value: unknown): string {
  encoder.text(value, encoder.settings.indent > 0);
  return readValidText(encoder.out.bytes, encoder.out.view, encoder.out.pos);
}

export function encodeWith(value: unknown, settings: Settings, report?: EncodingReport): Uint8Array<ArrayBuffer> {
  const native = HAS_QUICK_STRINGIFY && lastSize > MAX_SMALL_SIZE ? stringifyNatively(value, settings) : undefined;
  const bytes =
    typeof native === "string"
      ? encoding(native, settings, textToBytes)
      : encoding(native?.value ?? value, settings, toBytes, report);
  lastSize = bytes.length;
  return bytes;
}

/** One line of NDJSON, whatever `indent` says. */
export function encodeLineWith(value: unknown, settings: Settings): Uint8Array<ArrayBuffer> {
  return encoding(value, settings.indent > 0 ? { ...settings, indent: 0 } : settings, toLine);
}

export function stringifyWith(value: unknown, settings: Settings): string {
  const native = stringifyNatively(value, settings);
  return typeof native === "string" ? native : encoding(native?.value ?? value, settings, toText);
}
