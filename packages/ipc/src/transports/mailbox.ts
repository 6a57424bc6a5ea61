import { IpcError } from "../ipc-error.ts";
import type { LinkListener } from "./link.ts";
import { QueuedLink } from "./queued-link.ts";

/** Something that carries whole messages and has no backpressure of its own, such as a MessagePort. */
interface Mailbox {
  /** Sends data, a number of bytes that the reader has taken, or null for the end. */
  post(letter: Uint8Array | number | null): void;
  close(): void;
}

/** Starts to give `receive` each letter, with data as a Uint8Array, and to tell `gone` of the end. */
export type MailboxOpener = (receive: (letter: unknown) => void, gone: (error?: Error) => void) => Mailbox;

/** The bytes that may be on their way before the sender waits. */
const WINDOW = 1 << 18;

/** A link over a mailbox. The reader acknowledges the bytes that it takes. */
export class MailboxLink extends QueuedLink {
  private readonly mailbox: Mailbox;
  private unacknowledged = 0;
  private owed = 0;
  private isPaused = false;
  private hasEnded = false;
  private hasPeerEnded = false;

  constructor(listener: LinkListener, open: MailboxOpener) {
    super(listener);
    this.mailbox = open(
      (letter) => this.receive(letter),
      (error) => this.gone(error),
    );
  }

  private receive(letter: unknown): void {
    if (letter === null) {
      this.hasPeerEnded = true;
      this.listener.readingEnded();
    } else if (typeof letter === "number") {
      this.unacknowledged -= letter;
      this.advance();
    } else if (letter instanceof Uint8Array && !this.hasPeerEnded) {
      this.owed += letter.length;
      this.listener.data(letter);
      this.acknowledge();
    } else this.gone(new IpcError("PROTOCOL", "The port has carried a message that is not a channel's"));
  }

  private acknowledge(): void {
    if (this.isPaused || this.owed < WINDOW / 4) return;
    this.mailbox.post(this.owed);
    this.owed = 0;
  }

  throttle(isPausing: boolean): void {
    this.isPaused = isPausing;
    this.acknowledge();
  }

  protected isReady(): boolean {
    return this.unacknowledged < WINDOW;
  }

  protected transmit(chunk: Uint8Array): void {
    this.unacknowledged += chunk.length;
    this.mailbox.post(chunk);
  }

  protected finish(): void {
    this.postEnd();
    queueMicrotask(() => this.listener.finished());
  }

  protected release(): void {
    this.postEnd();
    this.mailbox.close();
  }

  private postEnd(): void {
    if (!this.hasEnded) this.mailbox.post(null);
    this.hasEnded = true;
  }
}
