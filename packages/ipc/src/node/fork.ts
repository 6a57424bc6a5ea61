import type { LinkOpener } from "../transports/link.ts";
import { type EndpointOpener, MessageLink } from "../transports/message-link.ts";

/** Either end of the channel that `fork` makes: the child in its parent, or `process` in the child. */
export interface ForkEnd extends NodeJS.EventEmitter {
  readonly connected: boolean;
  send(message: object, done: () => void): boolean;
  disconnect(): void;
}

/** Our messages are `{ freezethaw: payload }`. Data is in base64, since `fork`'s channel carries JSON by default. */
export type Envelope = { freezethaw?: unknown } | null;

/** Each end sends this to say that it would use `fork`'s channel. To a link, it acknowledges no bytes. */
export const GREETING = 0;

/** A link over `fork`'s own channel. It leaves other messages on it alone. `earlier` has arrived already. */
export function forkOpener(end: ForkEnd, earlier?: Envelope): LinkOpener {
  return (listener) => new MessageLink(listener, forkEndpoint(end, earlier));
}

function forkEndpoint(end: ForkEnd, earlier: Envelope | undefined): EndpointOpener {
  return (receive, gone) => {
    const isParent = end !== (process as unknown);
    let unsent = 0;
    let isClosed = false;
    const take = (message: Envelope): void => {
      const payload = message?.freezethaw;
      if (isParent && payload === GREETING) post(GREETING);
      else if (payload !== undefined) receive(typeof payload === "string" ? Buffer.from(payload, "base64") : payload);
    };
    // Node emits the last messages in later ticks than `disconnect`, so the end is reported after a turn.
    const lost = (): unknown => setImmediate(gone);
    // Disconnecting would drop what has not been written.
    const leaveIfDone = (): void => {
      if (isClosed && unsent === 0 && end.connected) end.disconnect();
    };
    const post = (payload: Uint8Array | number | null): void => {
      if (!end.connected) return;
      unsent++;
      end.send({ freezethaw: payload instanceof Uint8Array ? base64(payload) : payload }, () => {
        unsent--;
        leaveIfDone();
      });
    };
    end.on("message", take).on("disconnect", lost).on("error", gone);
    if (earlier) queueMicrotask(() => take(earlier));
    if (!end.connected) lost();
    else if (isParent) post(GREETING);
    return {
      post,
      close(): void {
        end.off("message", take).off("disconnect", lost).off("error", gone);
        isClosed = true;
        leaveIfDone();
      },
    };
  };
}

function base64({ buffer, byteOffset, length }: Uint8Array): string {
  return Buffer.from(buffer, byteOffset, length).toString("base64");
}
