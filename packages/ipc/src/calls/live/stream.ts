import type { MessageWriter } from "../message-writer.ts";
import type { Notice } from "../messages.ts";

/** A page ends when it has this many values, or when it has reached this many bytes. */
export const PAGE_VALUES = 256;
export const PAGE_SIZE = 1 << 18;
/** How many pages a reader has on order at a time. */
export const PAGES_AHEAD = 4;

/** One end of a stream. */
export interface StreamEnd {
  /**
   * Set while the stream waits for the caller's code to take or to give a value. That code may be waiting for a call
   * with a greater number than this.
   */
  readonly waitingSince: number | undefined;
  /** Takes a message from the other end. */
  receive(notice: Notice): void;
  /**
   * Ends the stream because its call has ended. With `isUrgent`, values that have arrived but are unread are dropped.
   */
  fail(reason: unknown, isUrgent: boolean): void;
}

/** What a stream needs of the call that it belongs to. */
export interface StreamOwner {
  readonly id: unknown;
  readonly writer: MessageWriter;
  /** A stream that this side produces has failed, and its reader has been told. */
  streamFailed?(error: unknown): void;
  /** The stream `n` is over. With `isEarly`, its reader has left before the end. */
  streamEnded(n: number, isEarly: boolean): void;
}
