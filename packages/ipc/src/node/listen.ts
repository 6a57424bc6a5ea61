import { once } from "node:events";
import { lstat, rm } from "node:fs/promises";
import * as net from "node:net";
import * as tls from "node:tls";
import { checkOption, FUNCTION } from "@freezethaw/codec-kit/options";
import { CodecError } from "@freezethaw/types-serialiser";
import { checkChannelOptions } from "../channel/format.ts";
import { type ChannelOptions, channelSettings, LINGER_MILLISECONDS, splitOptions } from "../channel/settings.ts";
import { IpcError } from "../ipc-error.ts";
import { startTimer } from "../scheduling.ts";
import { type ListenAddress, resolveAddress } from "./address.ts";
import { Channel } from "./channel.ts";

/** A channel's options, which apply to each client's, and `onError`. */
export interface ListenOptions extends ChannelOptions {
  /**
   * Is called with each channel's fault, and with what `onChannel` throws. Default: a process warning for bad input,
   * and for what `onChannel` throws.
   */
  onError?: ((error: Error) => void) | undefined;
}

/** What `listen` gives. */
export interface Server extends AsyncDisposable {
  /** Where it listens, in the form that `connect` takes. */
  readonly address: { readonly path?: string; readonly host?: string; readonly port?: number };
  /** Stops listening and closes every channel. It allows `grace` in all, for calls to finish and for peers to read. */
  close(): Promise<void>;
}

/** When `grace` is over, peers get this long to read which of their calls have failed, and which have not run. */
const LAST_READ_MILLISECONDS = 100;

/**
 * Listens, and gives `onChannel` a channel for each client. Whatever it throws ends that channel alone. A socket
 * file that no process listens on is replaced.
 *
 * @throws CodecError `OPTION` for a faulty option, or else the system's own error, such as `EADDRINUSE`.
 */
export async function listen<Incoming = unknown, Outgoing = unknown>(
  address: ListenAddress,
  onChannel: (channel: Channel<Incoming, Outgoing>) => unknown,
  options: ListenOptions = {},
): Promise<Server> {
  const [{ onError }, channelOptions] = splitOptions(options, ["onError"]);
  checkOption({ onChannel: FUNCTION }, "onChannel", onChannel ?? null);
  checkOption({ onError: FUNCTION }, "onError", onError);
  checkChannelOptions(channelOptions);
  const { options: target, isTls } = resolveAddress(address);
  const channels = new Set<Channel<Incoming, Outgoing>>();
  const sockets = new Set<net.Socket>();
  let closing: Promise<void> | undefined;

  const accept = async (socket: net.Socket): Promise<void> => {
    const channel = new Channel<Incoming, Outgoing>(socket.setNoDelay(target.noDelay ?? true), channelOptions);
    channels.add(channel);
    void channel.closed.then((error) => {
      channels.delete(channel);
      if (error) (onError ?? warnOfBadInput)(error);
    });
    try {
      const handling = closing ? channel.close() : onChannel(channel);
      await handling;
      // A handler that has returned may have left values unread.
      if (handling instanceof Promise) channel.closeAfterPeer();
    } catch (error) {
      // If the handler has only rethrown the channel's own fault, that has been reported above.
      const { code } = Object(error) as NodeJS.ErrnoException;
      if (channel.isClosing && (code === "CLOSED" || error === (await channel.closed))) return;
      (onError ?? process.emitWarning)(error instanceof Error ? error : new Error(String(error)));
      await Promise.allSettled([channel.close()]);
    }
  };

  const server = isTls ? tls.createServer(target, accept) : net.createServer(target, accept);
  server.on("connection", (socket: net.Socket) => sockets.add(socket.on("close", () => sockets.delete(socket))));
  await bind(server, target);
  server.on("error", onError ?? process.emitWarning);

  const shutDown = async (): Promise<void> => {
    const stopped = new Promise((resolve) => server.close(resolve));
    const disconnect = (): void => {
      for (const socket of sockets) socket.destroy();
    };
    const closed = Promise.allSettled([...channels].map((channel) => channel.close()));
    const deadline = startTimer(channelSettings(channelOptions)[0].grace + LAST_READ_MILLISECONDS, disconnect);
    await closed;
    // A long `grace` is for calls, and not for a peer that never closes its side, or never finishes its handshake.
    const linger = setTimeout(disconnect, LINGER_MILLISECONDS);
    await stopped;
    clearTimeout(deadline);
    clearTimeout(linger);
  };
  const close = (): Promise<void> => {
    closing ??= shutDown();
    return closing;
  };
  const bound = server.address()!;
  return {
    address: typeof bound === "string" ? { path: bound } : { host: bound.address, port: bound.port },
    close,
    [Symbol.asyncDispose]: close,
  };
}

/** A lost connection is normal and gets no warning. Input that this side refuses points to a bug. */
function warnOfBadInput(error: Error): void {
  if (error instanceof CodecError || (error instanceof IpcError && error.code === "PROTOCOL"))
    process.emitWarning(error);
}

async function bind(server: net.Server, target: net.ListenOptions): Promise<void> {
  try {
    await once(server.listen(target), "listening");
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EADDRINUSE" || !target.path || !(await isStale(target.path)))
      throw error;
    await rm(target.path, { force: true });
    await once(server.listen(target), "listening");
  }
}

/** Whether the path names a socket that nothing listens on. */
async function isStale(path: string): Promise<boolean> {
  const before = await lstat(path).catch(() => undefined);
  if (!before?.isSocket()) return false;
  const probe = net.connect(path);
  const error: NodeJS.ErrnoException | undefined = await once(probe, "connect").then(
    () => undefined,
    (reason) => reason,
  );
  probe.destroy();
  // Another server may have replaced it meanwhile.
  return error?.code === "ECONNREFUSED" && (await lstat(path).catch(() => undefined))?.ctimeMs === before.ctimeMs;
}
