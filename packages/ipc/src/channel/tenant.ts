import type { CodecError } from "@freezethaw/types-serialiser";
import type { Format } from "./format.ts";

/** A protocol that has taken a channel over. It reads every message, and decides when the channel ends. */
export interface Tenant {
  /** Gives the value for a message that is whole but cannot be decoded. What it throws ends the channel. */
  recover(error: CodecError, message: Uint8Array): unknown;
  /** There is room to send again. */
  room(): void;
  /** The channel's owner has called `close`. The tenant sends its last messages, and then calls `end`. */
  close(): void;
}

/** What a tenant may do with its channel. */
export interface Lease {
  readonly format: Format;
  /** Whether messages can still be sent. */
  readonly isOpen: boolean;
  /** Whether sending should wait until the tenant is told of room. */
  readonly isBlocked: boolean;
  /** Goes up whenever anything arrives or is read. */
  readonly activity: number;
  /** Encodes and sends a message, and returns its length. It throws a CodecError, or IpcError `CLOSED`. */
  send(message: unknown): number;
  /** Sends a message that is encoded already. */
  write(message: Uint8Array<ArrayBuffer>): void;
  /** Writes what has been gathered now, and not at the end of the tick. */
  flush(): void;
  /** The next message. A tenant that does not ask slows the peer. */
  next(): Promise<IteratorResult<unknown, undefined>>;
  /** Ends the channel because the peer has sent something that makes no sense. */
  refuseInput(error: Error): void;
  /** Stops reading, and ends the channel once all has been written. */
  end(): void;
}
