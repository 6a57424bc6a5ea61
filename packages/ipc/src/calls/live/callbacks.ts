import { quote } from "@freezethaw/codec-kit/text";
import { closedError, IpcError } from "../../ipc-error.ts";
import { markHandled } from "../../scheduling.ts";
import { warnOfUnsentCallback } from "../errors.ts";
import type { MessageWriter } from "../message-writer.ts";
import { OutgoingCall, type Route } from "../outgoing-call.ts";

/** How many callbacks on one connection may wait for answers, which takes about 30 MB. */
const MAX_UNANSWERED = 32_768;
/** Each call may have this many that wait, however many the other calls have. */
const MIN_UNANSWERED = 16;

/** The route that callbacks take. */
export interface CallbackRoute extends Route {
  readonly writer: MessageWriter;
  /** The calls and callbacks that are in progress on it. */
  readonly calls: { readonly size: number };
}

/** The functions among the arguments of one call, on the side that serves the call. */
export class Callbacks {
  private readonly unanswered = new Set<OutgoingCall>();
  private cancellation: { readonly reason: unknown } | undefined;
  private hasExpired = false;
  /** What `notify` returns. */
  private noAnswer: Promise<never> | undefined;

  /** `of` and `name` are those of the call. */
  constructor(
    private readonly route: CallbackRoute,
    private readonly of: string,
    private readonly name: string,
  ) {}

  /**
   * Calls the live value `n`. The promise is marked as handled: a function often does not await a callback, and the
   * rejection when the caller leaves must not end the process.
   */
  call(n: number, args: unknown[]): Promise<unknown> {
    const { cancellation, name, of, route, unanswered } = this;
    if (cancellation) return markHandled(Promise.reject(cancellation.reason));
    if (this.hasExpired) return markHandled(Promise.reject(expiredError(name)));
    if (unanswered.size >= MIN_UNANSWERED && route.calls.size >= MAX_UNANSWERED) return this.notify(n, args);
    const call = new OutgoingCall(route, name, args, { timeout: Infinity, callback: { of, n } });
    if (!call.isSettled) {
      unanswered.add(call);
      call.onEnd = () => unanswered.delete(call);
    } else call.result.catch((error) => warnOfUnsentCallback(route.format, name, error));
    return markHandled(call.result);
  }

  /** Sends a callback that asks for no answer. It arrives like any other, and costs only its bytes until then. */
  private notify(n: number, args: unknown[]): Promise<never> {
    const { name, of, route } = this;
    const failure = route.writer.trySend({ t: "q", i: null, m: name, a: args, of, n });
    if (failure) {
      warnOfUnsentCallback(route.format, name, failure);
      return markHandled(Promise.reject(failure));
    }
    const message = `The callback has been sent, but its answer is not kept, since ${MAX_UNANSWERED} others have none yet`;
    this.noAnswer ??= markHandled(Promise.reject(new IpcError("BUSY", message)));
    return this.noAnswer;
  }

  /** Rejects the callbacks that have no answer. With `isFinal`, later ones reject too. */
  cancel(reason: unknown, isFinal: boolean): void {
    if (isFinal) this.cancellation = { reason };
    for (const call of this.unanswered) call.cancel(reason);
  }

  /** The call has ended. Callbacks that have been sent still get their answers. */
  expire(): void {
    this.hasExpired = true;
  }
}

/** The error for a callback that is called too late. */
export function expiredError(name: string): IpcError {
  return closedError(undefined, `The call of ${quote(name)} has ended, and its callbacks with it`);
}
