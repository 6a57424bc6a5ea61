import type { OutputOf, Prefix, WithSchema } from "@freezethaw/types-serialiser";
import { decodePrefixWith, decodeSequenceWith, decodeWith, parseWith } from "./decode/decode.ts";
import type { TextInput } from "./decode/transcoder.ts";
import { encodeWith, stringifyWith } from "./encode/encode.ts";
import { type JsonOptions, settingsOf } from "./options.ts";

// These check their options on every call. A `Json` checks them once.

/**
 * The JSON text for `value`, as a string.
 *
 * @throws CodecError with the `path` to whatever cannot be encoded.
 */
export function stringify(value: unknown, options?: JsonOptions): string {
  return stringifyWith(value, settingsOf(options));
}

/**
 * The value of the one text that a string holds.
 *
 * @throws CodecError with the `line` and `column` of the fault, and its `offset` in the string.
 */
export function parse<Given = never>(text: string, options?: WithSchema<JsonOptions, Given>): OutputOf<Given> {
  return parseWith(text, settingsOf(options));
}

/**
 * The JSON text for `value`, as UTF-8 in a buffer of its own unless `pooled` is set.
 *
 * @throws CodecError with the `path` to whatever cannot be encoded.
 */
export function encode(value: unknown, options?: JsonOptions): Uint8Array<ArrayBuffer> {
  return encodeWith(value, settingsOf(options));
}

/**
 * The value of the one text in `input`: UTF-8, UTF-16 or UTF-32, with or without a byte-order mark.
 *
 * @throws CodecError with the `line` and `column` of the fault, and its `offset` in the input.
 */
export function decode<Given = never>(input: TextInput, options?: WithSchema<JsonOptions, Given>): OutputOf<Given> {
  return decodeWith(input, settingsOf(options));
}

/**
 * The first value, whatever follows it, and the length up to its end: in code units for a string, in bytes for bytes.
 *
 * @throws CodecError as `decode` does.
 */
export function decodePrefix<Given = never>(
  input: TextInput,
  options?: WithSchema<JsonOptions, Given>,
): Prefix<OutputOf<Given>> {
  return decodePrefixWith(input, settingsOf(options));
}

/**
 * The values of NDJSON, or of any texts that stand back to back, one at a time. The limits apply to each.
 *
 * @throws CodecError on reaching a faulty text.
 */
export function decodeSequence<Given = never>(
  input: TextInput,
  options?: WithSchema<JsonOptions, Given>,
): Generator<OutputOf<Given>, void, undefined> {
  return decodeSequenceWith(input, settingsOf(options));
}
