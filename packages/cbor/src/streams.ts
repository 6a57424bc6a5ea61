import type {
  ByteInput,
  IncrementalParser,
  OutputOf,
  Source,
  StreamOptions,
  WithSchema,
} from "@freezethaw/types-serialiser";
import { Cbor } from "./cbor.ts";
import type { CborOptions } from "./options.ts";

/** A parser for a CBOR sequence that arrives in chunks. Its work is linear in the input at any chunk size. */
export function incremental<Given = never>(
  options?: WithSchema<CborOptions, Given>,
): IncrementalParser<OutputOf<Given>> {
  return new Cbor(options).incremental();
}

/**
 * The values in a stream of chunks. It works as a step of Node's `pipeline`.
 *
 * @throws CodecError at a faulty item, after the values ahead of it.
 */
export function decodeStream<Given = never>(
  source: Source<ByteInput>,
  options?: WithSchema<CborOptions & StreamOptions, Given>,
): AsyncGenerator<OutputOf<Given>, void, undefined> {
  return new Cbor().decodeStream(source, options);
}

/**
 * One chunk for each value, which together make a CBOR sequence. It works as a step of Node's `pipeline`.
 *
 * @throws CodecError at a value that cannot be encoded.
 */
export function encodeStream(
  values: Source<unknown>,
  options?: CborOptions & StreamOptions,
): AsyncGenerator<Uint8Array<ArrayBuffer>, void, undefined> {
  return new Cbor().encodeStream(values, options);
}

/** `decodeStream` as a web stream. */
export function decoderStream<Given = never>(
  options?: WithSchema<CborOptions, Given>,
): TransformStream<ByteInput, OutputOf<Given>> {
  return new Cbor(options).decoderStream();
}

/** `encodeStream` as a web stream. */
export function encoderStream(options?: CborOptions): TransformStream<unknown, Uint8Array<ArrayBuffer>> {
  return new Cbor(options).encoderStream();
}
