import { CodecError } from "@freezethaw/types-serialiser";
import { newId } from "../calls/messages.ts";
import { Undecodable } from "../calls/peer.ts";
import type { Format } from "../channel/format.ts";
import { closedError } from "../ipc-error.ts";
import { handled } from "../scheduling.ts";
import type { NatsConnection, NatsMessage } from "./connection.ts";

/** What has an address at a switchboard. */
export interface Party {
  hear(message: NatsMessage): void;
  close(cause?: Error): void;
}

/** The default of a NATS server, for a connection that has never said what its own server takes. */
const DEFAULT_MAX_PAYLOAD = 1 << 20;

/** One subscription that gives each conversation of a client or a worker a subject of its own. */
export class Switchboard {
  readonly parties = new Map<string, Party>();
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

  /** The server would drop a connection that sent too much. While it reconnects, the last limit holds. */
  checkSize({ length }: Uint8Array): void {
    this.maxPayload = this.connection.info?.max_payload ?? this.maxPayload;
    if (length <= this.maxPayload) return;
    const message = `The message takes ${length} bytes, and the NATS server's max_payload is ${this.maxPayload}`;
    throw new CodecError("LIMIT", message, { path: [] });
  }

  /**
   * The message for a peer, and the keys that say where it belongs. Those are known even if it cannot be decoded.
   *
   * @throws CodecError if the payload belongs to no call.
   */
  read(payload: Uint8Array): { message: object; envelope: Record<string, unknown> } {
    try {
      const message = Object(this.format.decode(payload));
      return { message, envelope: message };
    } catch (error) {
      const message = new Undecodable(this.format, error as CodecError, payload);
      return { message, envelope: message.envelope };
    }
  }

  /** Gives `party` an address. Whatever is sent to that subject with one more word reaches it. */
  join(party: Party): string {
    this.subscription ??= this.subscribe();
    const address = `${this.prefix}.${this.count++}`;
    this.parties.set(address, party);
    return address;
  }

  private subscribe(): { drain(): Promise<void> } {
    const closeAll = (cause: Error): void => {
      this.subscription = undefined;
      for (const party of this.parties.values()) party.close(cause);
    };
    void this.connection.closed?.().then(() => closeAll(closedError(undefined, "The NATS connection has closed")));
    return this.connection.subscribe(`${this.prefix}.>`, {
      queue: "",
      callback: (error, message) => {
        if (error) closeAll(error);
        else this.parties.get(message.subject!.slice(0, message.subject!.lastIndexOf(".")))?.hear(message);
      },
    });
  }

  close(): void {
    if (this.subscription) handled(this.subscription.drain());
  }
}
