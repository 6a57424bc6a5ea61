import { startHeartbeat } from "../calls/heartbeat.ts";
import type { PeerConfig } from "../calls/inbound.ts";
import type { MessageSink } from "../calls/message-writer.ts";
import type { Message } from "../calls/messages.ts";
import { Peer } from "../calls/peer.ts";
import type { Encoded } from "../channel/encoded.ts";
import { encodeMessage, type Format } from "../channel/format.ts";
import { closedError } from "../ipc-error.ts";
import type { NatsMessage } from "./connection.ts";
import type { InboxRouter, Recipient } from "./inbox-router.ts";

const END_OF_CONVERSATION: Uint8Array = /* @__PURE__ */ new Uint8Array(0);

/**
 * One call over NATS, on either side. It starts as a request and its response, which is all that a plain call needs.
 * For a call with live values, the response gives the worker's address, and the two sides then publish to each other
 * directly. NATS may drop a message, so the last token of each subject numbers the messages.
 */
export abstract class Conversation implements MessageSink, Recipient {
  readonly peer: Peer;
  readonly format: Format;
  readonly isBlocked = false;
  isOpen = true;
  /** This side's address, once the conversation is direct. */
  protected address: string | undefined;
  protected otherAddress: string | undefined;
  private sent = 0;
  private received = 0;
  private stopHeartbeat: (() => void) | undefined;

  constructor(
    protected readonly router: InboxRouter,
    private readonly config: PeerConfig,
  ) {
    this.format = router.format;
    this.peer = new Peer(this, config, () => this.changed());
  }

  /** Sends a message while the other side's address is unknown. `message` is absent for a call that was encoded earlier. */
  protected abstract sendFirst(bytes: Uint8Array, message: Message | undefined): void;

  /** A call has been sent or has ended. */
  protected changed(): void {}

  send(message: Message): number {
    const bytes = encodeMessage(this.format, message);
    this.write(bytes, message);
    return bytes.length;
  }

  write(encoded: Uint8Array | Encoded, message?: Message): void {
    const bytes = encoded instanceof Uint8Array ? encoded : encoded.copy();
    if (!this.isOpen) throw closedError();
    this.router.checkSize(bytes.length);
    try {
      if (this.otherAddress === undefined) this.sendFirst(bytes, message);
      else this.publish(bytes);
    } catch (error) {
      throw closedError(error as Error, "NATS has refused the message");
    }
  }

  private publish(bytes: Uint8Array): void {
    this.router.connection.publish!(`${this.otherAddress}.${this.sent++}`, bytes, { reply: this.address! });
  }

  /** Gives this side an address, and starts the heartbeat. */
  protected becomeDirect(): string {
    this.address = this.router.register(this);
    this.stopHeartbeat = startHeartbeat(this.config.settings.heartbeat, {
      activity: () => this.received,
      greet: () => this.peer.outbound.greet(),
      gone: (error) => this.close(error),
    });
    return this.address;
  }

  receive({ subject, reply, data }: NatsMessage): void {
    this.otherAddress ??= reply;
    try {
      if (!subject!.endsWith(`.${this.received++}`)) throw new Error("NATS has lost a message");
      if (data.length === 0) this.close();
      else this.peer.receive(this.router.read(data).message);
    } catch (error) {
      this.close(error as Error);
    }
  }

  close(cause?: Error): void {
    if (!this.isOpen) return;
    this.isOpen = false;
    this.stopHeartbeat?.();
    if (this.address !== undefined) this.router.unregister(this.address);
    try {
      if (this.otherAddress !== undefined) this.publish(END_OF_CONVERSATION);
    } catch {
      // The connection has closed. The other side will notice through its heartbeat.
    }
    this.peer.close(cause);
    this.changed();
  }
}
