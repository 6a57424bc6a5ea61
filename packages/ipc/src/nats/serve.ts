import { applyOptions, type Rule } from "@freezethaw/codec-kit/options";
import { servedBy } from "../calls/functions.ts";
import { Gate } from "../calls/gate.ts";
import { enter, type Host } from "../calls/inbound.ts";
import type { IncomingCall } from "../calls/incoming-call.ts";
import { HELLO_ID, type Message } from "../calls/messages.ts";
import {
  DEFAULT_HEARTBEAT,
  DEFAULT_MAX_CALLS,
  GRACE_MILLISECONDS,
  type PeerOptions,
  rpcSettings,
  SERVING_OPTIONS,
  type ServingOptions,
} from "../calls/options.ts";
import { formatOf } from "../channel/format.ts";
import { type FormatOptions, splitOptions } from "../channel/settings.ts";
import { closedError, IpcError } from "../ipc-error.ts";
import { Condition } from "../scheduling.ts";
import { cancelSubject, checkTarget, type NatsConnection, type NatsMessage } from "./connection.ts";
import { Conversation } from "./conversation.ts";
import { Switchboard } from "./switchboard.ts";

/** A channel's options for encoding, those of `rpc` that concern a server, and `queue`. */
export interface ServeOptions extends FormatOptions, ServingOptions, PeerOptions {
  /** The queue group. Each call goes to one of the workers in it. Default: `"freezethaw"`. */
  queue?: string | undefined;
}

/** A worker that `serve` has started. */
export interface Service extends AsyncDisposable {
  /**
   * Leaves the group, and resolves once the calls that it had taken are answered. Their streams get two seconds. The
   * connection stays open.
   */
  close(): Promise<void>;
}

const QUEUE: Rule = {
  expects: "a name without spaces",
  accepts: (value) => typeof value === "string" && /^\S+$/.test(value),
};
/** The id of a request that has none. NATS matches each response to its request. */
const ANY_ID = "-";
/** NATS cannot slow a sender, so a worker refuses calls while this many wait. One client alone sends no more. */
const MAX_WAITING = DEFAULT_MAX_CALLS;

/**
 * Serves `functions` on a subject, as one worker of a queue group. It resolves once the server knows of it.
 *
 * @throws CodecError `OPTION` for a faulty option or subject, or the client's own error if the subject is denied.
 */
export async function serve(
  connection: NatsConnection,
  subject: string,
  functions: object,
  options: ServeOptions = {},
): Promise<Service> {
  const [{ queue: given, ...servingOptions }, formatOptions] = splitOptions(options, ["queue", ...SERVING_OPTIONS]);
  const { queue } = applyOptions({ queue: QUEUE }, { queue: "freezethaw" }, { queue: given });
  const settings = rpcSettings(servingOptions, DEFAULT_HEARTBEAT);
  checkTarget(connection, subject);
  const gate = new Gate<IncomingCall>(settings.maxCalls, { isOpen: () => true, admit: enter });
  const worker = new Worker(new Switchboard(connection, formatOf(formatOptions)), {
    functions: servedBy(functions),
    settings,
    gate,
  });
  await worker.start(subject, queue);
  let closing: Promise<void> | undefined;
  const close = (): Promise<void> => {
    closing ??= worker.stop();
    return closing;
  };
  return { close, [Symbol.asyncDispose]: close };
}

/** The subscriptions of a service, and the conversations that they have started. */
class Worker {
  /** By the id of the call that started them, or if that is taken, by themselves. */
  private readonly conversations = new Map<unknown, Answering>();
  private requests!: { drain(): Promise<void> };
  private cancels!: { drain(): Promise<void> };
  private readonly idle = new Condition();

  constructor(
    readonly board: Switchboard,
    readonly host: Required<Host>,
  ) {}

  async start(subject: string, queue: string): Promise<void> {
    const { connection } = this.board;
    let denial: Error | undefined;
    let report = (error: Error): void => {
      denial = error;
    };
    this.requests = connection.subscribe(subject, {
      queue,
      callback: (error, request) => (error ? report(error) : new Answering(this, request).begin()),
    });
    // If this one is denied, calls still work, and only do not learn that they are cancelled.
    this.cancels = connection.subscribe(cancelSubject(subject), {
      queue: "",
      callback: (error, notice) => error ?? this.cancel(notice.data),
    });
    await connection.flush();
    report = (error) => process.emitWarning(error);
    if (denial === undefined) return;
    await this.stop();
    throw denial;
  }

  private cancel(payload: Uint8Array): void {
    try {
      const { message, envelope } = this.board.read(payload);
      if (envelope.t === "cancel") this.conversations.get(envelope.i)?.peer.receive(message);
    } catch {
      // Anyone may publish here, and nobody waits for an answer.
    }
  }

  /** Notes a conversation, and returns what to call when it has ended. */
  track(conversation: Answering, id: unknown): () => void {
    const key = this.conversations.has(id) ? conversation : id;
    this.conversations.set(key, conversation);
    return () => {
      this.conversations.delete(key);
      if (this.conversations.size === 0) this.idle.wake();
    };
  }

  /** A connection that is closing or has closed refuses each step, and then the step is needless. */
  async stop(): Promise<void> {
    await Promise.allSettled([this.requests.drain()]);
    const timer = setInterval(() => {
      for (const conversation of this.conversations.values()) conversation.closeIfAnswered();
    }, GRACE_MILLISECONDS);
    if (this.conversations.size > 0) await this.idle.wait();
    clearInterval(timer);
    this.board.close();
    await Promise.allSettled([this.cancels.drain(), this.board.connection.flush()]);
  }
}

/** The worker's side of a conversation. */
class Answering extends Conversation {
  private untrack: (() => void) | undefined;

  constructor(
    private readonly worker: Worker,
    private readonly request: NatsMessage,
  ) {
    super(worker.board, worker.host);
  }

  /** Whatever the request holds, it is answered. */
  begin(): void {
    let i: unknown = ANY_ID;
    try {
      const { message, envelope } = this.board.read(this.request.data);
      i = envelope.i ??= ANY_ID;
      if (envelope.t !== "q" || envelope.live !== undefined)
        throw new IpcError("PROTOCOL", "The request is no plain call");
      if (this.worker.host.gate.waiting >= MAX_WAITING)
        throw new IpcError("BUSY", "The worker has too many calls waiting, and has not run this one");
      this.untrack = this.worker.track(this, i);
      this.peer.receive(message);
    } catch (error) {
      this.peer.outbound.wire.tellThrown({ t: "s", i }, error);
      this.close();
    }
  }

  protected sendFirst(bytes: Uint8Array, message: Message | undefined): void {
    if (message?.t !== "s") return;
    const goesOn = message.i === HELLO_ID || message.live !== undefined;
    this.request.respond(bytes, goesOn ? { reply: this.becomeDirect() } : undefined);
  }

  protected override changed(): void {
    if (this.peer.inbound.calls.size > 0) return;
    if (this.isOpen && this.address !== undefined) return;
    this.untrack?.();
    this.untrack = undefined;
  }

  /** Ends the streams, unless a function is still running. */
  closeIfAnswered(): void {
    if ([...this.peer.inbound.calls.values()].every((call) => call.isSettled))
      this.close(closedError(undefined, "The worker is closing"));
  }
}
