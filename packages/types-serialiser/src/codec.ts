import type { Class } from "./protocol.ts";
import type { Registry } from "./registry.ts";
import type { ItemSchema, OutputOf, WithSchema } from "./schema.ts";

/** What a decoder reads: a `Uint8Array`, `Buffer`, `ArrayBuffer` or `DataView`, from any realm. */
export type ByteInput = Uint8Array | ArrayBufferLike | DataView;

/** Where a stream's chunks or values come from. */
export type Source<T> = Iterable<T> | AsyncIterable<T> | ReadableStream<T>;

/** Bounds on one item, applied when encoding and when decoding. Each is an integer from 0, or `Infinity`. */
export interface Limits {
  /** Levels of arrays, maps, tags and hook substitutions. Default: 512. */
  maxDepth?: number | undefined;
  /** Bytes read, buffered or written, with what references expand to. Default: 256 MiB. */
  maxSize?: number | undefined;
  /** Values, map keys included. Default: 2^24. */
  maxItems?: number | undefined;
}

/** Those of the common options that CBOR's core has too. */
export interface DataOptions extends Limits {
  /**
   * Checks each item that is read, and gives the result its type. It is a synchronous Standard Schema, whose output takes
   * the item's place, or a class, of which the item must be an instance. Encoding ignores it. Default: none.
   */
  schema?: ItemSchema | undefined;
  /**
   * Refuses to read a map with the key `__proto__`, or with an object under `constructor`. The decoder is safe from
   * both, but code that merges its results into other objects may not be. Default: off.
   */
  forbidPrototypeKeys?: boolean | undefined;
  /**
   * Makes a small result of encoding a view of a shared block, which is quicker. Its `buffer` then shows other messages,
   * and must not be transferred. Default: off.
   */
  pooled?: boolean | undefined;
}

/** The options that mean the same in every format. */
export interface CommonOptions extends DataOptions {
  /** The only classes that a decoder thaws, and the names and hooks that an encoder uses. Default: none. */
  classes?: Registry | readonly (Class | Registry)[] | undefined;
  /** What a class name outside `classes` gives: `UNKNOWN_CLASS` (the default), or a `Frozen`. */
  unknownClass?: "error" | "keep" | undefined;
  /** Writes JavaScript's built-in types so that they come back as they went in. Default: off. */
  preserveTypes?: boolean | undefined;
  /**
   * `true` refuses a value that would not come back as it went in, and implies `preserveTypes`. `false` writes it
   * silently. By default it is written, and with `preserveTypes` the commonest losses warn, once for each class.
   */
  exact?: boolean | undefined;
  /** Decodes to `TRUE`, `FALSE` and `ERROR` rather than `true`, `false` and `undefined`. Default: off. */
  singletons?: boolean | undefined;
}

/** What Node's `pipeline` passes to each of its steps. */
export interface StreamOptions {
  /** Ends the stream with the signal's reason, at the next chunk or value after it aborts. */
  signal?: AbortSignal | undefined;
}

/** The first item of some input, and how much of the input it took. */
export interface Prefix<Value = unknown> {
  value: Value;
  length: number;
}

/** Decodes a sequence of items that arrives in chunks, split anywhere. */
export interface IncrementalParser<Value = unknown> {
  /**
   * Takes the next chunk, which the caller may then reuse, and returns the values that it completes.
   *
   * @throws CodecError at a faulty item. Values ahead of the fault are returned first, and the error is
   * then thrown by the next call, and by every call until `reset`.
   */
  push(chunk: ByteInput): Value[];
  /**
   * Ends the input, and returns any last values.
   *
   * @throws CodecError `TRUNCATED` if the input ends inside an item.
   */
  end(): Value[];
  /** Forgets buffered bytes and any fault. */
  reset(): void;
}

/** A format with its options fixed. `Value` is what its `schema` gives. Every method reports a failure as a `CodecError`. */
export interface Codec<Options extends CommonOptions = CommonOptions, Value = unknown> {
  /** The options in force, with defaults filled in. */
  readonly options: Readonly<Options>;
  /** A codec like this one but for `changes`. An option set to `undefined` returns to its default. */
  with<Given = never>(changes: WithSchema<Options, Given>): Codec<Options, OutputOf<Given, Value>>;
  /** The bytes of one item, in a buffer of their own unless `pooled` is set. */
  encode(value: unknown): Uint8Array<ArrayBuffer>;
  /** The value of the one item that `bytes` holds. */
  decode(bytes: ByteInput): Value;
  /** The first item of `bytes`, whatever follows it. */
  decodePrefix(bytes: ByteInput): Prefix<Value>;
  /** The values of items that follow one another, decoded one at a time. */
  decodeSequence(bytes: ByteInput): Generator<Value, void, undefined>;
  /** A parser for a sequence that arrives in chunks. */
  incremental(): IncrementalParser<Value>;
  /**
   * The values in a stream of chunks. It can be passed, unbound, as a step of Node's `pipeline`. Options other than
   * `signal` apply to this stream as they do in `with`.
   */
  decodeStream<Given = never>(
    source: Source<ByteInput>,
    options?: WithSchema<Options & StreamOptions, Given>,
  ): AsyncGenerator<OutputOf<Given, Value>, void, undefined>;
  /** One chunk for each value. It is passed, and takes options, as `decodeStream` does. */
  encodeStream(
    values: Source<unknown>,
    options?: Options & StreamOptions,
  ): AsyncGenerator<Uint8Array<ArrayBuffer>, void, undefined>;
  /** A web stream from chunks to values. */
  decoderStream(): TransformStream<ByteInput, Value>;
  /** A web stream from values to chunks. */
  encoderStream(): TransformStream<unknown, Uint8Array<ArrayBuffer>>;
}
