import { warn } from "@freezethaw/codec-kit/failures";
import { isPlainPrototype, setOwn } from "@freezethaw/codec-kit/shapes";
import { quote } from "@freezethaw/codec-kit/text";
import { CodecError, Frozen } from "@freezethaw/types-serialiser";
import type { Format } from "../channel/format.ts";
import { IpcError } from "../ipc-error.ts";
import type { Notice, Reply, Thrown } from "./messages.ts";
import { hasNotRun, withoutNotRun } from "./not-run.ts";

// How what is thrown on one side becomes a rejection on the other.

type Fields = Record<string, unknown>;

/** The properties of an error that matter although they are not enumerable. */
const HIDDEN = ["name", "message", "stack", "cause", "errors"];

function isError(value: unknown): value is Error {
  return value instanceof Error || Object.prototype.toString.call(value) === "[object Error]";
}

/**
 * The forms in which `thrown` may be sent, best first. Each keeps less than the one before, and the last has only a
 * name and a message. `canEncode` says whether a value can be encoded.
 */
export function* errorForms(
  thrown: unknown,
  stacks: boolean,
  canEncode: (value: unknown) => boolean,
): Generator<Thrown> {
  // A peer that knows only plain calls would take a falsy error for success.
  const error = withoutNotRun(thrown) || new Error(`The function threw ${String(thrown)}`, { cause: thrown });
  const whole = stacks ? error : new ErrorCopier(stacks, () => true).trimmed(error);
  if (!isError(error)) {
    yield { e: whole };
    return;
  }
  const d = { name: nameOf(error), message: String(error.message).toWellFormed() };
  yield { e: whole, d };
  const copier = new ErrorCopier(stacks, canEncode);
  yield { e: copier.trimmed(error), d };
  yield { e: copier.copy(error, bareError(d)), d };
  const brief = { name: d.name, message: d.message.slice(0, 1000).toWellFormed() };
  yield { e: bareError(brief), d: brief };
  // A codec may have no form for errors at all.
  yield { e: { ...new ErrorCopier(stacks, canEncode).copy(error, bareError(d)), ...d }, d };
  yield { e: brief, d: brief };
}

/** An error's name. If that is just "Error", the name of its class. */
function nameOf(error: Error): string {
  return String(error.name === "Error" ? error.constructor?.name || error.name : error.name).toWellFormed();
}

/** An Error with this name and message, and no stack. */
function bareError({ name, message }: { name: string; message: string }): Error {
  const error = new Error(message);
  delete error.stack;
  setOwn(error, "name", name, false);
  return error;
}

/** Copies errors and the errors inside them, leaving out their stacks or the fields that cannot be encoded. */
class ErrorCopier {
  private readonly copies = new Map<unknown, unknown>();

  constructor(
    private readonly stacks: boolean,
    private readonly canEncode: (value: unknown) => boolean,
  ) {}

  trimmed(value: unknown): unknown {
    if (typeof value === "string") return value.toWellFormed();
    if (typeof value !== "object" || value === null) return value;
    if (this.copies.has(value)) return this.copies.get(value);
    const prototype = Object.getPrototypeOf(value);
    if (isPlainPrototype(prototype)) return this.withMembers(value, {});
    // An object with a hook is not copied, since the hook may read private fields, which a copy would lack.
    if ("FREEZE" in value) return value;
    if (isError(value)) return this.copy(value, blankLike(value));
    if (Array.isArray(value)) return this.withMembers(value, Object.setPrototypeOf(new Array(value.length), prototype));
    if (prototype === Map.prototype) return this.withMembers(value, new Map());
    return prototype === Set.prototype ? this.withMembers(value, new Set()) : value;
  }

  /** Gives `blank` the trimmed properties of `original`, and its entries if the two are Maps or Sets. */
  private withMembers(original: object, blank: object): object {
    this.copies.set(original, blank);
    for (const [key, member] of Object.entries(original)) setOwn(blank, key, this.trimmed(member));
    if (blank instanceof Set) for (const member of original as Set<unknown>) blank.add(this.trimmed(member));
    if (blank instanceof Map) {
      for (const [key, member] of original as Map<unknown, unknown>) blank.set(this.trimmed(key), this.trimmed(member));
    }
    return blank;
  }

  /** Gives `blank` the properties of `error`. Those that are not enumerable stay so. */
  copy(error: Error, blank: Error): Error {
    this.copies.set(error, blank);
    for (const key of Object.getOwnPropertyNames(error)) {
      if (key === "stack" && !this.stacks) continue;
      const isField = Object.prototype.propertyIsEnumerable.call(error, key);
      try {
        const value = this.trimmed((error as object as Fields)[key]);
        if (!(isField || HIDDEN.includes(key)) || this.canEncode(value)) setOwn(blank, key, value, isField);
      } catch {
        // A field whose getter throws is left out.
      }
    }
    return blank;
  }
}

/** An error of the same class, with no properties of its own. */
function blankLike(error: Error): Error {
  const blank = error instanceof DOMException ? new DOMException(error.message, error.name) : new Error();
  delete blank.stack;
  return Object.setPrototypeOf(blank, Object.getPrototypeOf(error));
}

