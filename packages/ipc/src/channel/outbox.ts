import { atEndOfTick, type Deferred, deferred, markHandled, nextTurn, RESOLVED } from "../scheduling.ts";
import type { Link } from "../transports/link.ts";
import { allocate, type Encoded, transferable } from "./encoded.ts";

const FIRST_SLAB_SIZE = 4096;
const MAX_SLAB_SIZE = 1 << 16;
const EMPTY: Uint8Array<ArrayBuffer> = /* @__PURE__ */ new Uint8Array(0);

/** Over a port, a message that comes this long after the one before is written at once. Batching would gain nothing. */
const SPARSE_MILLISECONDS = 5;

const MAX_SPARES = 2;
const MAX_SPARE_SIZE = 2 << 20;

/** Buffers to reuse for large messages. Allocating a new one would cost a fifth as much as encoding does. */
const spares: Uint8Array<ArrayBuffer>[] = [];

/** The sending half of a channel: it gathers one tick's messages into one write, and says when to wait. */
export class Outbox {
  private slab: Uint8Array<ArrayBuffer> = EMPTY;
  /** The range of the slab that has not been written yet. The bytes before it belong to the link. */
  private start = 0;
  private end = 0;
  private isScheduled = false;
  /** How many bytes have been sent since the last `flush`. */
  private burst = 0;
  private lastSentAt = 0;
  private wait: Deferred | undefined;

  /** `onRoom` runs when senders may go on. */
  constructor(
    private readonly link: Link,
    private readonly maxBatchSize: number,
    private readonly onRoom: () => void,
  ) {}

  get isBlocked(): boolean {
    return this.wait !== undefined;
  }

  get hasUnwritten(): boolean {
    return this.start < this.end || this.link.hasUnwritten;
  }

  /** Settles when there is room for more. */
  get room(): Promise<void> {
    return this.wait?.promise ?? RESOLVED;
  }

  /** Takes a copy of a message, and returns its length. */
  readonly put = (message: Encoded): number => {
    const length = message.pos;
    if (this.end - this.start + length > this.maxBatchSize) this.writeBatch();
    if (length > MAX_SLAB_SIZE) this.writeLarge(message);
    else {
      if (length > this.slab.length - this.end) this.grow(length);
      this.end += message.copyTo(this.slab, this.end);
    }
    // A sender waits a turn now and then even if the link is never full, or it would starve the event loop.
    this.burst += length;
    if (this.burst > MAX_SLAB_SIZE) this.block();
    if (!this.isScheduled) {
      this.isScheduled = true;
      // Flushing after all the microtasks puts consecutive awaited sends into one batch.
      atEndOfTick(this.flush);
    }
    return length;
  };

  /** Over a port, writes the batch now if the call before this one was long ago. The sender may go on to block its thread. */
  flushIfSparse(): void {
    if (!this.link.isPort) return;
    const { lastSentAt } = this;
    this.lastSentAt = Date.now();
    if (this.lastSentAt - lastSentAt >= SPARSE_MILLISECONDS) this.offerBatch();
  }

  /** Ends this tick's batch. */
  private readonly flush = (): void => {
    this.isScheduled = false;
    this.burst = 0;
    this.offerBatch();
  };

  /** The slab grows step by step, so a channel with little traffic keeps a small one. */
  private grow(room: number): void {
    const pending = this.slab.subarray(this.start, this.end);
    const size = Math.min(MAX_SLAB_SIZE, 4 * this.slab.length + FIRST_SLAB_SIZE);
    this.slab = allocate(Math.max(size, pending.length + room));
    this.slab.set(pending);
    this.start = 0;
    this.end = pending.length;
  }

  /**
   * Writes what has been gathered, unless the link is full. The batch then grows until the link has drained, since a
   * link needs several times a small message's size to queue it.
   */
  offerBatch(): void {
    if (!this.link.isFull) this.writeBatch();
    else if (this.start < this.end) this.block();
  }

  /** Writes what has been gathered. */
  writeBatch(): void {
    const { start, end, link } = this;
    if (start === end) return;
    this.start = end;
    link.write(this.slab.subarray(start, end));
    if (link.isFull) this.block();
  }

  /** Writes a message that is too large for the slab, with as few copies as the link allows. */
  private writeLarge(message: Encoded): void {
    const { link } = this;
    if (link.transfer) link.transfer(transferable(message));
    else if (message.parts && link.isByteStream) for (const part of message.parts) link.write(part);
    else this.writeFromSpare(message);
  }

  private writeFromSpare(message: Encoded): void {
    const fits = spares.length > 0 && spares.at(-1)!.length >= message.pos;
    const buffer = fits ? spares.pop()! : allocate(message.pos + (message.pos >> 3));
    const recycle = (): void => {
      if (buffer.length <= MAX_SPARE_SIZE && spares.push(buffer) > MAX_SPARES) spares.shift();
    };
    this.link.write(buffer.subarray(0, message.copyTo(buffer, 0)), recycle);
  }

  private block(): void {
    if (this.wait !== undefined) return;
    this.wait = deferred();
    // A peer's death must not end the process through a send that nobody awaited.
    markHandled(this.wait.promise);
    if (!this.link.isFull) nextTurn(this.release);
  }

  /** Writes the batch that has waited. Senders go on in the next turn, unless the link is full again by then. */
  drained(): void {
    this.offerBatch();
    nextTurn(this.release);
  }

  private readonly release = (): void => {
    if (!this.link.isFull) this.onRoom();
  };

  /** Resolves the sends that are waiting, or rejects them if there is an error. */
  settle(error?: Error): void {
    if (error === undefined) this.wait?.resolve();
    else this.wait?.reject(error);
    this.wait = undefined;
  }
}
