import { handled } from "../../scheduling.ts";

/** The values of a stream, on the side that has them. */
export interface Source {
  next(): Promise<IteratorResult<unknown>>;
  /** Ends it early, even in the middle of a read if it can be. */
  close(): void;
}

interface NodeStream {
  on?(event: "error", listener: () => void): unknown;
  destroy?(): unknown;
}

/** Takes hold of an async iterable. Nothing is read yet. */
export function sourceOf(iterable: AsyncIterable<unknown>): Source {
  if (iterable instanceof ReadableStream) {
    const reader = iterable.getReader();
    return { next: () => reader.read() as Promise<IteratorResult<unknown>>, close: () => handled(reader.cancel()) };
  }
  const iterator = iterable[Symbol.asyncIterator]();
  // Node's streams: one that fails before it is read would end the process, and its iterator cannot close it until then.
  const stream = "pipe" in iterable ? (iterable as NodeStream) : undefined;
  stream?.on?.("error", () => {});
  return {
    next: () => iterator.next(),
    close(): void {
      // The reader has gone, so nobody is left to hear of a failure.
      handled((async () => iterator.return?.())());
      stream?.destroy?.();
    },
  };
}
