import { Cbor, type CborOptions } from "@freezethaw/cbor";
import { applyOptions, ownOptions, TEXT } from "@freezethaw/codec-kit/options";
import { quote } from "@freezethaw/codec-kit/text";
import { CodecError } from "@freezethaw/types-serialiser";
import {
  type AnyFunctions,
  type CallOptions,
  Endpoint,
  MAX_TIMEOUT,
  type Message,
  type Remote,
  timeoutError,
  timeoutOf,
} from "../endpoint.ts";
import { IpcError } from "../ipc-error.ts";
import { messageSettings } from "../settings.ts";
import type { NatsConnection, NatsMessage } from "./connection.ts";

/** CBOR's options, with the defaults of a channel, and `timeout`. */
export interface ClientOptions extends CborOptions, CallOptions {}

/** CBOR's options, with the defaults of a channel, and `queue`. */
export interface ServeOptions extends CborOptions {
  /** The queue group. Each call goes to one of the workers in it. Default: `"freezethaw"`. */
  queue?: string | undefined;
}

/** A worker that `serve` has started. */
export interface Service extends AsyncDisposable {
  /** Leaves the group, and resolves once the calls that it had taken are answered. The connection stays open. */
  close(): Promise<void>;
}

/** NATS matches each reply to its request, so the id inside a message counts for nothing. */
const ANY_ID = "-";

/** Messages as the payloads of one connection. */
class Payloads {
  private readonly cbor: Cbor;

  constructor(
    private readonly connection: NatsConnection,
    options: CborOptions,
  ) {
    if (typeof connection?.request !== "function")
      throw new CodecError("OPTION", "Expected a connection of the NATS client");
    this.cbor = new Cbor(messageSettings(options));
  }

  /** The server would drop a connection that sent too much. */
  encode(message: Message): Uint8Array {
    const bytes = this.cbor.encode(message);
    const limit = this.connection.info?.max_payload ?? Infinity;
    if (bytes.length <= limit) return bytes;
    throw new CodecError(
      "LIMIT",
      `The message takes ${bytes.length} bytes, and the NATS server's max_payload is ${limit}`,
      { path: [] },
    );
  }

  decode(data: Uint8Array): Record<string, unknown> {
    return Object(this.cbor.decode(data));
  }
}

/**
 * Serves `functions` on a subject, as one worker of a queue group. It resolves once the server knows of it.
 *
 * @throws CodecError `OPTION` for a faulty option.
 */
export async function serve(
  connection: NatsConnection,
  subject: string,
  functions: object,
  options: ServeOptions = {},
): Promise<Service> {
  ownOptions(options);
  const { queue: given, ...codecOptions } = options;
  const { queue } = applyOptions({ queue: TEXT }, { queue: "freezethaw" }, { queue: given });
  const payloads = new Payloads(connection, codecOptions);
  const endpoint = new Endpoint<NatsMessage>(functions, Infinity, (reply, request) =>
    request.respond(payloads.encode(reply)),
  );
  const running = new Set<Promise<void>>();
  const answer = async (request: NatsMessage): Promise<void> => {
    try {
      await endpoint.receive({ i: ANY_ID, ...payloads.decode(request.data) }, request);
    } catch (error) {
      endpoint.reply({ t: "s", i: ANY_ID, e: error }, request);
    }
  };
  const subscription = connection.subscribe(subject, {
    queue,
    callback(error, request): void {
      if (error) process.emitWarning(error);
      else {
        const answering = answer(request);
        running.add(answering);
        void answering.then(() => running.delete(answering));
      }
    },
  });
  await connection.flush();

  let closing: Promise<void> | undefined;
  const shutDown = async (): Promise<void> => {
    if (!connection.isClosed()) await subscription.drain();
    await Promise.all(running);
    if (!connection.isClosed()) await connection.flush();
  };
  const close = (): Promise<void> => {
    closing ??= shutDown();
    return closing;
  };
  return { close, [Symbol.asyncDispose]: close };
}

/**
 * The functions that are served on a subject. A call is made at most once, and rejects as one over a channel does,
 * or with `NO_RESPONDERS` if no worker is there.
 *
 * @throws CodecError `OPTION` for a faulty option.
 */
export function client<Functions = AnyFunctions>(
  connection: NatsConnection,
  subject: string,
  options: ClientOptions = {},
): Remote<Functions> {
  ownOptions(options);
  const { timeout: given, ...codecOptions } = options;
  const timeout = Math.min(timeoutOf({ timeout: given }), MAX_TIMEOUT);
  const payloads = new Payloads(connection, codecOptions);
  const failure = (error: Error & { isNoResponders?(): boolean; code?: string }, name: string): Error => {
    if (error instanceof IpcError || error instanceof CodecError) return error;
    if (error.isNoResponders?.() || error.code === "503")
      return new IpcError("NO_RESPONDERS", `No worker serves ${quote(subject)}`, error);
    if (error.name === "TimeoutError" || error.code === "TIMEOUT") return timeoutError(name, timeout);
    return new IpcError("CLOSED", `The call of ${quote(name)} has failed: ${error.message}`, error);
  };
  const endpoint: Endpoint = new Endpoint({}, Infinity, (call) => {
    if (call.t !== "q") return;
    const data = payloads.encode(call);
    const ask = async (): Promise<void> => {
      const reply = payloads.decode((await connection.request(subject, data, { timeout })).data);
      if (reply.t !== "s") throw new IpcError("PROTOCOL", "The worker's answer is no reply");
      endpoint.receive({ ...reply, i: call.i }, undefined);
    };
    ask().catch((error) => endpoint.receive({ t: "s", i: call.i, e: failure(error, call.m) }, undefined));
  });
  return endpoint.remote();
}
