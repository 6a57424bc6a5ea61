// What travels between the two sides of a call. docs/ipc-protocol.md describes it for those who write a peer.

/** Where a live value stands: its kind, the index of its argument, and the key if it is a property of that. */
export type Slot = [kind: "stream" | "signal" | "function", index: number, key?: string];

/** What is sent of a thrown value: `e` is the value, and `d` describes it for a reader that cannot decode it. */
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

/** The answer to a call: a result, an error, or word that the result is a stream. */
export interface Reply extends Partial<Thrown> {
  t: "s";
  i: unknown;
  r?: unknown;
  live?: "stream";
}

/** A message about the call `i` or its stream `n`. Only a peer that has shown that it knows them is sent one. */
export interface Notice extends Partial<Thrown> {
  t: "cancel" | "urge" | "pull" | "stop" | "value" | "page" | "end";
  i: string;
  n?: number;
  v?: unknown;
}

/** Anything that one side of a call sends to the other. */
export type Message = Request | Reply | Notice;

/** The number of a call's result stream. Its live arguments count from 1. */
export const RESULT = 0;

/** A caller that knows the whole protocol starts its ids with this, so a plain call needs no key more. */
const MARK = "ft~";

/** The id of the greeting. */
export const HELLO_ID = `${MARK}hello`;

/** Asks whether the peer is there, and what it knows. To a peer that has only plain calls, it is one of no function. */
export function greeting(): Request {
  return { t: "q", i: HELLO_ID, m: "freezethaw.hello", a: [] };
}

/** The result of the greeting. */
export interface Hello {
  freezethaw: 1;
  maxCalls: number;
}

/** Whether an id comes from a caller that knows the whole protocol. */
export function isMarked(id: unknown): id is string {
  return typeof id === "string" && id.startsWith(MARK);
}

let prefix: string | undefined;
let count = 0;

/** An id that no other call has, in this process or its peers. So an id alone says which side made the call. */
export function newId(): string {
  prefix ??= MARK + btoa(String.fromCharCode(...crypto.getRandomValues(new Uint8Array(6))));
  return prefix + (count++).toString(36);
}
