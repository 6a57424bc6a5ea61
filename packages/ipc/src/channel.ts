import { finished } from "node:stream";
import type { CborOptions } from "@freezethaw/cbor";
import type { Settings } from "@freezethaw/cbor/toolkit";
import { BRAND, isInstance } from "@freezethaw/types-serialiser/internal";
import { Inbox } from "./inbox.ts";
import { IpcError } from "./ipc-error.ts";
import { Outbox } from "./outbox.ts";
import { messageSettings } from "./settings.ts";
import { type Streams, streamsOf, type Transport } from "./transports/streams.ts";

/** CBOR's options. Here `preserveTypes`, `allowSharing` and `allowCycles` are on by default, and `maxSize` is 64 MiB. */
export type ChannelOptions = CborOptions;

/** The key of what `rpc` needs of a channel beyond its public methods. */
export const INTERNALS: unique symbol = /* @__PURE__ */ Symbol.for("freezethaw.channel");

interface Internals {
  readonly settings: Settings;
  readonly inbox: Inbox;
  readonly outbox: Outbox;
  /** Like `send`, but a failure that is known at once is thrown at once. */
  put(value: unknown): Promise<void>;
  isClosing(): boolean;
  /** What must settle before the channel closes by itself. */
  lastWords: (() => Promise<unknown>) | undefined;
  /** Runs when this side closes, or the channel fails. */
  onClosing: ((error: Error | undefined) => void) | undefined;
}

/** A channel that has closed, and that nobody reads, lets the process end after this long. */
const LINGER_MILLISECONDS = 2000;
/** It keeps its connection for this many times as long: closing one with bytes unread can destroy what the peer has yet to read. */
const MAX_LINGERS = 30;

/**
 * Sends and receives values over a transport. On a stream, the wire is a plain CBOR sequence (RFC 8742). A fault of
 * the peer or the transport ends this channel alone, and is thrown to whoever iterates it.
 */
export class Channel<Incoming = unknown, Outgoing = unknown> implements AsyncIterable<Incoming>, AsyncDisposable {
  /** Resolves once the channel can no longer send: with the error that ended it, if one did. It never rejects. */
  readonly closed: Promise<Error | undefined>;
  readonly [INTERNALS]: Internals;
  readonly #streams: Streams;
  readonly #inbox: Inbox;
  readonly #outbox: Outbox;
  #resolveClosed!: (error: Error | undefined) => void;
  #isClosing = false;
  #isSendingOver = false;
  #error: Error | undefined;
  #timer: NodeJS.Timeout | undefined;

