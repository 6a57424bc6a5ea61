import {
  type ByteInput,
  CodecError,
  type IncrementalParser,
  type Source,
  type StreamOptions,
} from "@freezethaw/types-serialiser";

/** Any source as something that `for await` takes. Not every browser's web streams are iterable. */
function iterate<T>(source: Source<T>): Iterable<T> | AsyncIterable<T> {
  if (typeof source === "object" && source !== null) {
    // A polyfill may leave a method `undefined`, so it is not enough that the key is there.
    const has = (method: PropertyKey): boolean => typeof Reflect.get(source, method) === "function";
    if (has(Symbol.asyncIterator)) return source as AsyncIterable<T>;
    if (has("getReader")) return readAll((source as ReadableStream<T>).getReader());
    if (has(Symbol.iterator)) return source as Iterable<T>;
  }
  throw new CodecError("UNSUPPORTED", "Expected an iterable, an async iterable or a web stream");
}

async function* readAll<T>(reader: ReadableStreamDefaultReader<T>): AsyncGenerator<T, void, undefined> {
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } finally {
    await reader.cancel().finally(() => reader.releaseLock());
  }
}

/** The values that `parser` finds in the chunks of `source`. Bytes or a string on their own count as one chunk. */
export async function* decodeChunks<Value>(
  parser: IncrementalParser<Value>,
  source: Source<unknown>,
  { signal }: StreamOptions = {},
): AsyncGenerator<Value, void, undefined> {
  const nothing = new Uint8Array(0);
  for await (const chunk of iterate(
    ArrayBuffer.isView(source) || source instanceof ArrayBuffer || typeof source === "string" ? [source] : source,
  )) {
    signal?.throwIfAborted();
    const values = parser.push(chunk as ByteInput);
    for (const value of values) yield value;
    // An empty chunk throws any error that follows these values now. The next real chunk may never come.
    if (values.length > 0) parser.push(nothing);
  }
  const last = parser.end();
  for (const value of last) yield value;
  if (last.length > 0) parser.push(nothing);
}

/** One chunk for each value of `source`. */
export async function* encodeValues<Chunk>(
  encode: (value: unknown) => Chunk,
  source: Source<unknown>,
  { signal }: StreamOptions = {},
): AsyncGenerator<Chunk, void, undefined> {
  for await (const value of iterate(source)) {
    signal?.throwIfAborted();
    yield encode(value);
  }
}

/**
 * An async generator function as a web stream. A TransformStream that fails drops what it has queued, which would lose
 * the values that come before an error. So its readable side is replaced by one that pulls a value at a time.
 */
export function toTransformStream<In, Out>(
  transform: (source: Source<In>) => AsyncGenerator<Out, void, undefined>,
): TransformStream<In, Out> {
  const stream = new TransformStream<In, In>();
  const reader = stream.readable.getReader();
  // This iterator has no `return`, so that the writable side is cancelled below, with the reason.
  const outputs = transform({
    [Symbol.asyncIterator]: () => ({ next: () => reader.read() as Promise<IteratorResult<In>> }),
  });
  const readable = new ReadableStream<Out>(
    {
      async pull(controller): Promise<void> {
        try {
          const next = await outputs.next();
          if (next.done) controller.close();
          else controller.enqueue(next.value);
        } catch (error) {
          await reader.cancel(error);
          throw error;
        }
      },
      cancel: (reason) => reader.cancel(reason),
    },
    { highWaterMark: 0 },
  );
  return Object.defineProperty(stream, "readable", { value: readable }) as TransformStream as TransformStream<In, Out>;
}
