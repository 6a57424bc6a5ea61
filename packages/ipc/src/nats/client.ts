import { quote } from "@freezethaw/codec-kit/text";
import { remoteOver } from "../calls/api/remote.ts";
import type { AnyFunctions, Remote } from "../calls/api/remote-type.ts";
import { CallLimiter } from "../calls/call-limiter.ts";
import { errorIn, timeoutError } from "../calls/errors.ts";
import type { PeerConfig } from "../calls/inbound.ts";
import { HELLO_ID, type Message, type Reply } from "../calls/messages.ts";
import { markNotRun } from "../calls/not-run.ts";
import {
  CALL_OPTIONS,
  type CallOptions,
  DEFAULT_HEARTBEAT,
  DEFAULT_MAX_CALLS,
  type PeerOptions,
  rpcSettings,
} from "../calls/options.ts";
import type { OutgoingCall } from "../calls/outgoing-call.ts";
import { formatOf } from "../channel/format.ts";
import { type FormatOptions, splitOptions } from "../channel/settings.ts";
import { closedError, IpcError } from "../ipc-error.ts";
import { MAX_DELAY } from "../scheduling.ts";
import { cancelSubject, checkTarget, type NatsConnection, type NatsMessage } from "./connection.ts";
import { Conversation } from "./conversation.ts";
import { InboxRouter } from "./inbox-router.ts";

/** A channel's options for encoding, and those of `rpc` that concern a caller. */
export interface ClientOptions extends FormatOptions, CallOptions, PeerOptions {}

/**
 * A NATS request's timeout exceeds its call's by this much. So the call times out first and is cancelled, and a thread
 * that has been busy can still read the answer.
 */
const REQUEST_MARGIN = 60_000;
const RETRY_MILLISECONDS = 100;
/** Between accounts, the server replaces a reply subject by one that starts so. That one takes a single message. */
const OTHER_ACCOUNT = "_R_.";

/**
 * The functions that are served on a subject. A call is run at most once, and rejects as one over a channel does,
 * or with `NO_RESPONDERS` if no worker is there.
 *
 * @throws CodecError `OPTION` for a faulty option or subject.
 */
export function client<Functions = AnyFunctions>(
  connection: NatsConnection,
  subject: string,
  options: ClientOptions = {},
): Remote<Functions> {
  const [callOptions, formatOptions] = splitOptions(options, CALL_OPTIONS);
  const config: PeerConfig = { functions: new Map(), settings: rpcSettings(callOptions, DEFAULT_HEARTBEAT) };
  checkTarget(connection, subject);
  const router = new InboxRouter(connection, formatOf(formatOptions));
  const start = (call: OutgoingCall): void => {
    const conversation = new ClientConversation(router, config, subject, call);
    call.onEnd = () => {
      conversation.close();
      limiter.release(call);
    };
    conversation.peer.outbound.submit(call);
  };
  const advance = (): void => limiter.advance();
  const isOpen = (): boolean => {
    const { isReconnecting } = router.reconnects;
    if (isReconnecting) router.reconnects.afterReconnect(advance);
    return !isReconnecting;
  };
  // NATS cannot slow a sender, so a burst waits here. So do the calls that are made during a reconnect.
  const limiter = new CallLimiter<OutgoingCall>(DEFAULT_MAX_CALLS, { isOpen, admit: start });
  const submit = (call: OutgoingCall): void => {
    if (limiter.tryAcquire(call)) start(call);
    else if (call.encodeNow()) hold(call);
  };
  const hold = (call: OutgoingCall): void => {
    try {
      router.checkSize(call.size);
      limiter.enqueue(call);
    } catch (error) {
      call.fail(error);
    }
  };
  // A worker that returns a call has left the group, so the call goes to another.
  const resend = (call: OutgoingCall): void => {
    const endConversation = call.onEnd!;
    call.onEnd = undefined;
    endConversation();
    submit(call);
  };
  return remoteOver({ format: router.format, submit, resend }, config.settings);
}

/**
 * The caller's side of a conversation. A call with live arguments greets first, and goes to the worker that answers.
 */
class ClientConversation extends Conversation {
  readonly takesCancel = true;

  constructor(
    router: InboxRouter,
    config: PeerConfig,
    private readonly subject: string,
    private readonly call: OutgoingCall,
  ) {
    super(router, config);
  }

  protected sendFirst(bytes: Uint8Array, message: Message | undefined): void {
    const { connection } = this.router;
    if (message?.t === "cancel") {
      connection.publish?.(cancelSubject(this.subject), bytes);
      return;
    }
    // A request would fail too, but not in a way that shows that nothing was sent.
    if (message === undefined && connection.isClosed()) throw new Error("The connection has closed");
    const timeout = Math.min(this.call.settings.timeout + REQUEST_MARGIN, MAX_DELAY);
    connection
      .request(this.subject, bytes, { timeout })
      .then(
        (response) => this.take(response, message?.i === HELLO_ID ? HELLO_ID : this.call.id),
        (error) => this.failOrRetry(this.explained(error)),
      )
      .catch((error) => this.call.fail(error));
  }

  /** After a restart of the NATS server, this side may be back before any worker is. */
  private failOrRetry(error: IpcError): void {
    const { call } = this;
    const retry = (): void => {
      // A call with live arguments is still queued behind its greeting, and closing returns it.
      if (call.live !== undefined) this.close();
      else if (this.isOpen) call.returnUnrun(error);
    };
    if (error.code === "NO_RESPONDERS" && this.router.reconnects.isSettling) setTimeout(retry, RETRY_MILLISECONDS);
    else call.fail(error);
  }

  /** NATS has matched the response to its request, so the id inside the response is ignored. */
  private take({ data, reply }: NatsMessage, i: string): void {
    if (reply?.startsWith(OTHER_ACCOUNT)) {
      // This one message still reaches the worker, and ends its side.
      this.router.connection.publish?.(reply, new Uint8Array(0));
      const why = "since the worker is in another NATS account: only plain calls cross accounts";
      throw new IpcError("UNSUPPORTED", `The call of ${quote(this.call.name)} cannot have live values, ${why}`);
    }
    if (!this.isOpen) {
      if (reply) this.router.connection.publish?.(`${reply}.0`, new Uint8Array(0));
      return;
    }
    const { message, envelope } = this.router.read(data);
    if (envelope.t !== "s") throw new IpcError("PROTOCOL", "The worker's answer is no reply");
    envelope.i = i;
    // Any other error in answer to a greeting means that the worker knows only plain calls.
    const refusal = i === HELLO_ID ? errorIn(message as Reply) : undefined;
    if (refusal instanceof IpcError && refusal.code === "BUSY") throw refusal;
    if (reply) {
      this.becomeDirect();
      this.otherAddress = reply;
      // The worker learns this side's address from its first message.
      if (i !== HELLO_ID) this.peer.outbound.greet();
    }
    this.peer.receive(message);
  }

  private explained(error: Error & { isNoResponders?(): boolean; code?: string }): IpcError {
    const { name, settings } = this.call;
    if (error.isNoResponders?.() || error.code === "503") {
      return markNotRun(new IpcError("NO_RESPONDERS", `No worker serves ${quote(this.subject)}`, error));
    }
    if (error.name === "TimeoutError" || error.code === "TIMEOUT") return timeoutError(name, settings.timeout);
    return closedError(error, `The call of ${quote(name)} has failed`);
  }
}
