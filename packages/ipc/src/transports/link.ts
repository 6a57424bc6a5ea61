/** A transport, as a channel sees it: bytes both ways, with backpressure. */
export interface Link {
  /** Whether writing should wait. The listener's `drained` is called when writing may go on. */
  readonly isFull: boolean;
  /** Whether some bytes that `write` was given have not left yet. */
  readonly hasUnwritten: boolean;
  /** Whether the peer cannot see where one write ends and the next begins. */
  readonly isByteStream?: boolean;
  /** Whether it runs over a port, which delivers a write even if this thread then blocks. */
  readonly isPort?: boolean;
  /** The likely cause of input that makes no sense, if this kind of transport has one. */
  readonly advice?: string | undefined;
  /**
   * Takes a chunk, even when the link is full. A link that knows when the chunk's memory is free calls `recycle` then.
   */
  write(chunk: Uint8Array<ArrayBuffer>, recycle?: () => void): void;
  /** Like `write`, for the parts of one message, whose buffers the link may detach. Only a link that gains by that has it. */
  transfer?: ((parts: readonly Uint8Array<ArrayBuffer>[]) => void) | undefined;
  /** Ends the writing side, after every chunk has been written. */
  end(): void;
  /** Asks the peer to pause or to resume. Bytes that are already on their way still arrive. */
  throttle(isPausing: boolean): void;
  /** Sets whether the open transport keeps the process from ending. */
  keepAlive?(keeps: boolean): void;
  /** Closes the transport at once. */
  destroy(): void;
}

/** Receives a link's events. No event comes before the `LinkOpener` has returned. */
export interface LinkListener {
  data(chunk: Uint8Array): void;
  /** Like `data` for both chunks. The sender says that `content` is a whole byte string, and the listener may keep it. */
  attachment(before: Uint8Array, content: Uint8Array<ArrayBuffer>): void;
  /** No more bytes will arrive. If there is an error, all the bytes before it have been given to `data`. */
  readingEnded(error?: Error): void;
  /** The link is no longer full. */
  drained(): void;
  /** All has been written, after `end`. */
  finished(): void;
  /** No more can be written. */
  broken(error?: Error): void;
}

/** Starts to use a transport. */
export type LinkOpener = (listener: LinkListener) => Link;
