import { setOwn } from "@freezethaw/codec-kit/shapes";
import { CodecError } from "@freezethaw/types-serialiser";
import { IpcError } from "../ipc-error.ts";

// `error.notRun` is a statement about one call. These functions keep it from passing on to the failure of another.

/** Whether `error` is of one of this package's classes. Only those are given `notRun`. */
export function isOwnError(error: unknown): error is IpcError | CodecError {
  return error instanceof IpcError || error instanceof CodecError;
}

export function hasNotRun(error: unknown): boolean {
  return (error as Partial<IpcError> | null | undefined)?.notRun === true;
}

/** Gives `notRun` to the failure of a call whose function certainly did not start. */
export function markNotRun<Failure>(error: Failure): Failure {
  if (isOwnError(error)) Reflect.set(error, "notRun", true);
  return error;
}

/** `error`, or a copy that lacks its `notRun`. The error itself is still the failure of the call that did not run. */
export function withoutNotRun(error: unknown): unknown {
  if (!isOwnError(error) || !hasNotRun(error)) return error;
  const copy = new Error();
  delete copy.stack;
  for (const [key, { enumerable }] of Object.entries(Object.getOwnPropertyDescriptors(error))) {
    if (key !== "notRun") setOwn(copy, key, Reflect.get(error, key), enumerable);
  }
  return Object.setPrototypeOf(copy, Object.getPrototypeOf(error));
}

/**
 * For an error that has refused a call before its function started, what has refused it. That tells such an error from
 * the same one when a function has merely passed it on.
 */
export const refusedBy: WeakMap<object, object> = /* @__PURE__ */ new WeakMap();
