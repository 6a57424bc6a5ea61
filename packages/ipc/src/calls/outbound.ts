import { quote } from "@freezethaw/codec-kit/text";
import type { Format } from "../channel/format.ts";
import { IpcError } from "../ipc-error.ts";
import { atEndOfTick } from "../scheduling.ts";
import { unansweredError } from "./errors.ts";
import { type Entrant, Gate } from "./gate.ts";
import { greeting, type Hello, isMarked, RESULT, type Reply } from "./messages.ts";
import type { OutgoingCall, Route, Sender } from "./outgoing-call.ts";
import type { Wire } from "./wire.ts";

/** How many calls are sent before the other side has said how many it takes. */
export const FIRST_LIMIT = 64;
/** How long the calls stand still before a deadlock is suspected, in milliseconds. */
const PATIENCE = 10;
/** With a whole burst in one write, each side sits idle while the other works on it. */
const CALLS_PER_WRITE = 32;

/** The calls that one peer makes. They wait here, where waiting costs the other side nothing and can be undone. */
export class Outbound implements Route, Sender {
  /** The calls that have been sent. */
  readonly calls = new Map<unknown, OutgoingCall>();
  /** Calls that were given up before their answer. Each keeps its place until that comes, as its function does. */
  private readonly forsaken = new Map<string, { reason: unknown } | undefined>();
  private readonly gate: Gate<OutgoingCall>;
  /** Whether the other side knows the whole protocol, or only plain calls. */
  private other: "unknown" | "asked" | "plain" | "whole" = "unknown";
  private sent = 0;
  private isScheduled = false;
  private closure: { cause: Error | undefined } | undefined;

  /** `served` gives the calls in progress the other way. `onChange` runs when a call has been sent or has ended. */
  constructor(
    readonly wire: Wire,
    private readonly served: () => ReadonlyMap<unknown, Entrant>,
    private readonly onChange: () => void,
  ) {
    this.gate = new Gate(FIRST_LIMIT, {
      isOpen: (call) => wire.carrier.isOpen && !wire.isBlocked && (call.live === undefined || this.isKnown),
      admit: (call, isBeyondLimit) => this.dispatch(call, isBeyondLimit),
      opposite: { patience: PATIENCE, calls: served },
    });
  }

  get format(): Format {
    return this.wire.carrier.format;
  }

  /** Whether anything is expected from the other side. */
  get isExpecting(): boolean {
    return this.calls.size > 0 || this.forsaken.size > 0;
  }

  get isClosed(): boolean {
    return this.closure !== undefined;
  }

  private get isKnown(): boolean {
    return this.other === "plain" || this.other === "whole";
  }

  submit(call: OutgoingCall): void {
    const { gate } = this;
    if (this.closure) call.fail(unansweredError(call.name, this.closure.cause));
    // A callback belongs to a call that has its place already, and must not be overtaken by that call's result.
    else if (call.terms.callback) this.dispatch(call, false);
    // A call that is aborted within this tick is never written.
    else if (!call.isAbortable && gate.tryEnter(call)) this.dispatch(call, false);
    else if (call.hold(this.format)) {
      gate.wait(call);
      if (call.live !== undefined) this.ask();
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

  /** Sends the calls that need wait no longer. */
  advance(): void {
    this.gate.advance();
    if (this.gate.waiting > 0 && this.gate.isFull) this.ask();
  }

  private dispatch(call: OutgoingCall, isBeyondLimit: boolean): void {
    if (call.live !== undefined && this.other === "plain") {
      const [kind] = call.live[0]!.slot;
      const why = "and the other side takes only plain calls: upgrade it";
      call.fail(
        new IpcError("UNSUPPORTED", `The call of ${quote(call.name)} has a ${kind} among its arguments, ${why}`),
      );
      this.gate.exit();
      return;
    }
    this.calls.set(call.id, call);
    if (call.send(this) && isBeyondLimit && this.other === "whole") this.wire.tell({ t: "urge", i: call.id });
    if (++this.sent % CALLS_PER_WRITE === 0) this.wire.carrier.flush?.();
    // This call may be needed by the others, and may have to wait behind them on the other side.
    if (!this.isKnown && this.calls.size > 1 && !call.terms.callback && isMarked(this.served().keys().next().value))
      this.ask();
    this.onChange();
  }

  /** Calls that were sent beyond a limit which was not known wait on the other side. Urges those that may be needed. */
  private urgeEarlyCalls(): void {
    const [oldest] = this.served().values();
    for (const call of [...this.calls.values()].slice(this.gate.limit)) {
      if (oldest && call.madeAt > oldest.madeAt) this.wire.tell({ t: "urge", i: call.id });
    }
  }

  private ask(): void {
    if (this.other === "unknown") this.greet();
  }

  /** Asks the other side to say that it is there, and what it knows. */
  greet(): void {
    if (this.other === "unknown") this.other = "asked";
    this.wire.tell(greeting());
  }

  /** Takes the answer to a greeting. */
  receiveHello({ r }: Reply): void {
    if (this.isKnown) return;
    const { freezethaw, maxCalls }: Partial<Hello> = Object(r);
    this.other = freezethaw === 1 ? "whole" : "plain";
    this.gate.limit = this.other === "whole" && typeof maxCalls === "number" && maxCalls >= 1 ? maxCalls : Infinity;
    for (const [id, untold] of this.forsaken) {
      if (this.other === "plain") this.forget(id);
      else if (untold) this.wire.tellThrown({ t: "cancel", i: id }, untold.reason);
    }
    this.urgeEarlyCalls();
    this.gate.advance();
  }

  receive(reply: Reply): void {
    const call = this.calls.get(reply.i);
    if (call) call.receive(reply);
    else {
      // The answer has overtaken the `cancel`, which may now never be sent.
      if (reply.live === "stream") this.wire.tell({ t: "stop", i: reply.i as string, n: RESULT });
      this.forget(reply.i as string);
    }
  }

  private forget(id: string): void {
    if (!this.forsaken.delete(id)) return;
    this.gate.exit();
    this.onChange();
  }

  cancelled(call: OutgoingCall, reason: unknown): void {
    if (this.other === "plain") return;
    // A call lasts beyond its answer only if that was a stream, which only a peer that knows it all sends.
    const canTell = this.other === "whole" || call.isSettled || call.terms.callback || this.wire.carrier.takesCancel;
    if (!call.isSettled && !call.terms.callback) this.forsaken.set(call.id, canTell ? undefined : { reason });
    if (canTell) this.wire.tellThrown({ t: "cancel", i: call.id }, reason);
    else this.ask();
  }

  ended(call: OutgoingCall): void {
    this.calls.delete(call.id);
    if (!call.terms.callback && !this.forsaken.has(call.id)) this.gate.exit();
    this.onChange();
  }

  /** Sends the plain calls that wait, whatever the limit, since nothing can be sent later. */
  flush(): void {
    for (const call of this.gate.dismiss()) {
      if (call.live === undefined) this.dispatch(call, false);
      else this.gate.wait(call);
    }
  }

  /** Sends no more calls. Those that wait go to `heir` if there is one, and else fail. */
  refuseMore(cause: Error | undefined, heir?: Route): void {
    this.closure ??= { cause };
    for (const call of this.gate.dismiss()) (heir ?? this).submit(call);
  }

  /** As `refuseMore`, and fails the calls that were sent. */
  close(cause: Error | undefined, heir?: Route): void {
    this.refuseMore(cause, heir);
    this.forsaken.clear();
    for (const call of this.calls.values()) call.fail(unansweredError(call.name, cause));
  }
}
