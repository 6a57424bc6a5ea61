import type { CodecError } from "@freezethaw/types-serialiser";
import type { Format } from "../channel/format.ts";
import { closedError, IpcError } from "../ipc-error.ts";
import { receivedError, salvaged, salvagedError } from "./errors.ts";
import { isMarked } from "./ids.ts";
import { Inbound, type PeerConfig } from "./inbound.ts";
import { Consumer } from "./live/consumer.ts";
import type { StreamEnd } from "./live/stream.ts";
import { type MessageSink, MessageWriter } from "./message-writer.ts";
import { HELLO_ID, type Hello, type Message, type Notice, type Request, withOwnNumbers } from "./messages.ts";
import { Outbound } from "./outbound.ts";

const NOTICES: readonly unknown[] = ["value", "page", "pull", "end", "stop", "cancel", "urge"];

/** A message that is whole but cannot be decoded. It fails only the call or the stream that it belongs to. */
export class UndecodableMessage {
  readonly envelope: Record<string, unknown>;
  /** The call's error. That is the error inside the message if it can be read, and otherwise the failure to decode. */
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
    if (t === "q") this.envelope.m = salvaged(format, message, "m");
    this.error = salvagedError(format, message) ?? failure;
  }
}

/** One side of a connection, which both makes and serves calls. It works over any `MessageSink`. */
export class Peer {
  readonly outbound: Outbound;
  readonly inbound: Inbound;
  private readonly writer: MessageWriter;
  private owesHello = false;
  private isGreeted = false;

  /** `onChange` runs whenever a call has been sent or has ended. */
  constructor(
    sink: MessageSink,
    private readonly config: PeerConfig,
    onChange: () => void,
  ) {
    this.writer = new MessageWriter(sink, config.settings.stacks);
    this.outbound = new Outbound(this.writer, () => this.inbound.calls, onChange);
    this.inbound = new Inbound(this.writer, this.outbound, config, onChange);
  }

  /** Whether reading should pause. It never should while this side awaits an answer, since the answer must be read. */
  get isOverloaded(): boolean {
    return (this.inbound.isOverloaded || this.writer.isBacklogged) && !this.outbound.isExpecting;
  }

  /** @throws IpcError `PROTOCOL` if the message is none of the protocol's. */
  receive(received: unknown): void {
    const message: Message = withOwnNumbers(Object(received));
    if (message.t === "s" && typeof message.i === "string") {
      if (message.i === HELLO_ID) this.outbound.receiveHello(message);
      else this.outbound.receive(message);
    } else if (message.t === "q" && typeof message.m === "string" && Array.isArray(message.a)) {
      if (message.i === HELLO_ID) this.sayHello();
      else this.inbound.receive(message);
    } else if (isMarked(message.i) && NOTICES.includes(message.t)) this.notice(message as Notice);
    else if (received instanceof UndecodableMessage) this.refuse(received);
    else throw new IpcError("PROTOCOL", "The peer has sent a message that is no call and no reply");
  }

  /** A notice for a call that has ended is ignored. The other side sent it before learning of the end. */
  private notice(notice: Notice): void {
    if (notice.t !== "cancel" && notice.t !== "urge") {
      this.streamOf(notice.i, notice.n)?.receive(notice);
      return;
    }
    const served = this.inbound.calls.get(notice.i);
    if (notice.t === "cancel") served?.cancel(receivedError(notice));
    else if (served) this.inbound.urge(served);
  }

  private streamOf(i: unknown, n: unknown): StreamEnd | undefined {
    return (this.outbound.find(i) ?? this.inbound.calls.get(i))?.stream(n);
  }

  private refuse({ envelope, error }: UndecodableMessage): void {
    const { t, i, m, n, of } = withOwnNumbers(envelope);
    if (t === "q") this.inbound.receive({ t, i, m: typeof m === "string" ? m : "", a: [], of, n } as Request, error);
    else if (t !== "value") this.receive({ t, i, n, e: error });
    else {
      const stream = this.streamOf(i, n);
      if (stream instanceof Consumer) stream.refuse(error);
    }
  }

  /** While the peer is not reading, its greetings are not answered. They all share one answer later. */
  private sayHello(): void {
    this.isGreeted = true;
    this.owesHello = this.writer.isBlocked;
    if (!this.owesHello) this.sendHello();
  }

  private sendHello(): void {
    const r: Hello = { freezethaw: 1, maxCalls: Math.min(this.config.settings.maxCalls, 0x7fff_ffff) };
    if (this.inbound.isClosing) r.closing = this.inbound.taken;
    this.writer.trySend({ t: "s", i: HELLO_ID, r });
  }

  /** Takes no more calls, and says so to a caller that has shown that it knows the whole protocol. */
  startClosing(): void {
    this.inbound.isClosing = true;
    if (this.isGreeted || this.inbound.hasMarkedCaller) this.sendHello();
  }

  /** Sending may go on. Calls are resumed before streams, which would otherwise use all the room. */
  room(): void {
    if (this.owesHello) this.sayHello();
    this.outbound.advance();
    this.inbound.advance();
    this.writer.resume();
  }

  /**
   * The other side will send no more. A caller that knows only plain calls may have half closed, so its calls go on.
   * Any other caller has gone, so its calls are cancelled. Only its queued plain calls still run.
   */
  endOfInput(): void {
    this.outbound.close(undefined);
    this.inbound.cancel(closedError(), (call) => isMarked(call.id) && (call.queueEntry === undefined || call.isLive));
  }

  /** Nothing more can be sent. What has arrived is still read, since it may hold answers. */
  endOfOutput(cause: Error | undefined): void {
    this.outbound.refuseMore(cause);
    this.inbound.advance();
    this.writer.close();
  }

  /** Ends every call. Calls that were never sent go back to their route. */
  close(cause: Error | undefined): void {
    this.outbound.close(cause);
    this.inbound.cancel(closedError(cause));
    this.writer.close();
  }
}
