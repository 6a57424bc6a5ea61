import { quote } from "@freezethaw/codec-kit/text";
import type { Format } from "../channel/format.ts";
import { closedError, IpcError } from "../ipc-error.ts";
import { atEndOfTick, Condition } from "../scheduling.ts";
import { CallLimiter, type LimitedCall } from "./call-limiter.ts";
import { closingError, unansweredError } from "./errors.ts";
import { isMarked, serialOf } from "./ids.ts";
import type { MessageWriter } from "./message-writer.ts";
import { greeting, type Hello, RESULT, type Reply } from "./messages.ts";
import type { OutgoingCall, Route, Sender } from "./outgoing-call.ts";

/** How many calls are sent before the other side has said how many it takes. */
export const INITIAL_LIMIT = 64;
/** A deadlock is suspected when no call has ended for this long. */
const STALL_MILLISECONDS = 10;
/**
 * A burst is split into writes of this many calls. With one large write, each side would sit idle while the other
 * worked.
 */
const CALLS_PER_WRITE = 32;
/** Over a port, a side that is serving a call writes this many of its own at once, and batches any more. */
const MAX_UNBATCHED = 16;

/**
 * The calls that one peer makes. Calls beyond the limit are queued here, where they cost the other side nothing and can
 * be cancelled.
 */
export class Outbound implements Route, Sender {
  /** The calls that have been sent, by their serial numbers. */
  readonly calls = new Map<number, OutgoingCall>();
  /** Wakes when `isKnown` or `takesCalls` changes. */
  readonly stateChange: Condition = new Condition();
  /**
   * Calls that were cancelled before their answer came. Each counts towards the limit until it is answered, since its
   * function may still be running. `unsent` has the reason, if the `cancel` has not been sent yet.
   */
  private readonly abandoned = new Map<string, { call: OutgoingCall; unsent: { reason: unknown } | undefined }>();
  private readonly limiter: CallLimiter<OutgoingCall>;
  /** Whether the other side knows the whole protocol, or only plain calls. */
  private peerProtocol: "unknown" | "asked" | "plain" | "full" = "unknown";
  /** How many calls have been written, callbacks aside. */
  private sent = 0;
  private dispatched = 0;
  private isScheduled = false;
  private closure: { cause: Error | undefined } | undefined;
  /** Whether the other side has said that it is closing. It still answers the calls that it has taken, and callbacks. */
  private isPeerClosing = false;

  /** `served` gives the calls in progress the other way. `onChange` runs when a call has been sent or has ended. */
  constructor(
    readonly writer: MessageWriter,
    private readonly served: () => ReadonlyMap<unknown, LimitedCall>,
    private readonly onChange: () => void,
  ) {
    this.limiter = new CallLimiter(INITIAL_LIMIT, {
      isOpen: (call) =>
        this.takesCalls && writer.sink.isOpen && !writer.isBlocked && (call.live === undefined || this.isKnown),
      admit: (call, isBeyondLimit) => this.dispatch(call, isBeyondLimit),
      stall: { milliseconds: STALL_MILLISECONDS, calls: () => this.calls.values(), opposite: served },
    });
  }

  get format(): Format {
    return this.writer.sink.format;
  }

  /** Whether anything is expected from the other side. */
  get isExpecting(): boolean {
    return this.calls.size > 0 || this.abandoned.size > 0;
  }

  get takesCalls(): boolean {
    return this.closure === undefined && !this.isPeerClosing;
  }

  /** Why no more calls are taken. */
  get refusal(): Error {
    return this.closure?.cause ?? closedError(undefined, this.isPeerClosing ? "The other side is closing" : undefined);
  }

  /** Whether a greeting has been answered. */
  get isKnown(): boolean {
    return this.peerProtocol === "plain" || this.peerProtocol === "full";
  }

  /** The call that has been sent with this id, if it is still in progress. */
  find(id: unknown): OutgoingCall | undefined {
    return this.calls.get(serialOf(id));
  }

  submit(call: OutgoingCall): void {
    const { limiter } = this;
    if (this.closure) call.returnUnrun(unansweredError(call.name, this.closure.cause));
    // A callback skips the queue. It is part of a call that is counted already, and must arrive before that call's
    // result.
    else if (call.settings.callback) this.dispatch(call, false);
    else if (this.isPeerClosing) call.returnUnrun(closingError());
    // A call that has a signal waits for the end of the tick, so that an abort in this tick keeps it from being sent.
    else if (!call.isAbortable && limiter.tryAcquire(call)) this.dispatch(call, false);
    else if (call.encodeNow()) {
      limiter.enqueue(call);
      if (call.live !== undefined) this.greetOnce();
      this.schedule();
    }
  }

  private schedule(): void {
    if (this.isScheduled) return;
    this.isScheduled = true;
    atEndOfTick(() => {
      this.isScheduled = false;
      this.advance();
    });
  }

  /** Sends the queued calls that can now be sent. */
  advance(): void {
    this.limiter.advance();
    if (this.limiter.waiting > 0 && this.limiter.isFull) this.greetOnce();
  }

