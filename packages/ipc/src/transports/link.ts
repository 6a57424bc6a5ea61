/** A transport, as a channel sees it: bytes both ways, with backpressure. */
export interface Link {
  /** Whether writing should wait. The listener is told when that ends. */
  readonly isFull: boolean;
  /** Whether some bytes that `write` was given have not left yet. */
  readonly hasUnwritten: boolean;
  /** The likely cause of input that makes no sense, if this kind of transport has one. */
  readonly advice?: string | undefined;
  /** Takes a chunk, even when full. It calls `recycle` if it knows when the chunk's memory is free again. */
  write(chunk: Uint8Array<ArrayBuffer>, recycle?: () => void): void;
  /** Ends the writing, after all that it has been given. */
  end(): void;
  /** Asks the peer to wait, or to go on. What is on its way still arrives. */
  throttle(isPausing: boolean): void;
  /** Sets whether the open transport keeps the process from ending. */
  keepAlive?(keeps: boolean): void;
  /** Lets go of the transport at once. */
  destroy(): void;
}

/** What a link reports. It reports nothing before the code that opened it has returned. */
export interface LinkListener {
  data(chunk: Uint8Array): void;
  /** No more will arrive. Everything ahead of an error has been given to `data`. */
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
