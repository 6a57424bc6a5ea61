import { BRAND, isInstance } from "@freezethaw/types-serialiser/internal";
import { markHandled } from "../scheduling.ts";
import type { LinkOpener } from "../transports/link.ts";
import { portableOpener, type Transport } from "../transports/openers.ts";
import { ChannelCore } from "./channel-core.ts";
import { formatOf } from "./format.ts";
import type { ChannelHandle, ProtocolHandler } from "./protocol-handler.ts";
import { type ChannelOptions, channelSettings } from "./settings.ts";

/**
 * Sends and receives values over a transport, as a CBOR sequence (RFC 8742) unless `codec` says otherwise. A fault of
 * the peer or the transport ends this channel alone, and is thrown to whoever iterates it.
 */
export class Channel<Incoming = unknown, Outgoing = unknown> implements AsyncIterable<Incoming>, AsyncDisposable {
  /**
   * Resolves once the channel can no longer send. Its value is the error that ended the channel, if any. It never
   * rejects.
   */
  readonly closed: Promise<Error | undefined>;
  readonly #core: ChannelCore;

  /** @throws CodecError `OPTION` for a faulty option, or a transport of no known kind. */
  constructor(transport: Transport, options?: ChannelOptions) {
    const [settings, formatOptions] = channelSettings(options);
    const format = formatOf(formatOptions);
    this.#core = new ChannelCore(new.target.openerOf(transport), format, settings);
    this.closed = this.#core.closed;
  }

  /** @internal The opener for a transport. Node's subclass knows more kinds of transport. */
  protected static openerOf(transport: unknown): LinkOpener {
    return portableOpener(transport);
  }

  /**
   * Sends a value, which is encoded at once. Await the result, which resolves when there is room for more. That does
   * not mean that the peer has read the value.
   *
   * @throws CodecError if the value cannot be encoded, which leaves the channel open, or IpcError `CLOSED`.
   */
  send(value: Outgoing): Promise<void> {
    const core = this.#core;
    // A peer's death must not end the process through a send that nobody awaited.
    if (core.isClosing) return markHandled(Promise.reject(core.refusal));
    try {
      core.send(value);
      core.flushIfSparse();
      return core.room;
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** The values that arrive, until the peer closes. Leaving the loop early leaves the channel open. */
  [Symbol.asyncIterator](): AsyncIterableIterator<Incoming> {
    const core = this.#core;
    core.enter();
    const loop: AsyncIterableIterator<Incoming> = {
      next: () => core.next(loop) as Promise<IteratorResult<Incoming>>,
      async return(): Promise<IteratorResult<Incoming>> {
        core.leave(loop);
        return { value: undefined, done: true };
      },
      [Symbol.asyncIterator](): AsyncIterableIterator<Incoming> {
        return this;
      },
    };
    return loop;
  }

  /**
   * Writes out all that was sent, and ends this side. It waits for as long as the peer takes to read; `destroy` does not.
   * Values still arrive until the peer closes too. Under `rpc`, the calls that are running here first get `grace` to
   * finish.
   *
   * @throws IpcError `CLOSED` if the transport fails before all is written.
   */
  close(): Promise<void> {
    return this.#core.close();
  }

  /** Ends the channel at once. What has not been written is lost, and readers get `error` if there is one. */
  destroy(error?: Error): void {
    this.#core.destroy(error);
  }

  /** @internal Hands the channel to a protocol, for good. The `rpc` of version 0.2 calls this method by its name. */
  leaseTo(handler: ProtocolHandler): ChannelHandle {
    return this.#core.leaseTo(handler);
  }

  /** @internal Whether `close` has been called, or sending has ended. */
  get isClosing(): boolean {
    return this.#core.isClosing;
  }

  /**
   * @internal Closes this side once the peer has closed, even if values are unread. It is for a reader that may have
   * left.
   */
  closeAfterPeer(): void {
    this.#core.closeAfterPeer();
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
}
