import type { OutputOf, Source, StreamOptions, WithSchema } from "@freezethaw/types-serialiser";
import type { TextInput } from "./decode/transcoder.ts";
import type { JsonParser } from "./incremental/text-parser.ts";
import { Json } from "./json.ts";
import type { JsonOptions } from "./options.ts";

type Options = JsonOptions & StreamOptions;

/** A parser for texts that arrive in chunks. Its work is linear in the input at any chunk size. */
export function incremental<Given = never>(options?: WithSchema<JsonOptions, Given>): JsonParser<OutputOf<Given>> {
  return new Json(options).incremental();
}

/**
 * The values of NDJSON, or of any texts that stand back to back. It works as a step of Node's `pipeline`.
 *
 * @throws CodecError at a faulty text, after the values ahead of it.
 */
export function decodeStream<Given = never>(
  source: Source<TextInput>,
  options?: WithSchema<Options, Given>,
): AsyncGenerator<OutputOf<Given>, void, undefined> {
  return new Json().decodeStream(source, options);
}

/**
 * The elements of one top-level array, however large. The limits and `schema` apply to each element.
 *
 * @throws CodecError at a fault, after the elements ahead of it.
 */
export function decodeElements<Given = never>(
  source: Source<TextInput>,
  options?: WithSchema<Options, Given>,
): AsyncGenerator<OutputOf<Given>, void, undefined> {
  return new Json().decodeElements(source, options);
}

/**
 * NDJSON: one line for each value, whatever `indent` says. It works as a step of Node's `pipeline`.
 *
 * @throws CodecError at a value that cannot be encoded.
 */
export function encodeStream(
  values: Source<unknown>,
  options?: Options,
): AsyncGenerator<Uint8Array<ArrayBuffer>, void, undefined> {
  return new Json().encodeStream(values, options);
}

/** `decodeStream` as a web stream. */
export function decoderStream<Given = never>(
  options?: WithSchema<JsonOptions, Given>,
): TransformStream<TextInput, OutputOf<Given>> {
  return new Json(options).decoderStream();
}

/** `encodeStream` as a web stream. */
export function encoderStream(options?: JsonOptions): TransformStream<unknown, Uint8Array<ArrayBuffer>> {
  return new Json(options).encoderStream();
}
