import type {
  ByteInput,
  IncrementalParser,
  OutputOf,
  Prefix,
  Source,
  StreamOptions,
  WithSchema,
} from "@freezethaw/types-serialiser";
import { configOf } from "./config.ts";
import { decodePrefixWith, decodeSequenceWith, decodeWith } from "./decode/decode.ts";
import { encodeWith } from "./encode/encoder.ts";
import { Msgpack } from "./msgpack.ts";
import type { MsgpackOptions } from "./options.ts";

type Options = MsgpackOptions & StreamOptions;

// These check their options on every call. A `Msgpack` checks them once.

/**
 * The MessagePack item for `value`, in a buffer of its own unless `pooled` is set.
 *
 * @throws CodecError with the `path` to whatever cannot be encoded.
 */
export function encode(value: unknown, options?: MsgpackOptions): Uint8Array<ArrayBuffer> {
  return encodeWith(value, configOf(options));
}

/**
 * The value of the one item that `bytes` holds.
 *
 * @throws CodecError with the `offset` of the fault, as the other readers here do.
 */
export function decode<Given = never>(bytes: ByteInput, options?: WithSchema<MsgpackOptions, Given>): OutputOf<Given> {
  return decodeWith(bytes, configOf(options));
}

/** The value and length of the first item of `bytes`, whatever follows it. */
export function decodePrefix<Given = never>(
  bytes: ByteInput,
  options?: WithSchema<MsgpackOptions, Given>,
): Prefix<OutputOf<Given>> {
  return decodePrefixWith(bytes, configOf(options));
}

/** The values of items that follow one another, decoded one at a time. The limits apply to each. */
export function decodeSequence<Given = never>(
  bytes: ByteInput,
  options?: WithSchema<MsgpackOptions, Given>,
): Generator<OutputOf<Given>, void, undefined> {
  return decodeSequenceWith(bytes, configOf(options));
}

/** A parser for items that arrive in chunks. Its work is linear in the input at any chunk size. */
export function incremental<Given = never>(
  options?: WithSchema<MsgpackOptions, Given>,
): IncrementalParser<OutputOf<Given>> {
  return new Msgpack(options).incremental();
}

/** The values in a stream of chunks. It works as a step of Node's `pipeline`. */
export function decodeStream<Given = never>(
  source: Source<ByteInput>,
  options?: WithSchema<Options, Given>,
): AsyncGenerator<OutputOf<Given>, void, undefined> {
  return new Msgpack().decodeStream(source, options);
}

/** One chunk for each value. It works as a step of Node's `pipeline`. */
export function encodeStream(
  values: Source<unknown>,
  options?: Options,
): AsyncGenerator<Uint8Array<ArrayBuffer>, void, undefined> {
  return new Msgpack().encodeStream(values, options);
}

/** `decodeStream` as a web stream. */
export function decoderStream<Given = never>(
  options?: WithSchema<MsgpackOptions, Given>,
): TransformStream<ByteInput, OutputOf<Given>> {
  return new Msgpack(options).decoderStream();
}

/** `encodeStream` as a web stream. */
export function encoderStream(options?: MsgpackOptions): TransformStream<unknown, Uint8Array<ArrayBuffer>> {
  return new Msgpack(options).encoderStream();
}
