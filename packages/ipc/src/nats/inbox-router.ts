import { CodecError } from "@freezethaw/types-serialiser";
import { newId } from "../calls/ids.ts";
import { UndecodableMessage } from "../calls/peer.ts";
import type { Format } from "../channel/format.ts";
import { closedError } from "../ipc-error.ts";
import { markHandled } from "../scheduling.ts";
import type { NatsConnection, NatsMessage } from "./connection.ts";

/** What an `InboxRouter` delivers messages to. */
export interface Recipient {
  receive(message: NatsMessage): void;
  close(cause?: Error): void;
}

/** The default of a NATS server, for a connection that has never said what its own server takes. */
const DEFAULT_MAX_PAYLOAD = 1 << 20;

/** Gives each conversation of a client or a worker a subject of its own, through a single subscription. */
export class InboxRouter {
  readonly recipients = new Map<string, Recipient>();
  private readonly prefix: string;
  private subscription: { drain(): Promise<void> } | undefined;
  private maxPayload: number;
  private count = 0;

  constructor(
    readonly connection: NatsConnection,
    readonly format: Format,
  ) {
    this.prefix = `${connection.options?.inboxPrefix ?? "_INBOX"}.${newId()}`;
    this.maxPayload = connection.info?.max_payload ?? DEFAULT_MAX_PAYLOAD;
  }

  /**
   * The server would drop a connection that sent too large a message. During a reconnect, the last known limit applies.
   */
  checkSize({ length }: Uint8Array): void {
    this.maxPayload = this.connection.info?.max_payload ?? this.maxPayload;
    if (length <= this.maxPayload) return;
    const message = `The message takes ${length} bytes, and the NATS server's max_payload is ${this.maxPayload}`;
    throw new CodecError("LIMIT", message, { path: [] });
  }

  /**
   * Decodes a payload. `envelope` has the keys that identify the call, even if the rest cannot be decoded.
   *
   * @throws CodecError if the payload belongs to no call.
   */
  read(payload: Uint8Array): { message: object; envelope: Record<string, unknown> } {
    try {
      const message = Object(this.format.decode(payload));
      return { message, envelope: message };
    } catch (error) {
      const message = new UndecodableMessage(this.format, error as CodecError, payload);
      return { message, envelope: message.envelope };
    }
  }

  /** Gives `recipient` an address. It then receives the messages whose subject is that address and one more token. */
  register(recipient: Recipient): string {
    this.subscription ??= this.subscribe();
    const address = `${this.prefix}.${this.count++}`;
    this.recipients.set(address, recipient);
    return address;
  }

  private subscribe(): { drain(): Promise<void> } {
    const closeAll = (cause: Error): void => {
      this.subscription = undefined;
      for (const recipient of this.recipients.values()) recipient.close(cause);
    };
    void this.connection.closed?.().then(() => closeAll(closedError(undefined, "The NATS connection has closed")));
    return this.connection.subscribe(`${this.prefix}.>`, {
      queue: "",
      callback: (error, message) => {
        if (error) closeAll(error);
        else this.recipients.get(message.subject!.slice(0, message.subject!.lastIndexOf(".")))?.receive(message);
      },
    });
  }

  close(): void {
    if (this.subscription) markHandled(this.subscription.drain());
  }
}
