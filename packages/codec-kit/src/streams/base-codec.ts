import type {
  ByteInput,
  Codec,
  CommonOptions,
  IncrementalParser,
  OutputOf,
  Prefix,
  Source,
  StreamOptions,
  WithSchema,
} from "@freezethaw/types-serialiser";
import { ownOptions } from "@freezethaw/types-serialiser/internal";
import type { EncodingReport } from "../classes/forms.ts";
import { decodeChunks, encodeValues, toTransformStream } from "./adapters.ts";

const METHODS = [
  "with",
  "encode",
  "decode",
  "decodePrefix",
  "decodeSequence",
  "incremental",
  "decoderStream",
  "encoderStream",
] as const;

/** The key of a method that works like `encode`, but also fills in a report. Only the store uses it. */
export const ENCODE_WITH_REPORT: unique symbol = /* @__PURE__ */ Symbol();

/** The part of a codec class that is the same for every format. */
export abstract class BaseCodec<Options extends CommonOptions, Chunk = ByteInput, Value = unknown>
  implements Codec<Options, Value>
{
  abstract readonly options: Readonly<Options>;
  abstract with<Given = never>(changes: WithSchema<Options, Given>): BaseCodec<Options, Chunk, OutputOf<Given, Value>>;
  abstract encode(value: unknown): Uint8Array<ArrayBuffer>;
  abstract [ENCODE_WITH_REPORT](value: unknown, report: EncodingReport): Uint8Array<ArrayBuffer>;
  abstract decode(bytes: ByteInput): Value;
  abstract decodePrefix(bytes: ByteInput): Prefix<Value>;
  abstract decodeSequence(bytes: ByteInput): Generator<Value, void, undefined>;
  abstract incremental(): IncrementalParser<Value>;

  readonly decodeStream = <Given = never>(
    source: Source<Chunk | ByteInput>,
    options?: WithSchema<Options & StreamOptions, Given>,
  ): AsyncGenerator<OutputOf<Given, Value>, void, undefined> =>
    decodeChunks(this.forStream(options).incremental(), source, options);

  readonly encodeStream = (
    values: Source<unknown>,
    options?: Options & StreamOptions,
  ): AsyncGenerator<Uint8Array<ArrayBuffer>, void, undefined> => {
    const codec = this.forStream(options);
    return encodeValues((value) => codec.encodeRecord(value), values, options);
  };

  /**
   * Binds the methods of the class, or a subclass's own, so that a framework can take them as callbacks. It keeps the
   * name that it was released with.
   */
  protected bindVerbs(...more: (keyof this & string)[]): void {
    for (const name of [...METHODS, ...more]) {
      const value = (this[name] as () => unknown).bind(this);
      Object.defineProperty(this, name, { value, writable: true, configurable: true });
    }
  }

  decoderStream(): TransformStream<Chunk | ByteInput, Value> {
    return toTransformStream(this.decodeStream);
  }

  encoderStream(): TransformStream<unknown, Uint8Array<ArrayBuffer>> {
    return toTransformStream(this.encodeStream);
  }

  /** A value as one member of a sequence. A format whose items do not delimit themselves overrides this. */
  protected encodeRecord(value: unknown): Uint8Array<ArrayBuffer> {
    return this.encode(value);
  }

  /** This codec, with whatever the options of a stream method change in it. */
  protected forStream(options: (Options & StreamOptions) | undefined): this {
    if (typeof options !== "object" || ownOptions(options).every((name) => name === "signal")) return this;
    const { signal: _signal, ...changes } = options;
    return this.with(changes as Options) as this;
  }
}
