import type { CodecError } from "@freezethaw/types-serialiser";
import type { Format } from "../channel/format.ts";
import { closedError, IpcError } from "../ipc-error.ts";
import { arrived, salvagedError } from "./errors.ts";
import { type Host, Inbound } from "./inbound.ts";
import { Consumer } from "./live/consumer.ts";
import { HELLO_ID, type Hello, isMarked, type Message, type Notice, type Request } from "./messages.ts";
import { Outbound } from "./outbound.ts";
import type { Route } from "./outgoing-call.ts";
import { type Carrier, Wire } from "./wire.ts";

const NOTICES: readonly unknown[] = ["value", "page", "pull", "end", "stop", "cancel", "urge"];

/** A message that is whole but cannot be decoded. It fails only the call or the stream that it belongs to. */
export class Undecodable {
  readonly envelope: Record<string, unknown>;
  /** What the call fails with: the error that the message held, if that can be read, and else why it cannot. */
  readonly error: Error;

  /** @throws `failure`, if the message belongs to no call. */
  constructor(format: Format, failure: CodecError, message: Uint8Array) {
    try {
      this.envelope = Object.fromEntries(["t", "i", "n", "of"].map((key) => [key, format.salvage(message, key)]));
    } catch {
      throw failure;
    }
    const { t, i } = this.envelope;
    if (i === undefined || !(t === "q" || t === "s" || NOTICES.includes(t))) throw failure;
    this.error = salvagedError(format, message) ?? failure;
  }
}

/** One side of calls both ways, over whatever carries its messages. */
export class Peer {
  readonly outbound: Outbound;
  readonly inbound: Inbound;
  private readonly wire: Wire;
  private owesHello = false;

  /** `onChange` runs whenever a call has been sent or has ended. */
  constructor(
    carrier: Carrier,
    private readonly host: Host,
    onChange: () => void,
  ) {
    this.wire = new Wire(carrier, host.settings.stacks);
    this.outbound = new Outbound(this.wire, () => this.inbound.calls, onChange);
    this.inbound = new Inbound(this.wire, this.outbound, host, onChange);
  }

  /** Whether reading should stop for now. While this side expects anything, it must read on to get it. */
  get isSwamped(): boolean {
    return this.inbound.isSwamped && !this.outbound.isExpecting;
  }

  /** @throws IpcError `PROTOCOL` if the message is none of the protocol's. */
  receive(received: unknown): void {
    const message: Message = Object(received);
    if (message.t === "s" && typeof message.i === "string") {
      if (message.i === HELLO_ID) this.outbound.receiveHello(message);
      else this.outbound.receive(message);
    } else if (message.t === "q" && typeof message.m === "string" && Array.isArray(message.a)) {
      if (message.i === HELLO_ID) this.sayHello();
      else this.inbound.receive(message);
    } else if (isMarked(message.i) && NOTICES.includes(message.t)) this.notice(message as Notice);
    else if (received instanceof Undecodable) this.refuse(received);
    else throw new IpcError("PROTOCOL", "The peer has sent a message that is no call and no reply");
  }

  /** A notice for a call that has ended was on its way meanwhile, and means nothing. */
  private notice(notice: Notice): void {
    const served = this.inbound.calls.get(notice.i);
    if (notice.t === "cancel") served?.cancel(arrived(notice));
    else if (notice.t !== "urge") (served ?? this.outbound.calls.get(notice.i))?.stream(notice.n)?.receive(notice);
    else if (served) this.inbound.urge(served);
  }

  private refuse({ envelope, error }: Undecodable): void {
    const { t, i, n, of } = envelope;
    if (t === "q") this.inbound.receive({ t, i, m: "", a: [], of, n } as Request, error);
    else if (t !== "value") this.receive({ t, i, n, e: error });
    else {
      const stream = (this.inbound.calls.get(i) ?? this.outbound.calls.get(i))?.stream(n);
      if (stream instanceof Consumer) stream.refuse(error);
    }
  }

  /** Greetings from a peer that reads nothing share one answer. */
  private sayHello(): void {
    this.owesHello = this.wire.isBlocked;
    const r: Hello = { freezethaw: 1, maxCalls: Math.min(this.host.settings.maxCalls, 0x7fff_ffff) };
    if (!this.owesHello) this.wire.tell({ t: "s", i: HELLO_ID, r });
  }

  /** The carrier has room again. Calls go ahead of streams, which would take it all. */
  room(): void {
    if (this.owesHello) this.sayHello();
    this.outbound.advance();
    this.inbound.advance();
    this.wire.room.wake();
  }

  /**
   * The other side has sent all that it will. One that makes only plain calls may have half closed, so its calls go
   * on. Any other has gone, but the plain calls that it had sent still run.
   */
  endOfInput(heir?: Route): void {
    this.outbound.close(undefined, heir);
    this.inbound.cancel(closedError(), (call) => isMarked(call.id) && (call.place === undefined || call.isLive));
  }

  /** Nothing more can be sent. What has arrived is still read, since it may hold answers. */
  endOfOutput(cause: Error | undefined, heir?: Route): void {
    this.outbound.refuseMore(cause, heir);
    this.inbound.advance();
    this.wire.close();
  }

  /** Ends every call. Those that were never sent go to `heir`, if there is one. */
  close(cause: Error | undefined, heir?: Route): void {
    this.outbound.close(cause, heir);
    this.inbound.cancel(closedError(cause));
    this.wire.close();
  }
}
