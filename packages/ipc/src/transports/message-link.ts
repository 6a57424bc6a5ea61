import { IpcError } from "../ipc-error.ts";
import type { Link, LinkListener } from "./link.ts";
import { QueuedLink } from "./queued-link.ts";

/** One end of a transport that carries whole messages and has no backpressure, such as a MessagePort. */
interface MessageEndpoint {
  /** Sends data, a number of bytes that the reader has taken, or null for the end. */
  post(payload: Uint8Array | number | null): void;
  /** Sends data without copying it, and detaches its buffer. */
  transfer?(buffer: ArrayBuffer): void;
  close(): void;
}

/** Opens an endpoint. It calls `receive` with each payload, data being a Uint8Array, and `gone` at the end. */
export type EndpointOpener = (receive: (payload: unknown) => void, gone: (error?: Error) => void) => MessageEndpoint;

/** How many bytes may be unacknowledged before the sender waits. */
const WINDOW = 1 << 18;

/** Says that the second chunk from here is a whole byte string. To a peer that does not know it, it acknowledges nothing. */
const ATTACHMENT_MARK = -0;

/** A link over a `MessageEndpoint`. For backpressure, the reader acknowledges the bytes that it has taken. */
export class MessageLink extends QueuedLink {
  readonly isPort: boolean;
  readonly transfer: Link["transfer"];
  private readonly endpoint: MessageEndpoint;
  private unacknowledged = 0;
  private toAcknowledge = 0;
  private isPaused = false;
  /** Set after an `ATTACHMENT_MARK`. It collects the chunk before the byte string. */
  private marked: Uint8Array[] | undefined;
  private hasEnded = false;
  private hasPeerEnded = false;

  constructor(listener: LinkListener, open: EndpointOpener) {
    super(listener);
    this.endpoint = open(
      (payload) => this.receive(payload),
      (error) => this.gone(error),
    );
    this.isPort = this.endpoint.transfer !== undefined;
    if (this.isPort) this.transfer = (parts) => this.whenReady(() => this.transmitParts(parts));
  }

  private receive(payload: unknown): void {
    if (payload === null) {
      this.hasPeerEnded = true;
      this.unmark();
      this.listener.readingEnded();
    } else if (Object.is(payload, ATTACHMENT_MARK)) this.marked ??= [];
    else if (typeof payload === "number") {
      this.unacknowledged -= payload;
      this.advance();
    } else if (payload instanceof Uint8Array && !this.hasPeerEnded) {
      this.toAcknowledge += payload.length;
      this.receiveData(payload as Uint8Array<ArrayBuffer>);
      this.acknowledge();
    } else this.gone(new IpcError("PROTOCOL", "The port has carried a message that is not a channel's"));
  }

  private receiveData(chunk: Uint8Array<ArrayBuffer>): void {
    const { marked } = this;
    if (marked?.length === 0) marked.push(chunk);
    else if (marked && chunk.length === chunk.buffer.byteLength) {
      this.marked = undefined;
      this.listener.attachment(marked[0]!, new Uint8Array(chunk.buffer));
    } else {
      this.unmark();
      this.listener.data(chunk);
    }
  }

  /** Passes a chunk that was held back on as ordinary data. */
  private unmark(): void {
    const before = this.marked?.[0];
    this.marked = undefined;
    if (before) this.listener.data(before);
  }

  protected override gone(error?: Error): void {
    this.unmark();
    super.gone(error);
  }

  private acknowledge(): void {
    if (this.isPaused || this.toAcknowledge < WINDOW / 4) return;
    this.endpoint.post(this.toAcknowledge);
    this.toAcknowledge = 0;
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
    this.endpoint.post(chunk);
  }

  private transmitParts(parts: readonly Uint8Array<ArrayBuffer>[]): void {
    for (const [i, part] of parts.entries()) {
      if (i % 2 === 0 && i + 1 < parts.length) this.endpoint.post(ATTACHMENT_MARK);
      this.unacknowledged += part.length;
      if (part.length === part.buffer.byteLength) this.endpoint.transfer!(part.buffer);
      else this.endpoint.post(part);
    }
  }

  protected finish(): void {
    this.postEnd();
    queueMicrotask(() => this.listener.finished());
  }

  protected release(): void {
    this.postEnd();
    this.endpoint.close();
  }

  private postEnd(): void {
    if (!this.hasEnded) this.endpoint.post(null);
    this.hasEnded = true;
  }
}
