import type { ChildProcess } from "node:child_process";
import { type Duplex, Readable, Writable } from "node:stream";
import type * as web from "node:stream/web";
import { isInstance } from "@freezethaw/types-serialiser/internal";
import { Channel as PortableChannel } from "../channel/channel.ts";
import type { ChannelOptions } from "../channel/settings.ts";
import type { LinkOpener } from "../transports/link.ts";
import { hasMethods, type Transport as PortableTransport, portableOpener } from "../transports/openers.ts";
import { childOpener, parentOpener } from "./child.ts";
import { type ForkEnd, forkOpener } from "./fork.ts";
import { ownStdio } from "./stdio.ts";
import { StreamLink } from "./streams.ts";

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
  | PortableTransport;

/**
 * Sends and receives values over a transport. On a stream, the wire is a plain CBOR sequence (RFC 8742). A fault of
 * the peer or the transport ends this channel alone, and is thrown to whoever iterates it.
 */
export class Channel<Incoming = unknown, Outgoing = unknown> extends PortableChannel<Incoming, Outgoing> {
  /** @throws CodecError `OPTION` for a faulty option, or a transport of no known kind. */
  constructor(transport: Transport, options?: ChannelOptions) {
    super(transport as PortableTransport, options);
  }

  /** @internal */
  protected static override openerOf(transport: unknown): LinkOpener {
    return (
      nodeOpener(transport) ??
      portableOpener(transport, "a duplex stream, a child process with piped stdio or from fork, ")
    );
  }

  static override [Symbol.hasInstance](value: unknown): value is Channel {
    return isInstance(value, this, Channel);
  }
}

function nodeOpener(transport: unknown): LinkOpener | undefined {
  if (hasMethods(transport, "pipe", "write")) {
    // The stream stays writable after the peer has ended, so that its last messages can be answered.
    const stream = Object.assign(transport as Duplex, { allowHalfOpen: true });
    return (listener) => new StreamLink(listener, stream, stream);
  }
  // A Worker has `stdin` and `stdout` too.
  if (hasMethods(transport, "postMessage")) return undefined;
  const { stdin, stdout, readable = stdout, writable = stdin }: Record<string, unknown> = Object(transport);
  if (stdin && stdout === process.stdout) return transport === process ? parentOpener() : ownStdio;
  const [reads, writes] = [hasMethods(readable, "pipe"), hasMethods(writable, "write")];
  if (reads && writes && readable === stdout) return childOpener(transport as ChildProcess);
  if (hasMethods(transport, "send", "disconnect")) return forkOpener(transport as ForkEnd);
  if (!(reads || hasMethods(readable, "getReader")) || !(writes || hasMethods(writable, "getWriter"))) return undefined;
  if (readable === process.stdin && writable === process.stdout) return ownStdio;
  return (listener) =>
    new StreamLink(
      listener,
      reads ? (readable as Readable) : Readable.fromWeb(readable as web.ReadableStream),
      writes ? (writable as Writable) : Writable.fromWeb(writable as web.WritableStream),
    );
}