  private dispatch(call: OutgoingCall, isBeyondLimit: boolean): void {
    if (call.live !== undefined && this.peerProtocol === "plain") {
      const [kind] = call.live[0]!.slot;
      const why = "and the other side takes only plain calls: upgrade it";
      call.fail(
        new IpcError("UNSUPPORTED", `The call of ${quote(call.name)} has a ${kind} among its arguments, ${why}`),
      );
      this.limiter.release(call);
      return;
    }
    this.calls.set(call.serial, call);
    if (call.send(this)) {
      if (!call.settings.callback) call.ordinal = ++this.sent;
      if (isBeyondLimit && this.peerProtocol === "full") this.writer.trySend({ t: "urge", i: call.id });
    }
    // A function that reports its progress may then block the thread, before the end of the tick.
    const { sink } = this.writer;
    const isReport = sink.isPort && this.served().size > 0;
    if (++this.dispatched % CALLS_PER_WRITE === 0 || (isReport && this.calls.size <= MAX_UNBATCHED)) sink.flush?.();
    else if (isReport) sink.flushIfSparse?.();
    // Earlier calls may depend on this one, while it is queued behind them on the other side. Urging it needs a
    // greeting first.
    if (!this.isKnown && this.calls.size > 1 && !call.settings.callback && isMarked(this.served().keys().next().value))
      this.greetOnce();
    this.onChange();
  }

  /**
   * Calls that were sent before the limit was known may be queued on the other side. This urges those that may be in a
   * deadlock.
   */
  private urgeEarlyCalls(): void {
    const [oldest] = this.served().values();
    for (const call of [...this.calls.values()].slice(this.limiter.limit)) {
      if (oldest && call.number > oldest.number) this.writer.trySend({ t: "urge", i: call.id });
    }
  }

  private greetOnce(): void {
    if (this.peerProtocol === "unknown") this.greet();
  }

  /** Asks the other side whether it is alive, and which protocol it knows. */
  greet(): void {
    if (this.peerProtocol === "unknown") this.peerProtocol = "asked";
    this.writer.trySend(greeting());
  }

  /** Takes the answer to a greeting, which a side that is closing also sends unasked. */
  receiveHello({ r }: Reply): void {
    const hello: Partial<Hello> = Object(r);
    if (hello.freezethaw === 1 && Number.isInteger(hello.closing)) this.takeBackAfter(hello.closing!);
    if (!this.isKnown) this.learnProtocol(hello);
  }

  /** The other side is closing, and will run only the first `taken` calls that it was sent. */
  private takeBackAfter(taken: number): void {
    if (this.isPeerClosing) return;
    this.isPeerClosing = true;
    for (const call of this.calls.values()) {
      if (call.ordinal > taken && !call.settings.callback && !call.isSettled) call.returnUnrun(closingError());
    }
    this.returnWaiting();
  }

  private learnProtocol({ freezethaw, maxCalls }: Partial<Hello>): void {
    this.peerProtocol = freezethaw === 1 ? "full" : "plain";
    this.limiter.limit =
      this.peerProtocol === "full" && typeof maxCalls === "number" && maxCalls >= 1 ? maxCalls : Infinity;
    for (const [id, { unsent }] of this.abandoned) {
      if (this.peerProtocol === "plain") this.forget(id);
      else if (unsent) this.writer.sendThrown({ t: "cancel", i: id }, unsent.reason);
    }
    this.urgeEarlyCalls();
    this.limiter.advance();
    this.stateChange.wake();
  }

  receive(reply: Reply): void {
    const call = this.find(reply.i);
    if (call) {
      // A stream may hold its place for long, so the limit must be known before its reader makes further calls.
      if (reply.live === "stream") this.greetOnce();
      call.receive(reply);
    } else if (this.abandoned.has(reply.i as string)) {
      // The call was cancelled, but the other side may never get the `cancel`. So its result stream is stopped here.
      if (reply.live === "stream") this.writer.trySend({ t: "stop", i: reply.i as string, n: RESULT });
      this.forget(reply.i as string);
    }
  }

  private forget(id: string): void {
    const call = this.abandoned.get(id)?.call;
    if (call === undefined) return;
    this.abandoned.delete(id);
    this.limiter.release(call);
    this.onChange();
  }

  cancelled(call: OutgoingCall, reason: unknown): void {
    if (this.peerProtocol === "plain") return;
    // If a settled call is cancelled, it has streams, so the other side knows the whole protocol.
    const canCancel =
      this.peerProtocol === "full" || call.isSettled || call.settings.callback || this.writer.sink.takesCancel;
    if (!call.isSettled && !call.settings.callback)
      this.abandoned.set(call.id, { call, unsent: canCancel ? undefined : { reason } });
    if (canCancel) this.writer.sendThrown({ t: "cancel", i: call.id }, reason);
    else this.greetOnce();
  }

  ended(call: OutgoingCall): void {
    this.calls.delete(call.serial);
    const isAbandoned = this.abandoned.size > 0 && this.abandoned.has(call.id);
    if (!call.settings.callback && !isAbandoned) this.limiter.release(call);
    this.onChange();
  }

  /** Sends the queued plain calls whatever the limit, because the channel is about to close. */
  flush(): void {
    for (const call of this.limiter.takeWaiting()) {
      if (call.live === undefined) this.dispatch(call, false);
      else this.limiter.enqueue(call);
    }
  }

  /** Stops sending calls. */
  refuseMore(cause: Error | undefined): void {
    this.closure ??= { cause };
    this.returnWaiting();
  }

  /** Empties the queue, now that `submit` returns every call to its route. */
  private returnWaiting(): void {
    for (const call of this.limiter.takeWaiting()) this.submit(call);
    this.stateChange.wake();
  }

  /** As `refuseMore`, and fails the calls that were sent. */
  close(cause: Error | undefined): void {
    this.refuseMore(cause);
    this.abandoned.clear();
    for (const call of this.calls.values()) call.fail(unansweredError(call.name, cause));
  }
}
