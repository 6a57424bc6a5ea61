import { closedError } from "../ipc-error.ts";
import type { Served } from "./functions.ts";
import { Gate } from "./gate.ts";
import { expiredError, IncomingCall, type Receiver } from "./incoming-call.ts";
import { isMarked, type Request } from "./messages.ts";
import type { RpcSettings } from "./options.ts";
import { FIRST_LIMIT, type Outbound } from "./outbound.ts";
import type { Wire } from "./wire.ts";

/** What one side serves, and how. */
export interface Host {
  readonly functions: ReadonlyMap<string, Served>;
  readonly settings: RpcSettings;
  /** A gate that all its peers share. Without it, each has its own. */
  readonly gate?: Gate<IncomingCall>;
}

/** A caller that knows the limit breaks its own deadlocks, and sooner. This is for the others. */
const PATIENCE = 1000;
/** More calls than this wait here only if the caller takes no notice of the limit. */
const MAX_WAITING = 2 * FIRST_LIMIT;

/** Starts a call that has passed a gate. */
export function enter(call: IncomingCall): void {
  call.hasEntered = true;
  call.run();
}

/** The calls that one peer serves. */
export class Inbound implements Receiver {
  /** The calls that wait or run: by their ids if those are sure to differ, and else by themselves. */
  readonly calls = new Map<unknown, IncomingCall>();
  /** Whether new calls are refused. */
  isClosing = false;
  private readonly gate: Gate<IncomingCall>;
  private readonly find = (name: string): Served | undefined => this.host.functions.get(name);

  /** `onChange` runs when a call has ended. */
  constructor(
    readonly wire: Wire,
    readonly back: Outbound,
    private readonly host: Host,
    private readonly onChange: () => void,
  ) {
    this.gate =
      host.gate ??
      new Gate(host.settings.maxCalls, {
        // A peer that reads no replies gets no more calls run.
        isOpen: () => !wire.isBlocked,
        admit: enter,
        opposite: { patience: PATIENCE, calls: () => back.calls },
      });
  }

  /** Whether taking more calls would only fill the memory. */
  get isSwamped(): boolean {
    return this.gate.waiting > 0 && (this.gate.waiting > MAX_WAITING || this.wire.isBlocked);
  }

  /** Whether a caller still waits for something. */
  get isBusy(): boolean {
    for (const call of this.calls.values()) if (!call.isCancelled) return true;
    return false;
  }

  /** Takes a call. With `fault` it could not be decoded, and fails in its turn. */
  receive(request: Request, fault?: Error): void {
    const isCallback = request.of !== undefined;
    const callback = isCallback ? this.back.calls.get(request.of)?.callback(request.n) : undefined;
    const error = fault ?? (isCallback && !callback ? expiredError(request.m) : undefined);
    const call =
      error || callback
        ? new IncomingCall(this, request, () => (error ? raise(error) : callback), [])
        : new IncomingCall(this, request, this.find, this.host.settings.serving);
    this.calls.set(isMarked(call.id) && !this.calls.has(call.id) ? call.id : call, call);
    // A callback belongs to a call of this side's, and its caller has not counted it.
    if (callback || (isCallback && !this.wire.isBlocked)) call.run();
    else if (this.isClosing) call.refuse(closedError(undefined, "The other side is closing, and has not run the call"));
    else if (this.gate.tryEnter(call)) enter(call);
    else this.gate.wait(call);
  }

  /** Runs a call beyond the limit, because the caller suspects that the calls that run are waiting for it. */
  urge(call: IncomingCall): void {
    if (call.place && this.back.isExpecting) this.gate.admit(call);
  }

  /** Runs the calls that need wait no longer. */
  advance(): void {
    this.gate.advance();
  }

  ended(call: IncomingCall): void {
    if (!this.calls.delete(call)) this.calls.delete(call.id);
    if (call.hasEntered) this.gate.exit();
    this.onChange();
  }

  /** Cancels the calls that `picks`. The waiting ones go first, or they would start as the others end. */
  cancel(reason: Error, picks: (call: IncomingCall) => boolean = () => true): void {
    const calls = [...this.calls.values()].filter(picks);
    for (const call of calls) if (call.place) call.cancel(reason, true);
    for (const call of calls) call.cancel(reason, true);
  }
}

function raise(error: Error): never {
  throw error;
}
