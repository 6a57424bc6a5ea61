import { CodecError } from "@freezethaw/types-serialiser";
import { newId } from "../calls/ids.ts";
import { UndecodableMessage } from "../calls/peer.ts";
import type { Format } from "../channel/format.ts";
import { closedError } from "../ipc-error.ts";
import { markHandled } from "../scheduling.ts";
import type { NatsConnection, NatsMessage, NatsSubscription } from "./connection.ts";
import { ReconnectWatcher } from "./reconnect.ts";

/** What an `InboxRouter` delivers messages to. */
export interface Recipient {
  receive(message: NatsMessage): void;
  close(cause?: Error): void;
}

/** The default of a NATS server, for a connection that has never said what its own server takes. */
const DEFAULT_MAX_PAYLOAD = 1 << 20;

/** The routers that are subscribed on each connection. A callback on `closed()` for each would keep them all alive. */
const subscribed: WeakMap<NatsConnection, Set<InboxRouter>> = /* @__PURE__ */ new WeakMap();

/**
 * Gives each conversation of a client or a worker a subject of its own, through a single subscription. That lasts only
 * as long as there are conversations, since a client has no `close`.
 */
export class InboxRouter {
  readonly reconnects: ReconnectWatcher;
  private readonly recipients = new Map<string, Recipient>();
  private readonly prefix: string;
  private subscription: NatsSubscription | undefined;
  private maxPayload: number;
  private count = 0;

  constructor(
    readonly connection: NatsConnection,
    readonly format: Format,
  ) {
    this.reconnects = new ReconnectWatcher(connection);
    this.prefix = `${connection.options?.inboxPrefix ?? "_INBOX"}.${newId()}`;
    this.maxPayload = connection.info?.max_payload ?? DEFAULT_MAX_PAYLOAD;
  }

  /**
   * The server would drop a connection that sent too large a message. During a reconnect, the last known limit applies.
   */
  checkSize(length: number): void {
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

  unregister(address: string): void {
    this.recipients.delete(address);
    if (this.recipients.size > 0 || this.subscription === undefined) return;
    markHandled(this.subscription.drain());
    this.subscription = undefined;
    subscribed.get(this.connection)!.delete(this);
  }

  private subscribe(): NatsSubscription {
    const { connection } = this;
    const subscription = connection.subscribe(`${this.prefix}.>`, {
      queue: "",
      callback: (error, message) => (error ? this.closeAll(error) : this.deliver(message)),
    });
    if (!subscribed.has(connection)) InboxRouter.watch(connection);
    subscribed.get(connection)!.add(this);
    return subscription;
  }

  private static watch(connection: NatsConnection): void {
    const routers = new Set<InboxRouter>();
    subscribed.set(connection, routers);
    void connection.closed?.().then(() => {
      for (const router of routers) router.closeAll(closedError(undefined, "The NATS connection has closed"));
    });
  }

  private deliver(message: NatsMessage): void {
    const subject = message.subject!;
    // The server answers to the bare address when a message has found no subscriber.
    this.recipients.get(subject)?.close(new Error("NATS cannot reach the other side any more"));
    this.recipients.get(subject.slice(0, subject.lastIndexOf(".")))?.receive(message);
  }

  private closeAll(cause: Error): void {
    for (const recipient of [...this.recipients.values()]) recipient.close(cause);
  }
}
