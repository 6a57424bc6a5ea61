import { BRAND, isInstance } from "@freezethaw/types-serialiser/internal";

/** Why a channel or a call failed. The manual's table of errors explains each. */
export type IpcErrorCode =
  "CLOSED" | "TIMEOUT" | "NOT_FOUND" | "INVALID_ARGUMENTS" | "UNSUPPORTED" | "NO_RESPONDERS" | "BUSY" | "PROTOCOL";

/** One thing that a schema found wrong. Its path starts with the index of the argument. */
export interface ArgumentIssue {
  readonly message: string;
  readonly path: readonly (string | number)[];
}

/** A failure of a channel or of a call itself. A value that cannot be encoded or decoded gives a `CodecError`. */
export class IpcError extends Error {
  readonly code: IpcErrorCode;
  /** With `INVALID_ARGUMENTS`: what the schemas found wrong. */
  declare readonly issues?: readonly ArgumentIssue[];
  /** Set if this is the failure of a call whose function certainly did not start, so that a retry is safe. */
  declare readonly notRun?: true;

  constructor(code: IpcErrorCode, message: string, cause?: unknown) {
    super(message, cause === undefined ? undefined : { cause });
    this.code = code;
    Object.defineProperty(this, "name", { value: "IpcError", writable: true, configurable: true });
  }

  get [BRAND](): "IpcError" {
    return "IpcError";
  }

  static override [Symbol.hasInstance](value: unknown): value is IpcError {
    return isInstance(value, this, IpcError);
  }
}

/** A `CLOSED` error. Its message is `what`, followed by the cause's message if there is a cause. */
export function closedError(cause?: Error, what = "The channel has closed"): IpcError {
  return new IpcError("CLOSED", cause ? `${what}: ${cause.message}` : what, cause);
}

/** The cause of a channel's end when its transport has closed without an error, but too early. */
export function unwrittenError(): Error {
  return new Error("The transport has closed before all was written");
}
