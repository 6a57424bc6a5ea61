import type { Notice } from "../messages.ts";
import type { Wire } from "../wire.ts";

/** A page of a stream ends with this many values, or with the one that takes it to this many bytes. */
export const PAGE_VALUES = 256;
export const PAGE_SIZE = 1 << 18;
/** How many pages a reader asks for ahead of the value that it is at. */
export const PAGES_AHEAD = 4;

/** One end of a stream. */
export interface StreamEnd {
  /** Takes a message from the other end. */
  receive(notice: Notice): void;
  /** Ends it, because its call has. With `isUrgent`, values that have arrived are dropped. */
  fail(reason: unknown, isUrgent: boolean): void;
}

/** What a stream needs of the call that it belongs to. */
export interface StreamOwner {
  readonly id: unknown;
  readonly wire: Wire;
  /** The stream `n` is over. With `isEarly`, its reader has left before the end. */
  streamEnded(n: number, isEarly: boolean): void;
}
