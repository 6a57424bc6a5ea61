import { quote } from "@freezethaw/codec-kit/text";
import { CodecError } from "@freezethaw/types-serialiser";

/** What is used of a message of the official client. */
export interface NatsMessage {
  readonly data: Uint8Array;
  readonly subject?: string;
  readonly reply?: string | undefined;
  respond(data: Uint8Array, options?: { reply: string }): unknown;
}

/** What is used of a subscription of the official client. */
export interface NatsSubscription {
  drain(): Promise<void>;
  unsubscribe?(): void;
}

/** What is used of a connection of the official client, `@nats-io/transport-node`. This package imports none of it. */
export interface NatsConnection {
  readonly info?: { readonly max_payload: number } | undefined;
  readonly options?: { readonly inboxPrefix?: string | undefined };
  /** Sends a message, and gives its reply. */
  request(subject: string, data: Uint8Array, options: { timeout: number }): Promise<NatsMessage>;
  /** Plain calls do not need this method. */
  publish?(subject: string, data: Uint8Array, options?: { reply: string }): void;
  /** Has `callback` called with this member's share of the subject's messages. */
  subscribe(
    subject: string,
    options: { queue: string; callback(error: Error | null, message: NatsMessage): void },
  ): NatsSubscription;
  /** Resolves once the server has all that was sent. */
  flush(): Promise<void>;
  /** Whether the connection has ended for good. */
  isClosed(): boolean;
  /** Resolves once the connection has ended for good. */
  closed?(): Promise<unknown>;
}

/** @throws CodecError `OPTION` unless given a connection, and a subject that NATS takes. */
export function checkTarget(connection: NatsConnection, subject: string): void {
  if (typeof connection?.request !== "function")
    throw new CodecError("OPTION", "Expected a connection of the NATS client");
  if (typeof subject !== "string" || !/^[^\s.]+(\.[^\s.]+)*$/.test(subject) || /(^|\.)>\./.test(subject)) {
    const rule = "it needs words without spaces, joined by dots, and > only as the last";
    throw new CodecError("OPTION", `${quote(String(subject))} is no NATS subject: ${rule}`);
  }
}

/** The subject on which all workers receive cancellations. A caller does not know which worker has its call. */
export function cancelSubject(subject: string): string {
  return `_INBOX.freezethaw.${subject}`;
}
