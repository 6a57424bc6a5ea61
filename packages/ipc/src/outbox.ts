import { Socket } from "node:net";
import type { Writable } from "node:stream";
import { type Settings, withEncoded } from "@freezethaw/cbor/toolkit";
import type { ByteWriter } from "@freezethaw/codec-kit/bytes";

/** Messages are gathered into writes of up to this size. */
const BATCH_SIZE = 1 << 16;
const FIRST_SLAB_SIZE = 4096;
const EMPTY: Buffer = /* @__PURE__ */ Buffer.alloc(0);
const NOW: Promise<void> = /* @__PURE__ */ Promise.resolve();

const MAX_SPARES = 2;
const MAX_SPARE_SIZE = 2 << 20;

/** Buffers that large messages have been written from. Fresh memory would cost a fifth of what encoding does. */
const spares: Buffer[] = [];

interface Wait {
  readonly promise: Promise<void>;
  resolve(): void;
  reject(error: unknown): void;
}

/** The sending half of a channel: it encodes, gathers one tick's messages into one write, and says when to wait. */
export class Outbox {
  private slab: Buffer = EMPTY;
  /** The part of the slab that has not been written yet. What lies before it belongs to the stream. */
  private start = 0;
  private end = 0;
  private isScheduled = false;
  private wait: Wait | undefined;

  constructor(
    private readonly stream: Writable,
    private readonly settings: Settings,
  ) {
    stream.on("drain", () => setImmediate(this.release));
  }

  /** Throws if the value cannot be encoded. The promise settles when there is room for more. */
  put(value: unknown): Promise<void> {
    withEncoded(value, this.settings, this.gather);
    if (!this.isScheduled) {
      this.isScheduled = true;
      // A tick that is asked for by a microtask runs after all of them, so sends that are awaited in turn go together.
      NOW.then(this.schedule);
    }
    return this.wait?.promise ?? NOW;
  }

  get isBlocked(): boolean {
    return this.wait !== undefined;
  }

  private readonly gather = (message: ByteWriter): void => {
    if (this.end - this.start + message.pos > BATCH_SIZE) this.overflow();
    if (message.pos > BATCH_SIZE) {
      this.writeLarge(message);
      return;
    }
    if (message.pos > this.slab.length - this.end) {
      // A quiet channel keeps a small slab.
      const pending = this.slab.subarray(this.start, this.end);
      const size = Math.min(BATCH_SIZE, 4 * this.slab.length + FIRST_SLAB_SIZE);
      this.slab = Buffer.allocUnsafeSlow(Math.max(size, pending.length + message.pos));
      this.start = 0;
      this.end = pending.copy(this.slab);
    }
    this.end += message.copyTo(this.slab, this.end);
  };

  private writeLarge(message: ByteWriter): void {
    const { stream } = this;
    const fits = spares.length > 0 && spares.at(-1)!.length >= message.pos;
    const buffer = fits ? spares.pop()! : Buffer.allocUnsafeSlow(message.pos + (message.pos >> 3));
    // A socket is done with a chunk once it calls back, where another stream may have passed it on.
    const recycle =
      stream instanceof Socket && buffer.length <= MAX_SPARE_SIZE
        ? () => void (spares.push(buffer) > MAX_SPARES && spares.shift())
        : undefined;
    this.pause(stream.writable && !stream.write(buffer.subarray(0, message.copyTo(buffer, 0)), recycle));
  }

  private readonly schedule = (): void => process.nextTick(this.flush);

  /** Writes what has been gathered. */
  readonly flush = (): void => {
    this.isScheduled = false;
    if (this.write()) this.block();
  };

  /** Returns whether the stream is full. */
  private write(): boolean {
    const { start, end, stream } = this;
    this.start = end;
    return start < end && stream.writable && !stream.write(this.slab.subarray(start, end));
  }

  private overflow(): void {
    if (this.start < this.end) this.pause(this.write());
  }

  /** Call after a large write. Even if the stream is not full, the sender waits a turn, or nothing else would get one. */
  private pause(isFull: boolean): void {
    if (!isFull) setImmediate(this.release);
    this.block();
  }

  private block(): void {
    if (this.wait !== undefined) return;
    const wait = {} as { -readonly [Key in keyof Wait]: Wait[Key] };
    wait.promise = new Promise((resolve, reject) => Object.assign(wait, { resolve, reject }));
    // A peer's death must not end the process through a send that nobody awaited.
    wait.promise.catch(() => {});
    this.wait = wait;
  }

  private readonly release = (): void => {
    if (!this.stream.writableNeedDrain && !this.stream.destroyed && !this.stream.writableEnded) this.settle(undefined);
  };

  /** Lets waiting senders go on, or with an error, fails them. */
  settle(error: Error | undefined): void {
    if (error === undefined) this.wait?.resolve();
    else this.wait?.reject(error);
    this.wait = undefined;
  }
}
