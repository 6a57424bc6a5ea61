import { CodecError } from "@freezethaw/types-serialiser";
import type { Channel } from "../../channel/channel.ts";
import { formatOf } from "../../channel/format.ts";
import { type ChannelOptions, channelSettings, splitOptions } from "../../channel/settings.ts";
import { servedFunctions } from "../functions.ts";
import { CALL_OPTIONS, DEFAULT_HEARTBEAT, type RpcOptions, rpcSettings, SERVING_OPTIONS } from "../options.ts";
import { Dialler, type Target } from "./dialler.ts";
import { remoteOver } from "./remote.ts";
import type { Remote } from "./remote-type.ts";

/** The options of a channel and of `rpc`, and `functions`. Here `heartbeat` is 10,000 by default. */
export interface DialOptions extends ChannelOptions, RpcOptions {
  /** What the other side may call, on each connection. Default: nothing. */
  functions?: object | undefined;
}

/** What `dial` gives. */
export interface Dialled<Functions> extends AsyncDisposable {
  /** The other side's functions, over whichever connection there is. */
  readonly remote: Remote<Functions>;
  /** Whether there is a connection whose server has answered, and has not said that it is closing. */
  readonly isConnected: boolean;
  /**
   * Starts to connect if no call has done so yet, and resolves once `isConnected` is true.
   *
   * @throws IpcError `TIMEOUT` after `timeout`, though the attempts go on, or `CLOSED` if `close` is called.
   */
  connect(): Promise<void>;
  /** Closes the connection, and makes no other. Calls that have no answer reject with `CLOSED`. */
  close(): Promise<void>;
}

/** Makes connections to one address. */
export interface Connector {
  /** Makes one connection. It should give up when `signal` aborts. */
  open(options: ChannelOptions, signal: AbortSignal): Promise<Channel>;
  /** The address's own limit on an attempt, in milliseconds. With 0 there is none. */
  readonly timeout?: number | undefined;
}

/** How long one attempt to connect may take, unless the address has a `timeout`. */
export const ATTEMPT_MILLISECONDS = 10_000;

/** @throws CodecError `OPTION` for a faulty option, or an empty list. */
export function dialWith<Functions>(connectors: readonly Connector[], options: DialOptions = {}): Dialled<Functions> {
  if (connectors.length === 0) throw new CodecError("OPTION", "dial takes a list of at least one address");
  const [{ functions = {}, ...rpcOptions }, channelOptions] = splitOptions(options, [
    "functions",
    ...CALL_OPTIONS,
    ...SERVING_OPTIONS,
  ]);
  const config = { functions: servedFunctions(functions), settings: rpcSettings(rpcOptions, DEFAULT_HEARTBEAT) };
  const [{ grace }, formatOptions] = channelSettings(channelOptions);
  const targets = connectors.map(
    ({ open, timeout = ATTEMPT_MILLISECONDS }): Target => ({
      open: (signal) => open(channelOptions, signal),
      // With nowhere else to go, a server that is slow to answer is left to the heartbeat.
      timeout: (connectors.length > 1 && timeout) || Infinity,
    }),
  );
  const dialler = new Dialler(formatOf(formatOptions), config, targets, grace);
  const close = (): Promise<void> => dialler.close();
  return {
    remote: remoteOver(dialler, config.settings),
    get isConnected(): boolean {
      return dialler.isConnected;
    },
    connect: () => dialler.connect(),
    close,
    [Symbol.asyncDispose]: close,
  };
}
