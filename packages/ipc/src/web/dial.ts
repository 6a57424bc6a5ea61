import { CodecError } from "@freezethaw/types-serialiser";
import { type Connector, type Dialled, type DialOptions, dialWith } from "../calls/api/dial.ts";
import type { AnyFunctions } from "../calls/api/remote-type.ts";
import { Channel } from "../channel/channel.ts";
import type { Transport } from "../transports/openers.ts";

type Opener = () => Transport | Promise<Transport>;

/**
 * Calls a service over the transports that `open` makes: when the first call is made, and again after each loss. A
 * call waits for one within its timeout, and so does a call that a closing server has not run. One that may have run is
 * never sent twice, and rejects with `CLOSED` on a loss. Given a list, it moves to the next when one fails or closes.
 *
 * @throws CodecError `OPTION` for a faulty option.
 */
export function dial<Functions = AnyFunctions>(
  open: Opener | readonly Opener[],
  options?: DialOptions,
): Dialled<Functions> {
  return dialWith(Array.from(Array.isArray(open) ? open : [open], connectorOf), options);
}

function connectorOf(open: Opener): Connector {
  if (typeof open !== "function")
    throw new CodecError("OPTION", "dial takes a function, such as () => new WebSocket(url), or a list of functions");
  return { open: async (given) => new Channel(await open(), given) };
}
