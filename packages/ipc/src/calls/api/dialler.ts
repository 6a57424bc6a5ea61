import { CodecError } from "@freezethaw/types-serialiser";
import type { Channel } from "../../channel/channel.ts";
import type { Format } from "../../channel/format.ts";
import { LINGER_MILLISECONDS } from "../../channel/settings.ts";
import { closedError, IpcError } from "../../ipc-error.ts";
import { type Deferred, deferred, startTimer, type Timer, unref } from "../../scheduling.ts";
import { CallLimiter } from "../call-limiter.ts";
import { unansweredError, withNoConnection } from "../errors.ts";
import type { PeerConfig } from "../inbound.ts";
import type { OutgoingCall, Route } from "../outgoing-call.ts";
import { Session } from "../session.ts";

/** One of the places where a service may be. */
export interface Target {
  /** Makes one connection. It should give up when `signal` aborts. */
  open(signal: AbortSignal): Promise<Channel>;
  /** How long connecting and the greeting may take together, before the next target is tried. */
  readonly timeout: number;
}

/**
 * The wait between rounds of attempts doubles from the minimum to the maximum. Each wait is shortened at random, by up
 * to half.
 */
const MIN_BACKOFF = 50;
const MAX_BACKOFF = 5000;

/**
 * A route that connects when it is first needed, and again whenever its connection stops taking calls. It holds calls
 * until a server has answered a greeting. So none is lost in a connection that only the system or a proxy has accepted.
 */
export class Dialler implements Route {
  private readonly held: CallLimiter<OutgoingCall>;
  /** The callers of `connect` that are waiting. */
  private readonly waiting = new Set<Deferred>();
  /** The channels that can still send. That of a server which is closing stays here while its calls finish. */
  private readonly channels = new Set<Channel>();
  /** The last session whose greeting was answered. */
  private session: Session | undefined;
  private attempt: AbortController | undefined;
  private lastFailure: Error | undefined;
  private hasStarted = false;
  private failedRounds = 0;
  private timer: Timer | undefined;
  private isClosed = false;
  private closing: Promise<void> | undefined;

  constructor(
    readonly format: Format,
    private readonly config: PeerConfig,
    private readonly targets: readonly Target[],
    private readonly grace: number,
  ) {
    this.held = new CallLimiter(Infinity, {
      isOpen: () => this.isConnected,
      admit: (call) => this.session!.route.submit(call),
    });
  }

  get isConnected(): boolean {
    return !this.isClosed && this.session !== undefined && this.session.takesCalls;
  }

  get connectionError(): Error | undefined {
    return this.isConnected ? undefined : this.lastFailure;
  }

  submit(call: OutgoingCall): void {
    if (this.isClosed) call.fail(unansweredError(call.name, undefined));
    else if (this.held.tryAcquire(call)) this.session!.route.submit(call);
    else if (call.encodeNow()) {
      this.held.enqueue(call);
      this.needConnection();
    }
  }

  resend(call: OutgoingCall): void {
    this.submit(call);
  }

  async connect(): Promise<void> {
    if (this.isClosed) throw serviceClosedError();
    if (this.isConnected) return;
    const { timeout } = this.config.settings;
    const waiter = deferred();
    const timer = startTimer(timeout, () => {
      const message = `Connecting has timed out after ${timeout} ms${withNoConnection(this.lastFailure)}`;
      waiter.reject(new IpcError("TIMEOUT", message, this.lastFailure));
    });
    this.waiting.add(waiter);
    this.needConnection();
    try {
      await waiter.promise;
    } finally {
      clearTimeout(timer);
      this.waiting.delete(waiter);
    }
  }

  close(): Promise<void> {
    this.closing ??= this.shutDown();
    return this.closing;
  }

  private async shutDown(): Promise<void> {
    this.isClosed = true;
    clearTimeout(this.timer);
    this.attempt?.abort();
    for (const call of this.held.takeWaiting()) this.submit(call);
    for (const waiter of this.waiting) waiter.reject(serviceClosedError());
    // A server that has hung would never read the last bytes, so closing has a time limit.
    const timer = startTimer(this.grace + LINGER_MILLISECONDS, () => {
      for (const channel of this.channels) channel.destroy();
    });
    await Promise.allSettled([...this.channels].map((channel) => channel.close()));
    clearTimeout(timer);
  }

  private needConnection(): void {
    this.timer?.ref?.();
    if (!this.hasStarted) void this.runRound();
  }

  /** Uses each target in turn, for as long as it takes calls. The next round starts after a wait. */
  private async runRound(): Promise<void> {
    this.hasStarted = true;
    this.timer = undefined;
    let faulty = 0;
    for (const target of this.targets) {
      try {
        this.lastFailure = await this.use(target);
      } catch (error) {
        this.lastFailure = error as Error;
        if (error instanceof CodecError) faulty++;
      }
      if (this.isClosed) return;
    }
    // A faulty option or transport would fail every later attempt too.
    if (faulty === this.targets.length) {
      for (const call of this.held.takeWaiting()) call.fail(this.lastFailure);
      for (const waiter of this.waiting) waiter.reject(this.lastFailure);
      this.waiting.clear();
    }
    const backoff = Math.min(MAX_BACKOFF, MIN_BACKOFF * 2 ** this.failedRounds++);
    this.timer = setTimeout(() => this.runRound(), backoff * (1 - Math.random() / 2));
    if (this.held.waiting + this.waiting.size + this.config.functions.size === 0) unref(this.timer);
  }

  /** Connects, and resolves with the reason when the connection takes no more calls. */
  private async use(target: Target): Promise<Error> {
    const session = await this.connectTo(target);
    if (session.takesCalls) {
      this.session = session;
      this.failedRounds = 0;
      this.held.advance();
      for (const waiter of this.waiting) waiter.resolve();
    }
    return session.untilUnavailable();
  }

  /** Resolves when the server has answered the greeting, or the connection has ended. */
  private async connectTo({ open, timeout }: Target): Promise<Session> {
    const attempt = new AbortController();
    const { signal } = attempt;
    this.attempt = attempt;
    const timer = startTimer(timeout, () =>
      attempt.abort(new IpcError("TIMEOUT", `Connecting has timed out after ${timeout} ms`)),
    );
    try {
      const channel = await abortable(open(signal), signal);
      const session = new Session(channel, this.config);
      this.channels.add(channel);
      void channel.closed.then(() => this.channels.delete(channel));
      this.lastFailure ??= closedError(undefined, "The server has not answered the greeting");
      await session.greet();
      return session;
    } finally {
      clearTimeout(timer);
      this.attempt = undefined;
    }
  }
}

/** Rejects as soon as `signal` aborts. The channel is destroyed then, even if it opens later. */
function abortable(opening: Promise<Channel>, signal: AbortSignal): Promise<Channel> {
  return new Promise((resolve, reject) => {
    opening.then(resolve, reject);
    const abort = (): void => {
      reject(signal.reason);
      opening.then((channel) => channel.destroy(signal.reason), reject);
    };
    if (signal.aborted) abort();
    else signal.addEventListener("abort", abort);
  });
}

function serviceClosedError(): IpcError {
  return closedError(undefined, "The service has been closed, and makes no more connections");
}
