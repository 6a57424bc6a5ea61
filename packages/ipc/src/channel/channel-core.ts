import { CodecError } from "@freezethaw/types-serialiser";
import { closedError, unwrittenError } from "../ipc-error.ts";
import { deferred, nextTurn, type Timer, unref } from "../scheduling.ts";
import type { Link, LinkOpener } from "../transports/link.ts";
import { type Encoded, owned } from "./encoded.ts";
import type { Format, MessageParser } from "./format.ts";
import { Inbox } from "./inbox.ts";
import { Outbox } from "./outbox.ts";
import type { ChannelHandle, ProtocolHandler } from "./protocol-handler.ts";
import { type ChannelSettings, LINGER_MILLISECONDS } from "./settings.ts";

/**
 * A channel that has closed and has no reader stops keeping the process alive after one period of lingering, and keeps
 * its connection for this many. Closing a socket that has unread input resets it, and the peer may then lose bytes that
 * it has not read yet.
 */
const MAX_LINGERS = 30;

/** The state behind a `Channel`. It connects a link to an inbox and an outbox, and ends the three in order. */
export class ChannelCore implements ChannelHandle {
  readonly closed: Promise<Error | undefined>;
  readonly grace: number;
  /** Whether `close` has been called, or sending has ended. A protocol handler may still send its last messages. */
  isClosing = false;
  private readonly link: Link;
  private readonly parser: MessageParser;
  private readonly inbox: Inbox;
  private readonly outbox: Outbox;
  private readonly resolveClosed: (error: Error | undefined) => void;
  private handler: ProtocolHandler | undefined;
  private sending: "open" | "ending" | "over" = "open";
  private hasReadingEnded = false;
  private isReleased = false;
  private error: Error | undefined;
  private timer: Timer | undefined;

  constructor(
    open: LinkOpener,
    readonly format: Format,
    { maxBatchSize, grace }: ChannelSettings,
  ) {
    this.grace = grace;
    ({ promise: this.closed, resolve: this.resolveClosed } = deferred<Error | undefined>());
    this.link = open({
      data: (chunk) => this.inbox.receive(chunk),
      attachment: (before, content) => this.inbox.receiveAttachment(before, content),
      readingEnded: (error) => this.endOfReading(error),
      drained: () => this.outbox.drained(),
      finished: () => this.endOfWriting(undefined, true),
      broken: (error) => this.endOfWriting(error, false),
    });
    this.outbox = new Outbox(this.link, maxBatchSize, () => this.makeRoom());
    this.parser = format.parser();
    // Waiting a turn lets the code after a `for await` loop still send. A protocol handler ends the channel itself.
    const closeSoon = (): void => nextTurn(() => this.handler ?? this.end());
    this.inbox = new Inbox(this.link, this.parser, format.maxSize, (error) => this.refuseInput(error), closeSoon);
  }

  /** @throws CodecError `OPTION` if the channel has a protocol handler already. */
  leaseTo(handler: ProtocolHandler): ChannelHandle {
    if (this.handler) throw new CodecError("OPTION", "rpc takes a Channel that has no other rpc");
    this.handler = handler;
    this.parser.recover = (error, message) => handler.recover(error, message);
    return this;
  }

  get isOpen(): boolean {
    return this.sending === "open";
  }

  get isBlocked(): boolean {
    return this.isOpen && (this.outbox.isBlocked || this.link.isFull);
  }

  get activity(): number {
    return this.inbox.activity;
  }

  /** Settles when there is room for more. */
  get room(): Promise<void> {
    return this.outbox.room;
  }

  /** The error for a send that comes too late. */
  get refusal(): Error {
    return closedError(this.error);
  }

  send(message: unknown): number {
    if (!this.isOpen) throw this.refusal;
    return this.format.lend(message, this.outbox.put);
  }

  write(message: Uint8Array<ArrayBuffer> | Encoded): void {
    if (!this.isOpen) throw this.refusal;
    this.outbox.put(message instanceof Uint8Array ? owned([message]) : message);
  }

