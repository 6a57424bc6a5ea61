import { applyOptions, checkOption, type Rule } from "@freezethaw/codec-kit/options";
import { CallLimiter } from "../calls/call-limiter.ts";
import { closingError, graceError } from "../calls/errors.ts";
import { servedFunctions } from "../calls/functions.ts";
import { type PeerConfig, startCall } from "../calls/inbound.ts";
import type { IncomingCall } from "../calls/incoming-call.ts";
import { HELLO_ID, type Message, notRunReply } from "../calls/messages.ts";
import {
  DEFAULT_HEARTBEAT,
  DEFAULT_MAX_CALLS,
  type PeerOptions,
  rpcSettings,
  SERVING_OPTIONS,
  type ServingOptions,
} from "../calls/options.ts";
import { formatOf } from "../channel/format.ts";
import { DEFAULT_GRACE, type FormatOptions, GRACE, splitOptions } from "../channel/settings.ts";
import { IpcError } from "../ipc-error.ts";
import { Condition, markHandled, RESOLVED, startTimer } from "../scheduling.ts";
import {
  cancelSubject,
  checkTarget,
  type NatsConnection,
  type NatsMessage,
  type NatsSubscription,
} from "./connection.ts";
import { Conversation } from "./conversation.ts";
import { InboxRouter } from "./inbox-router.ts";

/** A channel's options for encoding, those of `rpc` that concern a server, `queue` and `grace`. */
export interface ServeOptions extends FormatOptions, ServingOptions, PeerOptions {
  /** The queue group. Each call goes to one of the workers in it. Default: `"freezethaw"`. */
  queue?: string | undefined;
  /**
   * How many milliseconds closing waits for calls and their streams. Default: 2,000 for streams, while a function that
   * has not returned is waited for however long it takes.
   */
  grace?: number | undefined;
}

/** A worker that `serve` has started. */
export interface Service extends AsyncDisposable {
  /** Leaves the group, and resolves once the calls that it had taken are answered. The connection stays open. */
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
/** A deadlock is suspected when no call has ended for this long. A caller over NATS does not look for one. */
const STALL_MILLISECONDS = 100;

/**
 * Serves `functions` on a subject, as one worker of a queue group. It resolves once the server knows of it.
 *
 * @throws CodecError `OPTION` for a faulty option or subject, or the client's own error if the subject is denied or
 * the connection is down. Nothing is served then.
 */
export async function serve(
  connection: NatsConnection,
  subject: string,
  functions: object,
  options: ServeOptions = {},
): Promise<Service> {
  const [{ queue: given, grace, ...servingOptions }, formatOptions] = splitOptions(options, [
    "queue",
    "grace",
    ...SERVING_OPTIONS,
  ]);
  checkOption({ grace: GRACE }, "grace", grace);
  const { queue } = applyOptions({ queue: QUEUE }, { queue: "freezethaw" }, { queue: given });
  const settings = rpcSettings(servingOptions, DEFAULT_HEARTBEAT);
  checkTarget(connection, subject);
  const stall = { milliseconds: STALL_MILLISECONDS, calls: () => worker.calls };
  const limiter = new CallLimiter<IncomingCall>(settings.maxCalls, { isOpen: () => true, admit: startCall, stall });
  const worker: Worker = new Worker(new InboxRouter(connection, formatOf(formatOptions)), {
    functions: servedFunctions(functions),
    settings,
    limiter,
  });
  await worker.start(subject, queue);
  let closing: Promise<void> | undefined;
  const close = (): Promise<void> => {
    closing ??= worker.stop(grace);
    return closing;
  };
  return { close, [Symbol.asyncDispose]: close };
}

/** The subscriptions of a service, and the conversations that they have started. */
class Worker {
  /** Keyed by the id of the first call. A conversation whose id is taken already is its own key. */
  private readonly conversations = new Map<unknown, WorkerConversation>();
  private requests!: NatsSubscription;
  private cancels!: NatsSubscription;
  private readonly idle = new Condition();

