import { CodecError } from "@freezethaw/types-serialiser";
import type { Channel } from "../../channel/channel.ts";
import { type Format, formatOf } from "../../channel/format.ts";
import { type ChannelOptions, channelSettings, splitOptions } from "../../channel/settings.ts";
import { closedError } from "../../ipc-error.ts";
import { inBackground, type Timer } from "../../scheduling.ts";
import { unansweredError } from "../errors.ts";
import { servedBy } from "../functions.ts";
import { Gate } from "../gate.ts";
import type { Host } from "../inbound.ts";
import {
  CALL_OPTIONS,
  DEFAULT_HEARTBEAT,
  GRACE_MILLISECONDS,
  type RpcOptions,
  rpcSettings,
  SERVING_OPTIONS,
} from "../options.ts";
import type { OutgoingCall, Route } from "../outgoing-call.ts";
import { Session } from "../session.ts";
import { remoteOver } from "./remote.ts";
import type { Remote } from "./remote-type.ts";

/** The options of a channel and of `rpc`, and `functions`. Here `heartbeat` is 10,000 by default. */
export interface DialOptions extends ChannelOptions, RpcOptions {
  /** What the other side may call, on each connection. Default: nothing. */
  functions?: object | undefined;
}

/** What `dial` gives. */
export interface Dialled<Functions> extends AsyncDisposable {
  /** The other side's functions, over whichever connection there is. */
  readonly remote: Remote<Functions>;
  /** Closes the connection, and makes no other. Calls that have no answer reject with `CLOSED`. */
  close(): Promise<void>;
}

/** Makes one connection. It should give up when `signal` aborts. */
type Connector = (options: ChannelOptions, signal: AbortSignal) => Promise<Channel>;

/** The wait before another attempt doubles from the first of these to the second, less up to half at random. */
const MIN_BACKOFF = 50;
const MAX_BACKOFF = 5000;

/** @throws CodecError `OPTION` for a faulty option. */
export function dialWith<Functions>(connect: Connector, options: DialOptions = {}): Dialled<Functions> {
  const [{ functions = {}, ...rpcOptions }, channelOptions] = splitOptions(options, [
    "functions",
    ...CALL_OPTIONS,
    ...SERVING_OPTIONS,
  ]);
  const host = { functions: servedBy(functions), settings: rpcSettings(rpcOptions, DEFAULT_HEARTBEAT) };
  const dialler = new Dialler(formatOf(channelSettings(channelOptions)[1]), host, (signal) =>
    connect(channelOptions, signal),
  );
  const close = (): Promise<void> => dialler.close();
  return { remote: remoteOver(dialler, host.settings), close, [Symbol.asyncDispose]: close };
}

/** A route that connects when it is first needed, and again after each loss. */
class Dialler implements Route {
  private readonly gate: Gate<OutgoingCall>;
  private connection: { readonly channel: Channel; readonly session: Session } | undefined;
  private attempt: AbortController | undefined;
  private lastFailure: Error | undefined;
  private hasStarted = false;
  private failures = 0;
  private timer: Timer | undefined;
  private isClosed = false;
  private closing: Promise<void> | undefined;

  constructor(
    readonly format: Format,
    private readonly host: Host,
    private readonly connect: (signal: AbortSignal) => Promise<Channel>,
  ) {
    this.gate = new Gate(Infinity, {
      isOpen: () => this.connection?.session.takesCalls ?? false,
      admit: (call) => this.connection!.session.route.submit(call),
    });
  }

  get obstacle(): Error | undefined {
    return this.connection?.session.hasHeard ? undefined : this.lastFailure;
  }

  submit(call: OutgoingCall): void {
    if (this.isClosed) call.fail(unansweredError(call.name, undefined));
    else if (this.gate.tryEnter(call)) this.connection!.session.route.submit(call);
    else if (call.hold(this.format)) {
      this.gate.wait(call);
      this.timer?.ref?.();
      if (!this.hasStarted) void this.keepConnected();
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
    for (const call of this.gate.dismiss()) this.submit(call);
    const channel = this.connection?.channel;
    if (channel === undefined) return;
    // A server that has stopped would never take what is left.
    const timer = setTimeout(() => channel.destroy(), 2 * GRACE_MILLISECONDS);
    await Promise.allSettled([channel.close()]);
    clearTimeout(timer);
  }

  private async keepConnected(): Promise<void> {
    this.hasStarted = true;
    this.timer = undefined;
    try {
      this.lastFailure = (await this.converse()) ?? closedError();
    } catch (error) {
      this.lastFailure = error as Error;
      // No other attempt would fare better.
      if (error instanceof CodecError) for (const call of this.gate.dismiss()) call.fail(error);
    }
    this.connection = undefined;
    if (this.isClosed) return;
    const backoff = Math.min(MAX_BACKOFF, MIN_BACKOFF * 2 ** this.failures++);
    this.timer = setTimeout(() => this.keepConnected(), backoff * (1 - Math.random() / 2));
    if (this.gate.waiting === 0 && this.host.functions.size === 0) inBackground(this.timer);
  }

  /** Makes a connection, and resolves when it has ended. */
  private async converse(): Promise<Error | undefined> {
    this.attempt = new AbortController();
    const channel = await this.connect(this.attempt.signal);
    this.attempt = undefined;
    if (this.isClosed) {
      channel.destroy();
      return undefined;
    }
    const session = new Session(channel, this.host, this);
    this.connection = { channel, session };
    this.gate.advance();
    const error = await session.ended;
    // A server that accepts and hangs up is no better than one that refuses.
    if (session.hasHeard) this.failures = 0;
    return error;
  }
}
