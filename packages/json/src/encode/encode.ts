import { Pool } from "@freezethaw/codec-kit/bytes";
import { encodingError } from "@freezethaw/codec-kit/failures";
import { readSoundText } from "@freezethaw/codec-kit/text";
import type { Settings } from "../options.ts";
import { Encoder } from "./encoder.ts";
import { stringifyNatively } from "./native.ts";

const encoders: Pool<Encoder> = /* @__PURE__ */ new Pool(() => new Encoder());

/** Lends `write` an encoder, and turns a failure into a CodecError. */
export function encoding<Result>(
  value: unknown,
  settings: Settings,
  write: (encoder: Encoder, value: unknown) => Result,
): Result {
  const encoder = encoders.acquire();
  try {
    encoder.open(settings);
    return write(encoder, value);
  } catch (error) {
    throw encodingError(error, settings, "set allowSharing to write cycles");
  } finally {
    encoders.release(encoder);
  }
}

function toBytes(encoder: Encoder, value: unknown): Uint8Array<ArrayBuffer> {
  encoder.text(value, encoder.settings.indent > 0);
  return encoder.out.copy();
}

function toLine(encoder: Encoder, value: unknown): Uint8Array<ArrayBuffer> {
  encoder.text(value, true);
  return encoder.out.copy();
}

function toText(encoder: Encoder, value: unknown): string {
  encoder.text(value, encoder.settings.indent > 0);
  return readSoundText(encoder.out.bytes, encoder.out.view, encoder.out.pos);
}

export function encodeWith(value: unknown, settings: Settings): Uint8Array<ArrayBuffer> {
  return encoding(value, settings, toBytes);
}

/** One line of NDJSON, whatever `indent` says. */
export function encodeLineWith(value: unknown, settings: Settings): Uint8Array<ArrayBuffer> {
  return encoding(value, settings.indent > 0 ? { ...settings, indent: 0 } : settings, toLine);
}

export function stringifyWith(value: unknown, settings: Settings): string {
  return stringifyNatively(value, settings) ?? encoding(value, settings, toText);
}
