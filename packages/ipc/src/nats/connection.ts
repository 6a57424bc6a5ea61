/** What is used of a message of the official client. */
export interface NatsMessage {
  readonly data: Uint8Array;
  respond(data: Uint8Array): unknown;
}

/** What is used of a connection of the official client, `@nats-io/transport-node`. This package imports none of it. */
export interface NatsConnection {
  readonly info?: { readonly max_payload: number } | undefined;
  request(subject: string, data: Uint8Array, options: { timeout: number }): Promise<NatsMessage>;
  subscribe(
    subject: string,
    options: { queue: string; callback(error: Error | null, message: NatsMessage): void },
  ): { drain(): Promise<void> };
  flush(): Promise<void>;
  isClosed(): boolean;
}
