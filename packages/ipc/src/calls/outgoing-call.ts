import { type Encoded, retained } from "../channel/encoded.ts";
import type { Format } from "../channel/format.ts";
import { IpcError } from "../ipc-error.ts";
import { afterPendingInput, type Deferred, deferred, MAX_DELAY, type Timer, unref } from "../scheduling.ts";
import { BaseCall } from "./base-call.ts";
import { errorIn, timeoutError } from "./errors.ts";
import type { ServedFunction } from "./functions.ts";
import { lastSerial, newId } from "./ids.ts";
import { Consumer } from "./live/consumer.ts";
import { Producer } from "./live/producer.ts";
import { watchSignals } from "./live/signals.ts";
import { type Attempts, Upload } from "./live/upload.ts";
import { findLive, type Live, withoutLive } from "./live/values.ts";
import type { MessageWriter } from "./message-writer.ts";
import { RESULT, type Reply, type Request } from "./messages.ts";
import { markNotRun, withoutNotRun } from "./not-run.ts";

/** The settings of one call, beside its name and arguments. */
export interface CallSettings {
  readonly timeout: number;
  readonly signals?: readonly AbortSignal[] | undefined;
  readonly meta?: Readonly<Record<string, unknown>> | undefined;
  /** For a callback: the call that it was an argument of, and its number there. */
  readonly callback?: { readonly of: string; readonly n: number };
  /** Set if middleware makes the call, and so may retry it. */
  readonly attempts?: Attempts | undefined;
}

/** Takes calls to the other side, either at once or when there is a connection. */
export interface Route {
  readonly format: Format;
  /** The reason why there is no connection, if there is none. */
  readonly connectionError?: Error | undefined;
  submit(call: OutgoingCall): void;
  /** Takes back a call that its connection has certainly not run. Without this method, such a call fails. */
  resend?(call: OutgoingCall): void;
}

/** What an outgoing call needs of the peer that has sent it. */
export interface Sender {
  readonly writer: MessageWriter;
  /** The caller has given the call up, and the other side should be told. */
  cancelled(call: OutgoingCall, reason: unknown): void;
  /** Nothing more is sent or expected for the call. */
  ended(call: OutgoingCall): void;
}

/** The caller's side of a call. */
export class OutgoingCall extends BaseCall {
  readonly id: string = newId();
  readonly serial: number = lastSerial();
  /** Its live arguments. Only a peer that knows the whole protocol takes them. */
  live: readonly Live[] | undefined;
  /** Whether a signal could stop it before it is written. */
  isAbortable = false;
  /** Runs once, when the call is over for its caller, whether or not it was sent. */
  onEnd: (() => void) | undefined;
  /** Its place among the calls that its connection has sent, from 1. Callbacks have none. */
  ordinal = 0;
  /** Whether it has been sent, and the other side has not said that it has not run. */
  private mayHaveRun = false;
  private request: Request | undefined;
  /** Takes the place of `request` in a call that has to wait, or that may have to be sent again. */
  private encoded: Uint8Array<ArrayBuffer> | Encoded | undefined;
  private uploads: Upload[] | undefined;
  /** Set if the call or its result stream has failed. */
  private failure: { readonly error: unknown } | undefined;
  private sender: Sender | undefined;
  private outcome: Deferred<unknown> | undefined = deferred();
  private timer: Timer | undefined;
  private unwatch: (() => void) | undefined;
  private isOver = false;

  /** Makes a call, and submits it unless it fails at once. */
  constructor(
    private readonly route: Route,
    readonly name: string,
    args: unknown[],
    readonly settings: CallSettings,
  ) {
    super();
    try {
      this.request = this.requestFor(args, route.format);
    } catch (error) {
      this.fail(error);
      return;
    }
    if (this.live !== undefined || settings.signals !== undefined) this.watch();
    if (this.isOver) return;
    const { timeout } = settings;
    const due = performance.now() + timeout;
    if (timeout <= MAX_DELAY) {
      this.timer = unref(setTimeout(() => this.timeUp(due), timeout));
    }
    route.submit(this);
  }

  /** What the caller awaits. Take it as soon as the call is made. */
  get result(): Promise<unknown> {
    return this.outcome!.promise;
  }

  /** How many bytes it takes, after `encodeNow`. */
  get size(): number {
    return this.encoded instanceof Uint8Array ? this.encoded.length : this.encoded!.pos;
  }

  get writer(): MessageWriter {
    return this.sender!.writer;
  }

  private requestFor(args: unknown[], format: Format): Request {
    const request: Request = { t: "q", i: this.id, m: this.name, a: args };
    const { meta, callback } = this.settings;
    if (meta !== undefined && Object.keys(meta).length > 0) request.meta = meta;
    if (callback !== undefined) Object.assign(request, callback);
    this.live = findLive(args, format);
    if (this.live === undefined) return request;
    for (const [at, { slot, value }] of this.live.entries()) {
      if (slot[0] === "stream") this.addUpload(at + 1, value as AsyncIterable<unknown>, format);
    }
    return Object.assign(request, { a: withoutLive(args, this.live), live: this.live.map(({ slot }) => slot) });
  }

  private addUpload(n: number, stream: AsyncIterable<unknown>, format: Format): void {
    const upload = new Upload(stream, n, {
      format,
      attempts: this.settings.attempts,
      cancel: (why) => this.cancel(why),
    });
    this.uploads ??= [];
    this.uploads.push(upload);
    void this.addStream(n, new Producer(this, n, upload)).run();
  }

