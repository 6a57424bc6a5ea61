import { BRAND, isInstance } from "@freezethaw/types-serialiser/internal";

/** `NOT_FOUND`: the other side has no such function. `PROTOCOL`: it sent something that is no call and no reply. */
export type IpcErrorCode = "CLOSED" | "TIMEOUT" | "NOT_FOUND" | "NO_RESPONDERS" | "PROTOCOL";

/** A failure of a channel or a call itself. What cannot be encoded or decoded is a `CodecError`. */
export class IpcError extends Error {
  readonly code: IpcErrorCode;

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