  /** @throws CodecError `OPTION` for a faulty option, or a transport of no known kind. */
  constructor(transport: Transport, options?: ChannelOptions) {
    const settings = messageSettings(options);
    const streams = streamsOf(transport, settings.maxSize);
    const { readable, writable } = streams;
    this.#streams = streams;
    this.closed = new Promise((resolve) => {
      this.#resolveClosed = resolve;
    });
    this.#outbox = new Outbox(writable, settings);
    // The turn that passes lets the code after a loop still send.
    const closeSoon = (): unknown =>
      setImmediate(() => Promise.resolve(this[INTERNALS].lastWords?.()).then(() => this.#beginClosing()));
    this.#inbox = new Inbox(readable, settings, (error) => this.destroy(error), closeSoon);
    this[INTERNALS] = {
      settings,
      inbox: this.#inbox,
      outbox: this.#outbox,
      put: (value) => this.#put(value),
      isClosing: () => this.#isClosing,
      lastWords: undefined,
      onClosing: undefined,
    };
    finished(readable, { writable: false }, (error) => {
      if (error && error.code !== "ERR_STREAM_PREMATURE_CLOSE") this.destroy(error);
      else this.#inbox.endOfStream();
      if (this.#isSendingOver) this.#release();
    });
    finished(writable, { readable: false }, (error) => this.#endOfWriting(error ?? undefined));
  }

  /**
   * Sends a value, which is encoded at once. Await it: it resolves when there is room for more, which does not mean
   * that the peer has read it.
   *
   * @throws CodecError if the value cannot be encoded, which harms nothing else, or IpcError `CLOSED`.
   */
  send(value: Outgoing): Promise<void> {
    try {
      return this.#put(value);
    } catch (error) {
      const failed = Promise.reject(error);
      // A peer's death must not end the process through a send that nobody awaited.
      if (this.#isClosing) failed.catch(() => {});
      return failed;
    }
  }

  #put(value: unknown): Promise<void> {
    if (this.#isClosing) throw closedError(this.#error);
    return this.#outbox.put(value);
  }

  /** The values that arrive, until the peer closes. Leaving the loop early leaves the channel open. */
  [Symbol.asyncIterator](): AsyncIterableIterator<Incoming> {
    const inbox = this.#inbox;
    if (this.#timer !== undefined) this.#streams.keepAlive(true);
    return {
      next: () => inbox.next() as Promise<IteratorResult<Incoming>>,
      async return(): Promise<IteratorResult<Incoming>> {
        inbox.leave();
        return { value: undefined, done: true };
      },
      [Symbol.asyncIterator](): AsyncIterableIterator<Incoming> {
        return this;
      },
    };
  }

  /**
   * Writes out all that was sent, and ends this side. It waits for as long as the peer takes to read; `destroy` does not.
   * Values still arrive until the peer closes too. A channel closes by itself once the peer has, and its last value
   * has been dealt with.
   *
   * @throws IpcError `CLOSED` if the transport fails before all is written.
   */
  async close(): Promise<void> {
    const wasOpen = !this.#isClosing;
    this.#beginClosing();
    const hadUnwritten = this.#streams.writable.writableLength > 0;
    const error = await this.closed;
    if (error && wasOpen && hadUnwritten) throw closedError(error);
  }

  /** Ends the channel at once. What has not been written is lost, and readers get `error` if there is one. */
  destroy(error?: Error): void {
    this.#stopSending(error);
    this[INTERNALS].onClosing?.(error);
    this.#inbox.end(error);
    this.#release();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  get [BRAND](): "Channel" {
    return "Channel";
  }

  static [Symbol.hasInstance](value: unknown): value is Channel {
    return isInstance(value, this, Channel);
  }

  #beginClosing(): void {
    if (this.#isClosing) return;
    this.#isClosing = true;
    this[INTERNALS].onClosing?.(undefined);
    this.#outbox.flush();
    this.#streams.writable.end();
  }

  /** Refuses further sends, and fails those that wait. */
  #stopSending(error: Error | undefined): void {
    this.#error ??= error;
    this.#isClosing = true;
    this.#isSendingOver = true;
    this.#outbox.settle(closedError(this.#error));
    this.#resolveClosed(this.#error);
  }

  /** What the peer has sent is still read, even if it no longer takes ours. */
  #endOfWriting(error: NodeJS.ErrnoException | undefined): void {
    if (this.#isSendingOver) return;
    if (error === undefined) this.#outbox.settle(undefined);
    const isHarmless = error?.code === "ERR_STREAM_PREMATURE_CLOSE" && !this.#outbox.isBlocked;
    this.#stopSending(isHarmless ? undefined : error);
    if (this.#inbox.hasEnded && !this.#streams.readable.readable) this.#release();
    else this.#linger(-1, 0);
  }

  /** Waits for the peer to close too: for as long as anyone reads, and else for a while. */
  #linger(activity: number, idle: number): void {
    const inbox = this.#inbox;
    const turns = inbox.isWanted || inbox.activity !== activity ? 0 : idle + 1;
    if (turns === MAX_LINGERS) {
      this.destroy(closedError(undefined));
      return;
    }
    const seen = inbox.activity;
    this.#timer = setTimeout(() => this.#linger(seen, turns), LINGER_MILLISECONDS);
    if (turns === 0) return;
    this.#timer.unref();
    this.#streams.keepAlive(false);
  }

  #release(): void {
    clearTimeout(this.#timer);
    this.#streams.destroy();
  }
}

function closedError(cause: Error | undefined): IpcError {
  return new IpcError("CLOSED", cause ? `The channel has closed: ${cause.message}` : "The channel has closed", cause);
}
