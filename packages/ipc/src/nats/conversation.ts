import { startHeartbeat } from "../calls/heartbeat.ts";
import type { Host } from "../calls/inbound.ts";
import type { Message } from "../calls/messages.ts";
import { Peer } from "../calls/peer.ts";
import type { Carrier } from "../calls/wire.ts";
import { encodeMessage, type Format } from "../channel/format.ts";
import { closedError } from "../ipc-error.ts";
import type { NatsMessage } from "./connection.ts";
import type { Party, Switchboard } from "./switchboard.ts";

const GOODBYE: Uint8Array = /* @__PURE__ */ new Uint8Array(0);

/**
 * One call over NATS, from either side. It starts as a request and its response, and for a plain call that is all.
 * Otherwise the response names the worker's address, and the two go on directly. NATS may drop a message, so the last
 * word of each subject counts them.
 */
export abstract class Conversation implements Carrier, Party {
  readonly peer: Peer;
  readonly format: Format;
  readonly isBlocked = false;
  isOpen = true;
  /** This side's address, once the conversation is direct. */
  protected address: string | undefined;
  protected otherAddress: string | undefined;
  private sent = 0;
  private heard = 0;
  private stopHeartbeat: (() => void) | undefined;

  constructor(
    protected readonly board: Switchboard,
    private readonly host: Host,
  ) {
    this.format = board.format;
    this.peer = new Peer(this, host, () => this.changed());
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

  write(bytes: Uint8Array, message?: Message): void {
    if (!this.isOpen) throw closedError();
    this.board.checkSize(bytes);
    try {
      if (this.otherAddress === undefined) this.sendFirst(bytes, message);
      else this.publish(bytes);
    } catch (error) {
      throw closedError(error as Error, "NATS has refused the message");
    }
  }

  private publish(bytes: Uint8Array): void {
    this.board.connection.publish!(`${this.otherAddress}.${this.sent++}`, bytes, { reply: this.address! });
  }

  /** Takes an address, and from now on watches the other side. */
  protected becomeDirect(): string {
    this.address = this.board.join(this);
    this.stopHeartbeat = startHeartbeat(this.host.settings.heartbeat, {
      activity: () => this.heard,
      greet: () => this.peer.outbound.greet(),
      gone: (error) => this.close(error),
    });
    return this.address;
  }

  hear({ subject, reply, data }: NatsMessage): void {
    this.otherAddress ??= reply;
    try {
      if (!subject!.endsWith(`.${this.heard++}`)) throw new Error("NATS has lost a message");
      if (data.length === 0) this.close();
      else this.peer.receive(this.board.read(data).message);
    } catch (error) {
      this.close(error as Error);
    }
  }

  close(cause?: Error): void {
    if (!this.isOpen) return;
    this.isOpen = false;
    this.stopHeartbeat?.();
    if (this.address !== undefined) this.board.parties.delete(this.address);
    try {
      if (this.otherAddress !== undefined) this.publish(GOODBYE);
    } catch {
      // The connection has closed, and the other side's heartbeat will tell it so.
    }
    this.peer.close(cause);
    this.changed();
  }
}
