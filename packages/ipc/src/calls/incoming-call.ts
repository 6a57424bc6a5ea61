import { quote } from "@freezethaw/codec-kit/text";
import { closedError, IpcError } from "../ipc-error.ts";
import { deferred } from "../scheduling.ts";
import { BaseCall } from "./base-call.ts";
import { unsendableError } from "./errors.ts";
import type { ServedFunction } from "./functions.ts";
import { isMarked } from "./ids.ts";
import { ArgumentStreams } from "./live/argument-streams.ts";
import { type CallbackRoute, Callbacks } from "./live/callbacks.ts";
import { Consumer } from "./live/consumer.ts";
import { Producer } from "./live/producer.ts";
import { Source } from "./live/source.ts";
import { fillLive, isAsyncIterable, isStream } from "./live/values.ts";
import type { MessageWriter } from "./message-writer.ts";
import { notRunReply, RESULT, type Request, type Slot } from "./messages.ts";
import { callOf, runMiddleware } from "./middleware.ts";
import { refusedBy } from "./not-run.ts";
import type { Call, Middleware } from "./options.ts";

/** What an incoming call needs of the peer that has received it. */
export interface Receiver {
  readonly writer: MessageWriter;
  readonly outbound: CallbackRoute;
  /** The call of `name` has failed outside `serving`. */
  report(name: string, error: unknown): void;
  /** Nothing more is sent or expected for the call. */
  ended(call: IncomingCall): void;
}

interface Cancellation {
  readonly reason: unknown;
  /** Whether the connection was lost, as opposed to the caller giving up. */
  readonly isLoss: boolean;
}

/** The function's side of a call. */
export class IncomingCall extends BaseCall {
  readonly id: unknown;
  readonly writer: MessageWriter;
  /** Whether it counts towards `maxCalls`. */
  isCounted = false;
  /** If set, the call fails with this error when its turn comes. */
  fault: Error | undefined;
  private readonly name: string;
  /** Callbacks do not pass through `serving`, and their results are often unwanted, so their failures are not reported. */
  private readonly isCallback: boolean;
  /** What the first attempt has gone to: the user's function, or this call if there is none. A second attempt sets null. */
  private target: object | null | undefined;
  private controller: AbortController | undefined;
  private cancellation: Cancellation | undefined;
  private callbacks: Callbacks | undefined;
  /** Runs a task in the async context of the function, where `serving` may have put a user or a trace. */
  private inContext: ((task: () => void) => void) | undefined;
  private argumentStreams: ArgumentStreams | undefined;
  private resultSource: Source | undefined;
  private isOver = false;

  /** `find` gives the function of a name, and `middleware` runs around that function. */
  constructor(
    private readonly receiver: Receiver,
    private request: Request | undefined,
    private readonly find: (name: string) => ServedFunction | undefined,
    private readonly middleware: readonly Middleware[],
  ) {
    super();
    this.id = request!.i;
    this.name = request!.m;
    this.isCallback = request!.of !== undefined;
    this.writer = receiver.writer;
  }

  /** Whether the call has not started yet, and has live values. Such a call cannot run without its caller. */
  get isLive(): boolean {
    return this.request?.live !== undefined;
  }

  /** Whether its caller has given up, or gone. */
  get isCancelled(): boolean {
    return this.cancellation !== undefined;
  }

  private get signal(): AbortSignal {
    this.controller ??= new AbortController();
    if (this.cancellation) this.controller.abort(this.cancellation.reason);
    return this.controller.signal;
  }

  /** Calls the function, and answers when it has a result. */
  run(): void {
    const { m: name, a: args, meta, live } = this.request!;
    if (live !== undefined) this.createStubs(args, live);
    if (this.fault) {
      this.refuse(this.fault);
      return;
    }
    this.request = undefined;
    try {
      const result =
        this.middleware.length === 0 ? this.invoke(name, args) : this.invokeThroughMiddleware(name, args, meta);
      if (typeof (result as Partial<Promise<unknown>> | undefined)?.then !== "function") this.answer(result);
      else {
        Promise.resolve(result)
          .then((value) => this.answer(value))
          .catch((error) => this.refuse(error));
      }
    } catch (error) {
      this.refuse(error);
    }
  }

  private invoke(name: string, args: unknown[]): unknown {
    const served = this.find(name);
    this.target = this.target === undefined ? (served?.unbound ?? this) : null;
    if (served !== undefined) return served(...args);
    const error = new IpcError("NOT_FOUND", `There is no function ${quote(name)}`);
    refusedBy.set(error, this);
    throw error;
  }

  private invokeThroughMiddleware(name: string, args: unknown[], meta: unknown): Promise<unknown> {
    const isMap = Object.prototype.toString.call(meta) === "[object Object]";
    const call = callOf(name, args, isMap ? (meta as Call["meta"]) : {}, () => this.signal);
    return runMiddleware(this.middleware, call, async (last) => {
      this.argumentStreams?.beforeAttempt(last.args);
      const result = await this.invoke(last.name, last.args);
      if (isAsyncIterable(result)) {
        // A promise's callback runs in the async context in which `then` was called.
        const { promise, resolve } = deferred<() => void>();
        void promise.then((task) => task());
        this.inContext = resolve;
      }
      return result;
    });
  }

  private createStubs(args: unknown[], live: unknown): void {
    try {
      if (!this.fault) fillLive(args, live, (kind, n) => this.createStub(kind, n));
    } catch (error) {
      this.fault = error as Error;
      this.report(error);
    }
  }