  constructor(
    readonly router: InboxRouter,
    readonly config: Required<PeerConfig>,
  ) {}

  get calls(): IncomingCall[] {
    return [...this.conversations.values()].flatMap(({ peer }) => [...peer.inbound.calls.values()]);
  }

  /** A greeting starts a conversation that has no call yet, so conversations need a limit of their own. */
  get isOverloaded(): boolean {
    const { waiting, active } = this.config.limiter;
    return waiting >= MAX_WAITING || this.conversations.size - active >= 2 * MAX_WAITING;
  }

  async start(subject: string, queue: string): Promise<void> {
    const { connection } = this.router;
    let failure: Error | undefined;
    let report = (error: Error): void => {
      failure ??= error;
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
    await connection.flush().catch(report);
    report = (error) => process.emitWarning(error);
    if (failure === undefined) return;
    // A client that is reconnecting would subscribe again, and nobody could close this worker.
    for (const subscription of [this.requests, this.cancels]) {
      if (subscription.unsubscribe) subscription.unsubscribe();
      else markHandled(subscription.drain());
    }
    throw failure;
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
  async stop(grace?: number): Promise<void> {
    await Promise.allSettled([this.requests.drain()]);
    const timers =
      grace === undefined
        ? [setInterval(() => this.interrupt(DEFAULT_GRACE, (conversation) => conversation.isAnswered), DEFAULT_GRACE)]
        : [startTimer(grace / 2, () => this.returnWaiting()), startTimer(grace, () => this.interrupt(grace))];
    if (this.conversations.size > 0) await this.idle.wait();
    for (const timer of timers) clearTimeout(timer);
    await Promise.allSettled([this.cancels.drain(), this.router.connection.flush()]);
  }

  /** Gives the queued calls back to their callers. One that started late in the grace might not finish. */
  private returnWaiting(): void {
    for (const call of this.config.limiter.takeWaiting()) call.refuse(closingError());
  }

  private interrupt(grace: number, picks: (conversation: WorkerConversation) => boolean = () => true): void {
    for (const conversation of [...this.conversations.values()].filter(picks)) {
      const error = graceError(grace);
      conversation.peer.inbound.interrupt(error);
      conversation.close(error);
    }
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
    let name: unknown;
    try {
      const { message, envelope } = this.router.read(this.request.data);
      i = envelope.i ??= ANY_ID;
      name = envelope.m;
      if (envelope.t !== "q" || envelope.live !== undefined)
        throw new IpcError("PROTOCOL", "The request is no plain call");
      if (this.worker.isOverloaded)
        throw new IpcError("BUSY", "The worker has too many calls waiting, and has not run this one");
      this.untrack = this.worker.track(this, i);
      this.peer.receive(message);
    } catch (error) {
      this.peer.inbound.report(name, error);
      this.peer.outbound.writer.sendThrown(notRunReply(i), error);
      this.close();
    }
  }

  protected sendFirst(bytes: Uint8Array, message: Message | undefined): void {
    if (message?.t !== "s") return;
    const continues = message.i === HELLO_ID || message.live !== undefined;
    const options = continues ? { reply: this.becomeDirect() } : undefined;
    const { reconnects } = this.router;
    const respond = (): unknown => this.request.respond(bytes, options);
    if (reconnects.isReconnecting) reconnects.afterReconnect(() => markHandled(RESOLVED.then(respond)));
    else respond();
  }

  protected override changed(): void {
    if (this.peer.inbound.calls.size > 0) return;
    if (this.isOpen && this.address !== undefined) return;
    this.untrack?.();
    this.untrack = undefined;
  }

  /** Whether no function is running or waiting to run, so that only streams are left. */
  get isAnswered(): boolean {
    return [...this.peer.inbound.calls.values()].every((call) => call.isSettled);
  }
}
