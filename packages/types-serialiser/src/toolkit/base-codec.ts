import type { ByteInput, Codec, CommonOptions, IncrementalParser, Prefix, Source, StreamOptions } from "../codec.ts";
import { ownOptions } from "./options.ts";
import { decodeChunks, encodeValues, toTransformStream } from "./streams.ts";

/** The part of a codec class that is the same for every format: its streams. */
export abstract class BaseCodec<Options extends CommonOptions, Chunk = ByteInput> implements Codec<Options> {
  abstract readonly options: Readonly<Options>;
  abstract with(changes: Options): Codec<Options>;
  abstract encode(value: unknown): Uint8Array<ArrayBuffer>;
  abstract decode(bytes: ByteInput): unknown;
  abstract decodePrefix(bytes: ByteInput): Prefix;
  abstract decodeSequence(bytes: ByteInput): Generator<unknown, void, undefined>;
  abstract incremental(): IncrementalParser;

  readonly decodeStream = (
    source: Source<Chunk | ByteInput>,
    options?: StreamOptions,
  ): AsyncGenerator<unknown, void, undefined> => decodeChunks(this.incremental(), source, options);

  readonly encodeStream = (
    values: Source<unknown>,
    options?: StreamOptions,
  ): AsyncGenerator<Uint8Array<ArrayBuffer>, void, undefined> =>
    encodeValues((value) => this.encodeRecord(value), values, options);

  decoderStream(): TransformStream<Chunk | ByteInput, unknown> {
    return toTransformStream(this.decodeStream);
  }

  encoderStream(): TransformStream<unknown, Uint8Array<ArrayBuffer>> {
    return toTransformStream(this.encodeStream);
  }

  /** A value as one member of a sequence. A format whose items do not delimit themselves overrides this. */
  protected encodeRecord(value: unknown): Uint8Array<ArrayBuffer> {
    return this.encode(value);
  }
}

/** The options of a stream function, without the stream's own. */
export function withoutSignal<Options extends object>(
  options: (Options & StreamOptions) | undefined,
): Options | undefined {
  if (options === undefined || !ownOptions(options).includes("signal")) return options;
  const { signal: _signal, ...rest } = options;
  return rest as Options;
}