  private createStub(kind: Slot[0], n: number): unknown {
    if (kind === "signal") return this.signal;
    if (kind === "stream") {
      this.argumentStreams ??= new ArgumentStreams(this.writer.sink.format);
      return this.argumentStreams.add(this.addStream(n, new Consumer(this, n)));
    }
    this.callbacks ??= new Callbacks(this.receiver.outbound, this.id as string, this.name);
    return (...args: unknown[]) => this.callbacks!.call(n, args);
  }

  private answer(result: unknown): void {
    try {
      this.sendResult(result);
    } catch (error) {
      this.report(error);
      this.refuse(error);
    }
  }

  private report(error: unknown): void {
    if (!this.isCallback && !this.cancellation) this.receiver.report(this.name, error);
  }

  /** It throws if the result cannot be sent. */
  private sendResult(result: unknown): void {
    const { id: i, writer } = this;
    if (isStream(result, writer.sink.format)) this.answerWithStream(result);
    else if (this.isSettled) return;
    else if (this.cancellation) this.answerCancelled(this.cancellation);
    else if (this.expectsReply) {
      let failure = writer.trySend({ t: "s", i, r: result }, this.isCounted);
      // Not every format has a form for undefined.
      if (failure && result === undefined) failure = writer.trySend({ t: "s", i });
      if (failure) throw unsendableError("The result", failure);
    }
    this.isSettled = true;
    if (this.resultSource === undefined) this.argumentStreams?.endWhenIdle();
    this.endIfDone();
  }

  /** A call without an id asks for no answer. */
  private get expectsReply(): boolean {
    return this.id !== undefined && this.id !== null;
  }

  private answerWithStream(result: AsyncIterable<unknown>): void {
    const source = new Source(result);
    if (this.cancellation || !isMarked(this.id)) {
      source.release(false);
      const why = "and the caller takes only plain calls: upgrade it";
      throw (
        this.cancellation?.reason ??
        new IpcError("UNSUPPORTED", `The result of ${quote(this.name)} is a stream, ${why}`)
      );
    }
    this.resultSource = source;
    const producer = this.addStream(RESULT, new Producer(this, RESULT, source));
    this.writer.trySend({ t: "s", i: this.id, live: "stream" });
    if (this.inContext) this.inContext(() => producer.run());
    else void producer.run();
  }

  /** Answers with an error, which ends the call. */
  refuse(error: unknown): void {
    if (this.isSettled) return;
    this.isSettled = true;
    if (this.cancellation) this.answerCancelled(this.cancellation);
    else if (this.expectsReply) this.sendError(error);
    if (this.streams)
      this.failStreams(closedError(undefined, "The call has failed, and its streams have ended"), false);
    this.end();
  }

  private sendError(error: unknown): void {
    this.writer.sendThrown(this.isNotRun(error) ? notRunReply(this.id) : { t: "s", i: this.id }, error);
  }

  /** Whether it is certain that the function has not started. Middleware that throws may have done the work itself. */
  private isNotRun(error: unknown): boolean {
    return this.request !== undefined || (Boolean(this.target) && refusedBy.get(error as object) === this.target);
  }

  /**
   * A caller that has given up ignores the answer, and needs it only to count the call as ended. After a loss the
   * caller may still be reading, so the answer must be an error.
   */
  private answerCancelled({ reason, isLoss }: Cancellation): void {
    if (!this.expectsReply) return;
    if (isLoss) this.sendError(reason);
    else this.writer.trySend({ t: "s", i: this.id, r: null });
  }

  /**
   * Cancels the call because the caller has given up, or with `isLoss` because the connection is lost. A running
   * function has its signals aborted, but is not stopped.
   */
  cancel(reason: unknown, isLoss = false): void {
    if (this.cancellation || this.isOver) return;
    // A caller that has its result and has sent all its streams may leave. That does not disturb the function.
    const isComplete = isLoss && this.isSettled && !this.stream(RESULT) && this.argumentStreams?.haveArrived;
    if (!isComplete) {
      this.cancellation = { reason, isLoss };
      this.controller?.abort(reason);
    }
    this.failStreams(reason, !isLoss);
    this.callbacks?.cancel(reason, !isComplete);
    if (this.request === undefined) this.endIfDone();
    else this.refuse(reason);
  }

  /** Cancels the call, and tells the caller at once, even if the function runs on. */
  interrupt(reason: Error): void {
    if (this.stream(RESULT)) this.writer.sendThrown({ t: "end", i: this.id as string, n: RESULT }, reason);
    this.cancel(reason, true);
    this.refuse(reason);
  }

  streamFailed(error: unknown): void {
    this.report(error);
  }

  override streamEnded(n: number, isEarly: boolean): void {
    if (n === RESULT) {
      this.streams?.delete(n);
      if (isEarly) this.cancel(new DOMException("The caller has stopped reading the stream", "AbortError"));
      else this.argumentStreams?.endWhenIdle();
    }
    super.streamEnded(n, isEarly);
  }

  protected end(): void {
    if (this.isOver) return;
    this.isOver = true;
    this.request = undefined;
    this.callbacks?.expire();
    this.argumentStreams?.stopWatching();
    this.resultSource?.release(false);
    this.queueEntry?.leave();
    this.receiver.ended(this);
  }
}
