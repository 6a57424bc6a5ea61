import { isMarked, MARK } from "./ids.ts";

// The messages between the two sides of a call. docs/ipc-protocol.md describes them for those who write a peer.

/**
 * The position of a live value: its kind, the index of its argument, and its key if it is a property of that argument.
 */
export type Slot = [kind: "stream" | "signal" | "function", index: number, key?: string];

/** A thrown value as it is sent. `e` is the value, and `d` describes it for a reader that cannot decode `e`. */
export interface Thrown {
  e: unknown;
  d?: { name: string; message: string };
}

/** A call of the function `m` with the arguments `a`. A callback is the live value `n` of the call `of`. */
export interface Request {
  t: "q";
  i: unknown;
  m: string;
  a: unknown[];
  meta?: object;
  live?: Slot[];
  of?: string;
  n?: number;
}

/** The answer to a call: a result, an error, or a note that the result is a stream. */
export interface Reply extends Partial<Thrown> {
  t: "s";
  i: unknown;
  r?: unknown;
  live?: "stream";
  /** Set beside an error if the function certainly did not start. */
  notRun?: true;
}

/** A message about the call `i` or its stream `n`. It is sent only to a peer that knows the whole protocol. */
export interface Notice extends Partial<Thrown> {
  t: "cancel" | "urge" | "pull" | "stop" | "value" | "page" | "end";
  i: string;
  n?: number;
  v?: unknown;
}

/** Anything that one side of a call sends to the other. */
export type Message = Request | Reply | Notice;

/** `integers: "bigint"` is meant for the user's values. This turns the protocol's own integers back into numbers. */
export function withOwnNumbers<Received extends object>(received: Received): Received {
  const message = received as Record<string, unknown>;
  if (typeof message.n === "bigint") message.n = Number(message.n);
  if (message.t === "q" && Array.isArray(message.live)) {
    for (const slot of message.live) if (typeof slot?.[1] === "bigint") slot[1] = Number(slot[1]);
  }
  if (message.i === HELLO_ID) {
    const hello = Object(message.r) as Record<string, unknown>;
    for (const name of ["freezethaw", "maxCalls", "closing"])
      if (typeof hello[name] === "bigint") hello[name] = Number(hello[name]);
  }
  return received;
}

/** The number of a call's result stream. Its live arguments count from 1. */
export const RESULT = 0;

/** The id of the greeting. */
export const HELLO_ID: string = `${MARK}hello`;

/**
 * Asks whether the peer is alive, and what it knows. A peer that knows only plain calls answers that it has no such
 * function.
 */
export function greeting(): Request {
  return { t: "q", i: HELLO_ID, m: "freezethaw.hello", a: [] };
}

/**
 * The result of the greeting. A side that starts to close sends it again, unasked. A peer of version 0.2 ignores that,
 * whereas a new kind of message would end its channel.
 */
export interface Hello {
  freezethaw: 1;
  maxCalls: number;
  /** Set if the side is closing: how many calls it had taken by then, callbacks aside. It runs no later one. */
  closing?: number;
}

/** The start of a reply that refuses a call before its function has started. */
export function notRunReply(i: unknown): Reply {
  return isMarked(i) ? { t: "s", i, notRun: true } : { t: "s", i };
}