  private watch(): void {
    const signals = [...(this.settings.signals ?? [])];
    for (const { slot, value } of this.live ?? []) if (slot[0] === "signal") signals.push(value as AbortSignal);
    const aborted = signals.find((signal) => signal.aborted);
    this.isAbortable = signals.length > 0;
    if (aborted) this.cancel(aborted.reason);
    else if (this.isAbortable) this.unwatch = watchSignals(signals, (reason) => this.cancel(reason));
  }

  /** If this thread has been busy, the answer may be waiting to be read. */
  private timeUp(due: number): void {
    if (this.mayHaveRun) afterPendingInput(due, () => this.isSettled || this.expire());
    else this.expire();
  }

  private expire(): void {
    const { name, settings, route } = this;
    if (this.mayHaveRun) this.cancel(timeoutError(name, settings.timeout));
    else this.fail(timeoutError(name, settings.timeout, route.connectionError));
  }

  /**
   * Encodes a call that has to wait, so that later changes to its arguments have no effect. Returns whether that
   * succeeded.
   */
  encodeNow(): boolean {
    const { route } = this;
    try {
      this.encoded ??= route.format.lend(this.request, route.resend ? retained : takenOver);
      this.request = undefined;
      return true;
    } catch (error) {
      this.fail(error);
      return false;
    }
  }

  /** Writes the call, and returns whether that succeeded. */
  send(sender: Sender): boolean {
    const mayBeResent = this.route.resend !== undefined;
    this.sender = sender;
    if (mayBeResent && !this.encodeNow()) return false;
    const { request, encoded } = this;
    this.request = undefined;
    if (!mayBeResent) this.encoded = undefined;
    try {
      if (encoded) sender.writer.sink.write(encoded);
      else sender.writer.send(request!);
      this.mayHaveRun = true;
      return true;
    } catch (error) {
      this.fail(error);
      return false;
    }
  }

  /**
   * Its connection has not run the call, and never will. So the call goes back to its route, or else fails with `error`.
   * Its live values are as they were, since only a function that has started uses them.
   */
  returnUnrun(error: unknown): void {
    const { sender, route } = this;
    this.mayHaveRun = false;
    if (route.resend === undefined) {
      this.fail(error);
      return;
    }
    this.sender = undefined;
    sender?.ended(this);
    route.resend(this);
  }

  /** The function that is the live value `n`, while the call lasts. */
  callback(n: unknown): ServedFunction | undefined {
    const live = typeof n === "number" ? this.live?.[n - 1] : undefined;
    return live?.slot[0] === "function" ? (live.value as ServedFunction) : undefined;
  }

  receive(reply: Reply): void {
    if (this.isSettled) return;
    const error = errorIn(reply);
    if (error && reply.notRun === true) {
      this.mayHaveRun = false;
      if (error instanceof IpcError && error.code === "CLOSED") this.returnUnrun(error);
      else this.fail(error);
      return;
    }
    this.isSettled = true;
    this.encoded = undefined;
    if (error) {
      // The error may mean that this side could not decode the result. The function may then still be reading the
      // streams.
      if (this.streams?.size) this.cancel(error);
      else this.fail(error);
      return;
    }
    clearTimeout(this.timer);
    this.outcome!.resolve(
      reply.live === "stream" ? this.addStream(RESULT, new Consumer(this, RESULT)).reader() : reply.r,
    );
    // The promise holds a result stream's reader, which must be collectable once the caller drops it.
    this.outcome = undefined;
    this.endIfDone();
  }

  /** Ends the call without telling the other side, which either knows already or cannot be reached. */
  fail(error: unknown): void {
    if (this.isOver) return;
    this.settleWith(this.mayHaveRun ? error : markNotRun(error), false);
    this.end();
  }

  /** Ends the call, and tells the other side. */
  cancel(reason: unknown): void {
    if (this.isOver) return;
    this.sender?.cancelled(this, reason);
    // The reason may be the failure of another call.
    this.settleWith(this.mayHaveRun ? withoutNotRun(reason) : reason, true);
    this.end();
  }

  override streamEnded(n: number, isEarly: boolean): void {
    if (n === RESULT) {
      this.failure ??= (this.stream(n) as Consumer | undefined)?.failure;
      // The other side ends the whole call when its result is no longer wanted.
      if (isEarly) this.failStreams(undefined, false);
    }
    super.streamEnded(n, isEarly);
  }

  private settleWith(error: unknown, isUrgent: boolean): void {
    this.isSettled = true;
    this.failure ??= { error };
    this.outcome?.reject(error);
    this.failStreams(error, isUrgent);
  }

  protected end(): void {
    if (this.isOver) return;
    this.isOver = true;
    if (this.uploads !== undefined) for (const upload of this.uploads) upload.callEnded(this.failure);
    this.live = this.request = this.encoded = this.uploads = undefined;
    clearTimeout(this.timer);
    this.unwatch?.();
    this.queueEntry?.leave();
    this.sender?.ended(this);
    this.onEnd?.();
  }
}

/** The bytes of a message, in a form that the channel of any version can take over. */
function takenOver(bytes: Encoded): Uint8Array<ArrayBuffer> | Encoded {
  return bytes.parts ? bytes : bytes.copy();
}
