import { CodecError } from "@freezethaw/types-serialiser";
import type { Encoded } from "../channel/encoded.ts";
import type { Format } from "../channel/format.ts";
import { IpcError } from "../ipc-error.ts";
import { Condition } from "../scheduling.ts";
import { errorForms, unsendableError } from "./errors.ts";
import { isMarked } from "./ids.ts";
import type { Message, Notice, Reply } from "./messages.ts";

/** What sends messages to the other side, whole and in order: a channel, or a NATS conversation. */
export interface MessageSink {
  readonly format: Format;
  /** Whether messages can still be sent. */
  readonly isOpen: boolean;
  /** Whether sending should wait. `Peer.room` is called when sending may go on. */
  readonly isBlocked: boolean;
  /** Whether a `cancel` can be sent before the other side has said which protocol it knows. */
  readonly takesCancel?: boolean;
  /** Whether a write reaches the other side even if this thread then blocks. */
  readonly isPort?: boolean;
  /** Ends the connection because of what the other side has done. Only a sink that can be blocked has it. */
  refuseInput?(error: Error): void;
  /** Encodes and sends a message, and returns its length. It throws a CodecError, or an IpcError if it has closed. */
  send(message: Message): number;
  /** Writes the current batch now, instead of at the end of the tick. */
  flush?(): void;
  /** Does so if messages are far apart. Ordinary calls and replies do not use it, since their batches would stay split. */
  flushIfSparse?(): void;
  /** Sends a call that is encoded already. */
  write(message: Uint8Array<ArrayBuffer> | Encoded): void;
}

/** With a larger backlog, reading pauses if it can. */
const PAUSING_BACKLOG = 1 << 20;
/** A larger backlog ends the connection, unless it is within twice `maxSize`. */
const MAX_BACKLOG = 128 << 20;

/** Sends the messages of a peer's calls and streams. */
export class MessageWriter {
  /** Wakes when sending may go on, and when the writer closes. */
  readonly room: Condition = new Condition();
  /**
   * How many bytes have been sent since the sink became blocked, of the messages that cannot wait for room and that no
   * limit counts. Those are callbacks and their answers, refusals, and notices such as `pull` and `cancel`.
   */
  private backlog = 0;
  private isClosed = false;

  constructor(
    readonly sink: MessageSink,
    private readonly stacks: boolean,
  ) {}

  get isBlocked(): boolean {
    return !this.isClosed && this.sink.isBlocked;
  }

  /** Whether the other side is provoking messages, and not reading them. */
  get isBacklogged(): boolean {
    return this.backlog > PAUSING_BACKLOG && this.isBlocked;
  }

  /** Sending may go on. */
  resume(): void {
    this.backlog = 0;
    this.room.wake();
  }

  close(): void {
    this.isClosed = true;
    this.room.wake();
  }

  /**
   * Sends a message and returns its length. It throws as `MessageSink.send` does. `isLimited` says that `maxCalls` or a
   * stream's pages bound the number of such messages.
   */
  send(message: Message, isLimited = false): number {
    const { sink } = this;
    if (isLimited || !sink.isBlocked) return sink.send(message);
    const limit = Math.max(MAX_BACKLOG, 2 * sink.format.maxSize);
    if (this.backlog > limit)
      sink.refuseInput!(new IpcError("PROTOCOL", `The peer has left more than ${limit} bytes of messages unread`));
    const length = sink.send(message);
    this.backlog += length;
    return length;
  }

  /**
   * Sends a message, and returns the error if the message cannot be encoded. If the sink has closed, the message is
   * dropped, since closing fails every call anyway.
   */
  trySend(message: Message, isLimited = false): unknown {
    try {
      this.send(message, isLimited);
    } catch (error) {
      // A user's own codec may throw any kind of error.
      if (!(error instanceof IpcError && error.code === "CLOSED")) return error;
    }
    return undefined;
  }

  /** Sends a message with as much of `thrown` as can be encoded. */
  sendThrown(message: Reply | Notice, thrown: unknown): void {
    const failure = this.sendBestForm(message, thrown);
    if (failure) this.sendBestForm(message, unsendableError("What was thrown", failure));
  }

  private sendBestForm(message: Reply | Notice, thrown: unknown): unknown {
    let failure: unknown;
    try {
      for (const { e, d } of errorForms(thrown, this.stacks, (value) => this.canEncode(value))) {
        failure =
          this.formlessError(e) ?? this.trySend(d && isMarked(message.i) ? { ...message, e, d } : { ...message, e });
        if (failure === undefined) break;
      }
    } catch (error) {
      return new CodecError("HOOK", "Reading it has failed", { cause: error });
    }
    return failure;
  }

  /** The error for a thrown value that a lenient format would write as null, which the peer would take for success. */
  private formlessError(value: unknown): CodecError | undefined {
    if (!this.sink.format.isLenient) return undefined;
    try {
      this.sink.format.check(value);
    } catch (error) {
      if (error instanceof CodecError && !error.path?.length) return error;
    }
    return undefined;
  }

  private canEncode(value: unknown): boolean {
    try {
      this.sink.format.check(value);
      return true;
    } catch {
      return false;
    }
  }
}
