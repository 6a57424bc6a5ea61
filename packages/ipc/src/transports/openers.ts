import { CodecError } from "@freezethaw/types-serialiser";
import type { LinkOpener } from "./link.ts";
import { MessageLink } from "./message-link.ts";
import { type Port, portEndpoint } from "./port.ts";
import { type WebSocketLike, WebSocketLink } from "./web-socket.ts";
import { type WebStreams, WebStreamsLink } from "./web-streams.ts";

/** What a channel runs over anywhere: a WebSocket, a MessagePort or Worker, or a pair of web streams. */
export type Transport = WebSocketLike | Port | WebStreams;

/** Whether `value` has all of these methods. */
export function hasMethods(value: unknown, ...names: string[]): boolean {
  return names.every((name) => typeof (Object(value) as Record<string, unknown>)[name] === "function");
}

/**
 * The opener for a transport that needs nothing of Node's.
 *
 * @throws CodecError `OPTION` if the transport is of no known kind. `others` names more kinds for that message.
 */
export function portableOpener(transport: unknown, others = ""): LinkOpener {
  if (hasMethods(transport, "postMessage"))
    return (listener) => new MessageLink(listener, portEndpoint(transport as Port));
  if (hasMethods(transport, "send", "addEventListener")) {
    return (listener) => new WebSocketLink(listener, transport as WebSocketLike);
  }
  const streams: WebStreams = Object(transport);
  if (hasMethods(streams.readable, "getReader") && hasMethods(streams.writable, "getWriter")) {
    return (listener) => new WebStreamsLink(listener, streams);
  }
  throw new CodecError("OPTION", `A transport is ${others}a pair of streams, a MessagePort, a Worker or a WebSocket`);
}