/** The error to send in place of a value that cannot be sent. `what` names the value. */
export function unsendableError(what: string, failure: unknown): unknown {
  if (!(failure instanceof CodecError)) return failure;
  const error = new CodecError(failure.code, `${what} cannot be sent. ${failure.message}`);
  delete error.stack;
  return error;
}

/**
 * The reason to reject with, given the `e` and `d` of a message. An error is an Error here, even if its class is
 * unknown.
 */
export function receivedError({ e, d }: Partial<Thrown>): unknown {
  const error = e instanceof Error ? e : rebuildError(e, d);
  // Only the reply can say that a call has not run. What was thrown can speak only of some other call.
  if (hasNotRun(error ?? e)) Reflect.deleteProperty((error ?? e) as object, "notRun");
  if (error === undefined) return e;
  if (error.cause instanceof Frozen) setOwn(error, "cause", rebuildError(error.cause, undefined) ?? error.cause, false);
  // CodecError and IpcError are sent as any unregistered error is. They get their classes back here.
  const type = (error.name === "CodecError" && CodecError) || (error.name === "IpcError" && IpcError);
  return type ? Object.setPrototypeOf(error, type.prototype) : error;
}

/**
 * The error in a reply or in the end of a stream, or `undefined` if the message reports success. A sender never gives
 * a falsy `e`, but a hook on either side may have made it falsy.
 */
export function errorIn(message: Reply | Notice): unknown {
  const isEmptied = message.e === undefined && "e" in message && !("r" in message);
  if (!message.e && !message.d && !isEmptied) return undefined;
  return receivedError(message) || new Error("The peer has thrown a value that was decoded as nothing");
}

/** Makes an Error from a `Frozen` or a plain object, if the sender's value was an error. */
function rebuildError(received: unknown, description: unknown): Error | undefined {
  // A class that is registered with `fields` freezes to its fields, and then its hidden properties.
  const [fields, hidden] = received instanceof Frozen ? received.values.map(mapOf) : [mapOf(received)];
  const hasErrorForm = received instanceof Frozen && hidden !== undefined && ("message" in hidden || "stack" in hidden);
  const summary =
    mapOf(description) ?? (hasErrorForm ? { name: received.name, message: "", ...hidden, ...fields } : undefined);
  if (summary === undefined) return undefined;
  const error = bareError({ name: String(summary.name), message: String(summary.message) });
  for (const [key, value] of Object.entries(hasErrorForm ? hidden : {})) setOwn(error, key, value, false);
  for (const [key, value] of Object.entries(fields ?? {})) setOwn(error, key, value, !HIDDEN.includes(key));
  return error;
}

function mapOf(value: unknown): Fields | undefined {
  return typeof value === "object" && value !== null && Object.getPrototypeOf(value) === Object.prototype
    ? (value as Fields)
    : undefined;
}

/** A member of a message that could not be decoded, or undefined if the member cannot be read either. */
export function salvaged(format: Format, message: Uint8Array, key: string): unknown {
  try {
    return format.salvage(message, key);
  } catch {
    return undefined;
  }
}

/** The error inside a message that could not be decoded, as far as it can be read. */
export function salvagedError(format: Format, message: Uint8Array): Error | undefined {
  const [e, d] = ["e", "d"].map((key) => salvaged(format, message, key));
  const error = receivedError({ e, d } as Thrown);
  return error instanceof Error ? error : undefined;
}

/** `cause` is why the call had no connection, if it had none. */
export function timeoutError(name: string, timeout: number, cause?: Error): IpcError {
  const message = `The call of ${quote(name)} timed out after ${timeout} ms${withNoConnection(cause)}`;
  return new IpcError("TIMEOUT", message, cause);
}

/** The end of a timeout's message, if `cause` is why there was no connection. */
export function withNoConnection(cause: Error | undefined): string {
  return cause ? `, with no connection: ${cause.message}` : "";
}

/** The error for a call that came after its server had started to close. */
export function closingError(): IpcError {
  return new IpcError("CLOSED", "The other side is closing, and has not run the call");
}

/** The error for a call or a stream that closing has waited for in vain. */
export function graceError(grace: number): IpcError {
  return new IpcError(
    "CLOSED",
    `The serving side has closed, and the call did not end within its grace of ${grace} ms`,
  );
}

/** The error for a call whose channel has closed. */
export function unansweredError(name: string, cause: Error | undefined): IpcError {
  const why = cause ? `: ${cause.message}` : "";
  return new IpcError("CLOSED", `The channel has closed, so ${quote(name)} has no answer${why}`, cause);
}

/** The formats that have had the warning below. Each channel has a format of its own. */
const warned: WeakSet<Format> = /* @__PURE__ */ new WeakSet();

/** A callback need not be awaited, so without a warning nobody might learn that its arguments could not be encoded. */
export function warnOfUnsentCallback(format: Format, name: string, error: unknown): void {
  if (!(error instanceof CodecError) || warned.has(format)) return;
  warned.add(format);
  warn(`A callback that ${quote(name)} has called was not sent. ${error.message}`);
}