  flush(): void {
    this.outbox.offerBatch();
  }

  flushIfSparse(): void {
    this.outbox.flushIfSparse();
  }

  get isPort(): boolean {
    return this.link.isPort ?? false;
  }

  next(loop?: object): Promise<IteratorResult<unknown, undefined>> {
    return this.inbox.next(loop);
  }

  /** Notes that a loop over the values begins. */
  enter(): void {
    if (this.timer !== undefined) this.link.keepAlive?.(true);
  }

  /** Notes that a loop over the values has been left. */
  leave(loop: object): void {
    this.inbox.cancelReads(loop);
    this.inbox.leave();
  }

  async close(): Promise<void> {
    const wasOpen = !this.isClosing;
    const hadUnwritten = this.outbox.hasUnwritten;
    this.isClosing = true;
    if (this.handler === undefined) this.end();
    else if (wasOpen) this.handler.close();
    const error = await this.closed;
    if (error && wasOpen && hadUnwritten) throw closedError(error);
  }

  /**
   * Closes this side once the peer has closed. If values are unread, it waits for as long as someone is taking them.
   */
  closeAfterPeer(): void {
    const closeIfIdle = (activity: number): void => {
      const now = this.activity;
      if (this.handler) return;
      if (now === activity) this.end();
      else unref(setTimeout(() => closeIfIdle(now), LINGER_MILLISECONDS));
    };
    if (this.inbox.hasEnded) closeIfIdle(-1);
    else this.inbox.onEnd = () => closeIfIdle(-1);
  }

  end(): void {
    if (this.handler) this.inbox.end(undefined);
    if (!this.isOpen) return;
    this.isClosing = true;
    this.sending = "ending";
    this.outbox.writeBatch();
    this.link.end();
  }

  destroy(error?: Error): void {
    this.stopSending(error);
    this.inbox.end(error);
    this.release();
  }

  refuseInput(error: Error): void {
    if (this.link.advice) error.message += `. ${this.link.advice}`;
    this.destroy(error);
  }

  private makeRoom(): void {
    if (!this.isOpen) return;
    this.outbox.settle();
    this.handler?.room();
  }

  private endOfReading(error: Error | undefined): void {
    this.hasReadingEnded = true;
    if (error) this.destroy(error);
    else this.inbox.endOfStream();
    if (this.sending === "over") this.release();
  }

  /** Reading goes on after writing has ended, so that nothing which the peer has sent is lost. */
  private endOfWriting(error: Error | undefined, isComplete: boolean): void {
    if (this.sending === "over") return;
    if (isComplete) this.outbox.settle();
    const isLoss = !isComplete && this.outbox.isBlocked;
    this.stopSending(error ?? (isLoss ? unwrittenError() : undefined));
    if (this.hasReadingEnded) this.release();
    else this.linger(-1, 0);
  }

  /** Refuses further sends, and fails those that wait. */
  private stopSending(error: Error | undefined): void {
    this.error ??= error;
    this.isClosing = true;
    this.sending = "over";
    if (this.outbox.isBlocked) this.outbox.settle(this.refusal);
    this.resolveClosed(this.error);
  }

  /** Waits for the peer to close its side too. `idle` counts the periods in which nobody has read. */
  private linger(activity: number, idle: number): void {
    const seen = this.activity;
    const turns = this.inbox.hasReader || seen !== activity ? 0 : idle + 1;
    if (turns === MAX_LINGERS) {
      this.destroy(closedError());
      return;
    }
    this.timer = setTimeout(() => this.linger(seen, turns), LINGER_MILLISECONDS);
    if (turns === 0) return;
    unref(this.timer);
    this.link.keepAlive?.(false);
  }

  private release(): void {
    clearTimeout(this.timer);
    if (this.isReleased) return;
    this.isReleased = true;
    this.link.destroy();
  }
}
