import { applyOptions, type Rule } from "@freezethaw/codec-kit/options";
import { CallLimiter } from "../calls/call-limiter.ts";
import { servedFunctions } from "../calls/functions.ts";
import { type PeerConfig, startCall } from "../calls/inbound.ts";
import type { IncomingCall } from "../calls/incoming-call.ts";
import { HELLO_ID, type Message } from "../calls/messages.ts";
import {
  DEFAULT_HEARTBEAT,
  DEFAULT_MAX_CALLS,
  type PeerOptions,
  rpcSettings,
  SERVING_OPTIONS,
  type ServingOptions,
} from "../calls/options.ts";
import { formatOf } from "../channel/format.ts";
import { DEFAULT_GRACE, type FormatOptions, splitOptions } from "../channel/settings.ts";
import { closedError, IpcError } from "../ipc-error.ts";
import { Condition } from "../scheduling.ts";
import { cancelSubject, checkTarget, type NatsConnection, type NatsMessage } from "./connection.ts";
import { Conversation } from "./conversation.ts";
import { InboxRouter } from "./inbox-router.ts";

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
  const limiter = new CallLimiter<IncomingCall>(settings.maxCalls, { isOpen: () => true, admit: startCall });
  const worker = new Worker(new InboxRouter(connection, formatOf(formatOptions)), {
    functions: servedFunctions(functions),
    settings,
    limiter,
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
  /** Keyed by the id of the first call. A conversation whose id is taken already is its own key. */
  private readonly conversations = new Map<unknown, WorkerConversation>();
  private requests!: { drain(): Promise<void> };
  private cancels!: { drain(): Promise<void> };
  private readonly idle = new Condition();

  constructor(
    readonly router: InboxRouter,
    readonly config: Required<PeerConfig>,
  ) {}

  async start(subject: string, queue: string): Promise<void> {
    const { connection } = this.router;
    let denial: Error | undefined;
    let report = (error: Error): void => {
      denial = error;
    };
    this.requests = connection.subscribe(subject, {
      queue,
      callback: (error, request) => (error ? report(error) : new WorkerConversation(this, request).begin()),
    });
    // If this subscription is denied, calls still work, but are not told when they are cancelled.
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
      const { message, envelope } = this.router.read(payload);
      if (envelope.t === "cancel") this.conversations.get(envelope.i)?.peer.receive(message);
    } catch {
      // Anyone may publish here, and nobody waits for an answer.
    }
  }

  /** Notes a conversation, and returns what to call when it has ended. */
  track(conversation: WorkerConversation, id: unknown): () => void {
    const key = this.conversations.has(id) ? conversation : id;
    this.conversations.set(key, conversation);
    return () => {
      this.conversations.delete(key);
      if (this.conversations.size === 0) this.idle.wake();
    };
  }

  /**
   * A connection that is closing or has closed refuses each of these steps. The steps are needless then, so errors are
   * ignored.
   */
  async stop(): Promise<void> {
    await Promise.allSettled([this.requests.drain()]);
    const timer = setInterval(() => {
      for (const conversation of this.conversations.values()) conversation.closeIfAnswered();
    }, DEFAULT_GRACE);
    if (this.conversations.size > 0) await this.idle.wait();
    clearInterval(timer);
    this.router.close();
    await Promise.allSettled([this.cancels.drain(), this.router.connection.flush()]);
  }
}

/** The worker's side of a conversation. */
class WorkerConversation extends Conversation {
  private untrack: (() => void) | undefined;

  constructor(
    private readonly worker: Worker,
    private readonly request: NatsMessage,
  ) {
    super(worker.router, worker.config);
  }

  /** Starts the call. A faulty request is answered with an error. */
  begin(): void {
    let i: unknown = ANY_ID;
    try {
      const { message, envelope } = this.router.read(this.request.data);
      i = envelope.i ??= ANY_ID;
      if (envelope.t !== "q" || envelope.live !== undefined)
        throw new IpcError("PROTOCOL", "The request is no plain call");
      if (this.worker.config.limiter.waiting >= MAX_WAITING)
        throw new IpcError("BUSY", "The worker has too many calls waiting, and has not run this one");
      this.untrack = this.worker.track(this, i);
      this.peer.receive(message);
    } catch (error) {
      this.peer.outbound.writer.sendThrown({ t: "s", i }, error);
      this.close();
    }
  }

  protected sendFirst(bytes: Uint8Array, message: Message | undefined): void {
    if (message?.t !== "s") return;
    const continues = message.i === HELLO_ID || message.live !== undefined;
    this.request.respond(bytes, continues ? { reply: this.becomeDirect() } : undefined);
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
