import type { CodecError } from "@freezethaw/types-serialiser";
import type { Encoded } from "./encoded.ts";
import type { Format } from "./format.ts";

// The `rpc` of one version may be given a `Channel` of another, so do not rename the members of these interfaces.

/** A protocol that has taken a channel over. It reads every message, and decides when the channel ends. */
export interface ProtocolHandler {
  /** Gives the value for a message that is whole but cannot be decoded. If it throws, the channel ends. */
  recover(error: CodecError, message: Uint8Array): unknown;
  /** There is room to send again. */
  room(): void;
  /** The user has called the channel's `close`. The handler sends its last messages, and then calls `end`. */
  close(): void;
}

/** What a protocol handler may do with its channel. */
export interface ChannelHandle {
  readonly format: Format;
  /** The channel's option. A channel of version 0.2 lacks it. */
  readonly grace?: number;
  /** Whether messages can still be sent. */
  readonly isOpen: boolean;
  /** Whether sending should wait until the handler's `room` is called. */
  readonly isBlocked: boolean;
  /** Whether the transport is a port, which delivers a write even if this thread then blocks. Version 0.2 lacks it. */
  readonly isPort?: boolean;
  /** Goes up whenever anything arrives or is read. */
  readonly activity: number;
  /** Encodes and sends a message, and returns its length. It throws a CodecError, or IpcError `CLOSED`. */
  send(message: unknown): number;
  /** Sends a message that is encoded already. The channel takes the bytes over. */
  write(message: Uint8Array<ArrayBuffer> | Encoded): void;
  /** Writes the current batch now, instead of at the end of the tick. */
  flush(): void;
  /** Over a port, does so unless the call before this one was a moment ago. Version 0.2 lacks it. */
  flushIfSparse?(): void;
  /** The next message. While the handler does not call this, the peer is slowed down. */
  next(): Promise<IteratorResult<unknown, undefined>>;
  /** Ends the channel because the peer has sent something that makes no sense. */
  refuseInput(error: Error): void;
  /** Stops reading, and ends the channel once all has been written. */
  end(): void;
}
