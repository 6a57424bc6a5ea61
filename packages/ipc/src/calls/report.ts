import { warn, warnOnce } from "@freezethaw/codec-kit/failures";
import { quote } from "@freezethaw/codec-kit/text";
import { CodecError } from "@freezethaw/types-serialiser";
import type { Format } from "../channel/format.ts";
import { IpcError } from "../ipc-error.ts";
import { isOwnError } from "./not-run.ts";
import type { RpcSettings } from "./options.ts";

/**
 * Tells `onError` of an incoming call that has failed outside `serving`. Without `onError`, the first failure that is
 * not a function's own is a warning. Each channel has a format of its own, so `format` stands for the channel.
 */
export function reportFailure({ onError }: RpcSettings, format: Format, name: unknown, cause: unknown): void {
  if (onError === undefined) {
    if (isOwnError(cause))
      warnOnce(format, `${described(name, cause).message}. Give onError to be told of every such call`);
    return;
  }
  try {
    onError(described(name, cause));
  } catch (error) {
    warn(`onError has thrown${detailOf(error)}`);
  }
}

/** An error that names the function, with the class and code of `cause` if that is one of this package's. */
function described(name: unknown, cause: unknown): Error {
  const call = typeof name === "string" && name !== "" ? `The call of ${quote(name)}` : "A call";
  const message = `${call} has failed${detailOf(cause)}`;
  if (cause instanceof CodecError) return new CodecError(cause.code, message, { cause });
  return cause instanceof IpcError ? new IpcError(cause.code, message, cause) : new Error(message, { cause });
}

function detailOf(thrown: unknown): string {
  const detail = thrown instanceof Error ? thrown.message : thrown;
  return typeof detail === "string" ? `: ${detail}` : "";
}
