import { once } from "node:events";
import * as net from "node:net";
import * as tls from "node:tls";
import { ATTEMPT_MILLISECONDS, type Connector, type Dialled, type DialOptions, dialWith } from "../calls/api/dial.ts";
import type { AnyFunctions } from "../calls/api/remote-type.ts";
import { checkChannelOptions } from "../channel/format.ts";
import type { ChannelOptions } from "../channel/settings.ts";
import { IpcError } from "../ipc-error.ts";
import { afterPendingInput, MAX_DELAY } from "../scheduling.ts";
import { type ConnectAddress, resolveAddress } from "./address.ts";
import { Channel, type Transport } from "./channel.ts";

/** An address, or a function that opens a transport. */
type DialAddress = ConnectAddress | (() => Transport | Promise<Transport>);

/**
 * A channel to a server: `{ path }` for a Unix socket, or `{ host, port }`, where the default host is loopback.
 *
 * @throws CodecError `OPTION` for a faulty option, IpcError `TIMEOUT` if connecting takes longer than the address's
 * `timeout`, or else the system's own error.
 */
export async function connect<Incoming = unknown, Outgoing = unknown>(
  address: ConnectAddress,
  options?: ChannelOptions,
): Promise<Channel<Incoming, Outgoing>> {
  checkChannelOptions(options);
  return new Channel(await connectedSocket(address), options);
}

/**
 * Calls a service, and connects when the first call is made and again after each loss. A call waits for a connection
 * within its timeout, and so does one that a closing server has not run. A call that may have run is never sent twice:
 * it rejects with `CLOSED` if its connection is lost. In place of an address it takes a function that opens a transport,
 * such as a WebSocket. Given a list, it moves to the next address when one fails or closes.
 *
 * @throws CodecError `OPTION` for a faulty address or option.
 */
export function dial<Functions = AnyFunctions>(
  address: DialAddress | readonly DialAddress[],
  options?: DialOptions,
): Dialled<Functions> {
  return dialWith(Array.from(Array.isArray(address) ? address : [address], connectorOf), options);
}

function connectorOf(address: DialAddress): Connector {
  if (typeof address === "function") return { open: async (given) => new Channel(await address(), given) };
  resolveAddress(address);
  const timeout = address.timeout ?? ATTEMPT_MILLISECONDS;
  const target = { ...address, timeout };
  return { open: async (given, signal) => new Channel(await connectedSocket(target, signal), given), timeout };
}

async function connectedSocket(address: ConnectAddress, signal?: AbortSignal): Promise<net.Socket> {
  const { options, isTls } = resolveAddress(address);
  const { timeout, noDelay = true, keepAlive, keepAliveInitialDelay } = options;
  const socket = isTls ? tls.connect(withServerName(options)) : net.connect(options as net.NetConnectOpts);
  let isWaiting = true;
  const destroy = (): unknown =>
    isWaiting && socket.destroy(new IpcError("TIMEOUT", `Connecting has timed out after ${timeout} ms`));
  const start = performance.now();
  const expire = (): void => afterPendingInput(start + timeout!, destroy);
  // Node's own `timeout` only emits an event.
  const timer = timeout ? setTimeout(expire, Math.min(timeout, MAX_DELAY)) : undefined;
  try {
    await once(socket, isTls ? "secureConnect" : "connect", { signal });
  } catch (error) {
    socket.destroy();
    throw error;
  } finally {
    isWaiting = false;
    clearTimeout(timer);
  }
  // `tls.connect` ignores the options `keepAlive` and `noDelay`.
  if (keepAlive) socket.setKeepAlive(true, keepAliveInitialDelay);
  return socket.setNoDelay(noDelay);
}

/** Node sends no name unless it is given one. RFC 6066 section 3 allows no IP address, and no dot at the end. */
function withServerName(options: ConnectAddress): ConnectAddress {
  const { host, servername } = options;
  const needsName = servername === undefined && host !== undefined && net.isIP(host) === 0;
  return needsName ? { ...options, servername: host.replace(/\.$/, "") } : options;
}
