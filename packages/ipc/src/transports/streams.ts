import type { Socket } from "node:net";
import { type Duplex, Readable, Writable } from "node:stream";
import type * as web from "node:stream/web";
import { CodecError } from "@freezethaw/types-serialiser";
import { type Port, PortStream } from "./port.ts";
import { type WebSocketLike, WebSocketStream } from "./web-socket.ts";

/**
 * What a channel runs over: a duplex stream, a child process or in a child `process` itself, a pair of Node or web
 * streams, a MessagePort or Worker, or a WebSocket.
 */
export type Transport =
  | NodeJS.ReadWriteStream
  | { stdin: object | null; stdout: object | null }
  | {
      readable: NodeJS.ReadableStream | ReadableStream<Uint8Array>;
      writable: NodeJS.WritableStream | WritableStream<Uint8Array>;
    }
  | Port
  | WebSocketLike;

/** Any transport, as Node streams. */
export interface Streams {
  readonly readable: Readable;
  readonly writable: Writable;
  destroy(): void;
  /** Whether the transport, while it is open, keeps the process from ending. */
  keepAlive(keeps: boolean): void;
}

/** @throws CodecError `OPTION` if the transport is of no known kind. */
export function streamsOf(transport: Transport, maxSize: number): Streams {
  const given: Record<string, unknown> = Object(transport);
  const has = (method: string): boolean => typeof given[method] === "function";
  if (has("pipe") && has("write")) return duplex(transport as Duplex);
  if (has("postMessage")) return duplex(new PortStream(transport as Port));
  if (has("send") && has("addEventListener")) return duplex(new WebSocketStream(transport as WebSocketLike, maxSize));
  const isOwn = "stdin" in given && given.stdout === process.stdout;
  const [readable, writable] = isOwn
    ? [given.stdin, given.stdout]
    : [given.readable ?? given.stdout, given.writable ?? given.stdin];
  if (typeof readable !== "object" || typeof writable !== "object" || !readable || !writable) {
    throw new CodecError(
      "OPTION",
      "A transport is a duplex stream, a child process with piped stdio, a MessagePort or a WebSocket",
    );
  }
  const streams = pair(
    "getReader" in readable ? Readable.fromWeb(readable as web.ReadableStream) : (readable as Readable),
    "getWriter" in writable ? Writable.fromWeb(writable as web.WritableStream) : (writable as Writable),
  );
  // A child that cannot be started says so on itself, and not on its streams.
  if (!isOwn && has("on")) (transport as NodeJS.EventEmitter).on("error", (error) => streams.readable.destroy(error));
  return streams;
}

function duplex(stream: Duplex): Streams {
  // Replies to the peer's last messages must still get out.
  stream.allowHalfOpen = true;
  return pair(stream, stream);
}

function pair(readable: Readable, writable: Writable): Streams {
  return {
    readable,
    writable,
    destroy(): void {
      readable.destroy();
      writable.destroy();
    },
    keepAlive: (keeps) => void (readable as Partial<Socket>)[keeps ? "ref" : "unref"]?.(),
  };
}
