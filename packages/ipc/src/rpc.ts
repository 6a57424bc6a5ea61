import { setTimeout as sleep } from "node:timers/promises";
import { quote } from "@freezethaw/codec-kit/text";
import { CodecError } from "@freezethaw/types-serialiser";
import { type Channel, INTERNALS } from "./channel.ts";
import { type AnyFunctions, type CallOptions, Endpoint, MAX_TIMEOUT, type Remote, timeoutOf } from "./endpoint.ts";
import { IpcError } from "./ipc-error.ts";

/** What the parser gives for a message that it could frame but not decode, and that has been dealt with. */
const REFUSED: unique symbol = /* @__PURE__ */ Symbol();

/**
 * Serves `functions` on a channel, and returns the other side's. It takes over the channel's reading. A call rejects
 * with what the function threw, with a CodecError if its values cannot travel, or with an IpcError.
 *
 * @throws CodecError `OPTION` for a faulty option, or if the channel has an `rpc` already.
 */
export function rpc<Functions = AnyFunctions>(
  channel: Channel,
  functions: object = {},
  options?: CallOptions,
): Remote<Functions> {
  const internals = channel?.[INTERNALS];
  if (internals === undefined || internals.onClosing)
    throw new CodecError("OPTION", "rpc takes a Channel that has no other rpc");
  const { inbox, outbox, settings } = internals;
  const timeout = timeoutOf(options);
  const running = new Set<unknown>();
  let room: Promise<void> | undefined;
  let wake: (() => void) | undefined;
  const endpoint = new Endpoint(functions, timeout, (message) => {
    room = internals.put(message);
    if (message.t === "q") wake?.();
  });
  const close = (cause: Error | undefined): void =>
    endpoint.close(
      (name) =>
        new IpcError(
          "CLOSED",
          `The channel has closed, so ${quote(name)} has no answer${cause ? `: ${cause.message}` : ""}`,
          cause,
        ),
    );
  internals.onClosing = (cause) => {
    close(cause);
    inbox.end(cause);
  };
  // A peer that has only half closed still gets its replies, unless they take longer than a call may.
  internals.lastWords = () =>
    Promise.race([Promise.all(running), sleep(Math.min(timeout, MAX_TIMEOUT), undefined, { ref: false })]);
  inbox.parser.recover = (error, bytes) => {
    endpoint.refuse(error, bytes, settings, undefined);
    return REFUSED;
  };

  const serve = async (): Promise<void> => {
    for (let next = await inbox.next(); !next.done; next = await inbox.next()) {
      if (next.value !== REFUSED) {
        const answering = Promise.resolve(endpoint.receive(next.value, undefined));
        running.add(answering);
        void answering.then(() => running.delete(answering));
      }
      // A peer that reads no replies gets no more calls taken. While we await replies ourselves, we must read on.
      if (outbox.isBlocked && endpoint.pending === 0) {
        await new Promise<void>((resolve) => {
          wake = resolve;
          room?.then(resolve, () => resolve());
        });
      }
    }
    close(undefined);
  };
  serve().catch((error) => channel.destroy(error));
  return endpoint.remote();
}
