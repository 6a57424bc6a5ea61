import { IpcError } from "../ipc-error.ts";
import { CallLimiter } from "./call-limiter.ts";
import { closingError } from "./errors.ts";
import type { ServedFunction } from "./functions.ts";
import { isMarked } from "./ids.ts";
import { IncomingCall, type Receiver } from "./incoming-call.ts";
import { expiredError } from "./live/callbacks.ts";
import type { MessageWriter } from "./message-writer.ts";
import type { Request } from "./messages.ts";
import type { RpcSettings } from "./options.ts";
import { INITIAL_LIMIT, type Outbound } from "./outbound.ts";
import { reportFailure } from "./report.ts";

/** The functions that one side serves, and its settings. */
export interface PeerConfig {
  readonly functions: ReadonlyMap<string, ServedFunction>;
  readonly settings: RpcSettings;
  /** A limiter that is shared by every `Peer` with this configuration. Without it, each has a limiter of its own. */
  readonly limiter?: CallLimiter<IncomingCall>;
}

/**
 * The stall before this side breaks a deadlock. It is long, since a caller that knows the whole protocol does that
 * sooner.
 */
const STALL_MILLISECONDS = 1000;
/** The queue grows beyond this only if the caller ignores the limit. */
const MAX_WAITING = 2 * INITIAL_LIMIT;
/** Reading cannot pause while an answer is awaited. A peer that then gets this many calls beyond the limit is cut off. */
const MAX_EXCESS = 1 << 17;

/** Starts a call that a limiter has counted. */
export function startCall(call: IncomingCall): void {
  call.isCounted = true;
  call.run();
}

/** The calls that one peer serves. */
export class Inbound implements Receiver {
  private readonly listed = new Map<unknown, IncomingCall>();
  /** The call that is being received. Listing one that is answered at once would cost a tenth of its time. */
  private unlisted: IncomingCall | undefined;
  /** Whether new calls are refused. */
  isClosing = false;
  /** How many calls had arrived before `isClosing` was set, callbacks aside. */
  taken = 0;
  /** Whether an id has shown that the caller knows the whole protocol. */
  hasMarkedCaller = false;
  private readonly limiter: CallLimiter<IncomingCall>;
  private readonly find = (name: string): ServedFunction | undefined => this.config.functions.get(name);

  /** `onChange` runs when a call has ended. */
  constructor(
    readonly writer: MessageWriter,
    readonly outbound: Outbound,
    private readonly config: PeerConfig,
    private readonly onChange: () => void,
  ) {
    this.limiter =
      config.limiter ??
      new CallLimiter(config.settings.maxCalls, {
        // No more calls are started while the peer is not reading the replies.
        isOpen: () => !writer.isBlocked,
        admit: startCall,
        stall: { milliseconds: STALL_MILLISECONDS, calls: () => this.calls.values(), opposite: () => outbound.calls },
      });
  }

  /**
   * The calls that are queued or running. The key is the call's id if that is sure to be unique, and else the call
   * itself.
   */
  get calls(): ReadonlyMap<unknown, IncomingCall> {
    this.list();
    return this.listed;
  }

  private list(): void {
    const { unlisted: call, listed } = this;
    if (call === undefined) return;
    this.unlisted = undefined;
    listed.set(isMarked(call.id) && !listed.has(call.id) ? call.id : call, call);
  }

  /** Whether reading more calls would only fill the memory. */
  get isOverloaded(): boolean {
    return this.limiter.waiting > 0 && (this.limiter.waiting > MAX_WAITING || this.writer.isBlocked);
  }

  /** Whether a caller still waits for something. */
  get isBusy(): boolean {
    for (const call of this.calls.values()) if (!call.isCancelled) return true;
    return false;
  }

  /** Receives a call. If there is a `fault`, the call could not be decoded, and it fails when its turn comes. */
  receive(request: Request, fault?: Error): void {
    if (this.calls.size - this.limiter.limit >= MAX_EXCESS || this.limiter.waiting >= MAX_EXCESS)
      throw new IpcError("PROTOCOL", `The peer has more than ${MAX_EXCESS} calls and callbacks open beyond maxCalls`);
    const isCallback = request.of !== undefined;
    const callback = isCallback ? this.outbound.find(request.of)?.callback(request.n) : undefined;
    const call = callback
      ? new IncomingCall(this, request, () => callback, [])
      : new IncomingCall(this, request, this.find, this.config.settings.serving);
    call.fault = fault ?? (isCallback && !callback ? expiredError(request.m) : undefined);
    this.hasMarkedCaller ||= isMarked(call.id);
    if (!isCallback && !this.isClosing) this.taken++;
    this.unlisted = call;
    if (fault) this.report(request.m, fault);
    // A callback does not count towards the limit, since it is part of a call that this side has made.
    if (callback || (isCallback && !this.writer.isBlocked)) call.run();
    else if (this.isClosing) call.refuse(closingError());
    else if (this.limiter.tryAcquire(call)) startCall(call);
    else {
      this.limiter.enqueue(call);
      this.limiter.advance();
    }
    this.list();
  }

  /** Runs a call beyond the limit, because the caller suspects that the calls that run are waiting for it. */
  urge(call: IncomingCall): void {
    if (call.queueEntry && this.limiter.mayExceed && this.mayAwaitCaller) this.limiter.admit(call);
  }

  private get mayAwaitCaller(): boolean {
    if (this.outbound.isExpecting) return true;
    for (const call of this.calls.values()) if (call.hasStreams) return true;
    return false;
  }

  /** Starts the queued calls that can now start. */
  advance(): void {
    this.limiter.advance();
  }

  report(name: unknown, error: unknown): void {
    reportFailure(this.config.settings, this.writer.sink.format, name, error);
  }

  ended(call: IncomingCall): void {
    if (call === this.unlisted) this.unlisted = undefined;
    else if (!this.listed.delete(call)) this.listed.delete(call.id);
    if (call.isCounted) this.limiter.release(call);
    this.onChange();
  }

  /** Cancels the calls that `picks` selects. Queued calls go first, or they would start as the running ones end. */
  cancel(reason: Error, picks: (call: IncomingCall) => boolean = () => true): void {
    const calls = [...this.calls.values()].filter(picks);
    for (const call of calls) if (call.queueEntry) call.cancel(reason, true);
    for (const call of calls) call.cancel(reason, true);
  }

  /** Fails every call and result stream, without waiting for its function. Queued calls fail as not run. */
  interrupt(reason: Error): void {
    this.cancel(reason, (call) => call.queueEntry !== undefined);
    for (const call of [...this.calls.values()]) call.interrupt(reason);
  }
}
