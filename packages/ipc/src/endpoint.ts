import { pick } from "@freezethaw/cbor";
import type { Settings } from "@freezethaw/cbor/toolkit";
import { applyOptions, type Rule } from "@freezethaw/codec-kit/options";
import { quote } from "@freezethaw/codec-kit/text";
import { CodecError } from "@freezethaw/types-serialiser";
import { type BirpcReturn, createBirpc } from "birpc";
import { IpcError } from "./ipc-error.ts";

/** The other side's functions, each of which now returns a promise. */
export type Remote<Functions> = {
  readonly [Name in keyof Functions as Functions[Name] extends (...args: never[]) => unknown
    ? Name
    : never]: Functions[Name] extends (...args: infer Args) => infer Result
    ? (...args: Args) => Promise<Awaited<Result>>
    : never;
};

/** What is known of a side whose type is not given. */
export type AnyFunctions = Record<string, (...args: unknown[]) => unknown>;

/** The options of the side that calls. */
export interface CallOptions {
  /** Milliseconds until a call rejects with `TIMEOUT`, or `Infinity`. The other side is not told. Default: 60,000. */
  timeout?: number | undefined;
}

/** birpc's messages: a call (`q`) of the method `m` with arguments `a`, and its reply (`s`) with a result or an error. */
export type Message = { t: "q"; i?: string; m: string; a: unknown[] } | { t: "s"; i: string; r?: unknown; e?: unknown };

/** Sends a message, or throws. `route` is what came with the call that a reply answers. */
type Post<Route> = (message: Message, route: Route) => void;

/** The longest time that a timer can be set to. */
export const MAX_TIMEOUT = 0x7fff_ffff;
const TIMEOUT: Rule = {
  expects: "a number of milliseconds above 0",
  accepts: (value) => typeof value === "number" && value > 0,
};

export function timeoutOf(options: CallOptions = {}): number {
  return applyOptions({ timeout: TIMEOUT }, { timeout: 60_000 }, options).timeout;
}

/** One side of calls both ways, over whatever carries its messages. */
export class Endpoint<Route = undefined> {
  /** This side's calls that have no answer yet. */
  pending = 0;
  private readonly birpc: BirpcReturn<AnyFunctions, object, false>;
  private deliver!: (message: Message, route: Route) => unknown;
  private closure: ((method: string) => Error) | undefined;

  constructor(
    functions: object,
    timeout: number,
    private readonly post: Post<Route>,
  ) {
    const served = servedBy(functions);
    this.birpc = createBirpc<AnyFunctions, object, false>(Object.create(null), {
      proxify: false,
      timeout: timeout > MAX_TIMEOUT ? -1 : timeout,
      on: (deliver) => {
        this.deliver = deliver;
      },
      post: (message: Message, route: Route) =>
        message.t === "q" ? this.request(message, route) : this.reply(message, route),
      resolver: (name) =>
        served.get(name) ?? (() => Promise.reject(new IpcError("NOT_FOUND", `There is no function ${quote(name)}`))),
      onTimeoutError: (name) => {
        throw timeoutError(name, timeout);
      },
    });
  }

  /** An object whose every method calls the other side, apart from those that JavaScript itself would call. */
  remote<Functions>(): Remote<Functions> {
    const get = (_target: object, name: string | symbol): unknown => {
      if (name === Symbol.toPrimitive) return () => "[object Remote]";
      if (typeof name === "symbol" || name === "then" || name === "toJSON") return undefined;
      return (...args: unknown[]) => this.call(name, args);
    };
    return new Proxy({}, { get }) as Remote<Functions>;
  }

  /** If this threw, birpc would leave the call's own promise to be rejected with nobody waiting for it. */
  private request(message: Message & { t: "q" }, route: Route): void {
    try {
      this.post(message, route);
    } catch (error) {
      this.deliver({ t: "s", i: message.i!, e: error }, route);
    }
  }

  private async call(name: string, args: unknown[]): Promise<unknown> {
    if (this.closure) throw this.closure(name);
    this.pending++;
    try {
      return await this.birpc.$call(name, ...args);
    } finally {
      this.pending--;
    }
  }

  /**
   * Takes a message from the other side. The promise settles when a call has been answered, and never rejects.
   *
   * @throws IpcError `PROTOCOL` if it is no call and no reply.
   */
  receive(message: unknown, route: Route): unknown {
    const { t, i, m, a, e, r } = Object(message) as Record<string, unknown>;
    if (t === "s" && typeof i === "string") return this.deliver({ t, i, r, e: revived(e) }, route);
    if (t === "q" && typeof m === "string" && Array.isArray(a)) return this.deliver({ t, i: i as string, m, a }, route);
    throw new IpcError("PROTOCOL", "The peer has sent a message that is no call and no reply");
  }

  /** Fails just the call that an undecodable message belongs to. It throws `error` if it belongs to none. */
  refuse(error: CodecError, bytes: Uint8Array, settings: Settings, route: Route): void {
    const [t, i] = ["t", "i"].map((key) => {
      try {
        return pick(bytes, [key], settings);
      } catch {
        throw error;
      }
    });
    if (typeof i !== "string" || (t !== "q" && t !== "s")) throw error;
    if (t === "q") this.reply({ t: "s", i, e: error }, route);
    else this.deliver({ t, i, e: error }, route);
  }

  /** Fails every call of this side, now and from now on. */
  close(errorFor: (method: string) => Error): void {
    this.closure ??= errorFor;
    void this.birpc.$rejectPendingCalls(({ method, reject }) => reject(errorFor(method)));
  }

  /** A result or an error that cannot be sent gives way to the reason why, and that in turn to its bare message. */
  reply(message: Message & { t: "s" }, route: Route, tries = 3): void {
    try {
      this.post(message, route);
    } catch (error) {
      if (!(error instanceof CodecError) || tries === 1) return;
      const what =
        "e" in message
          ? `The function threw${message.e instanceof Error ? ` ${quote(String(message.e))}` : ""}, which cannot be sent`
          : "The result cannot be sent";
      const reason = new CodecError(error.code, tries === 3 ? `${what}. ${error.message}`.toWellFormed() : what);
      delete reason.stack;
      this.reply({ t: "s", i: message.i, e: reason }, route, tries - 1);
    }
  }
}

export function timeoutError(name: string, timeout: number): IpcError {
  return new IpcError("TIMEOUT", `The call of ${quote(name)} timed out after ${timeout} ms`);
}

/** The functions of an object and of its classes, but none that Object provides, and no getter. */
function servedBy(functions: object): Map<string, (...args: unknown[]) => Promise<unknown>> {
  if (typeof functions !== "object" || functions === null)
    throw new CodecError("OPTION", "The functions must be given as an object");
  const served = new Map<string, (...args: unknown[]) => Promise<unknown>>();
  for (
    let owner: object | null = functions;
    owner !== null && !Object.hasOwn(owner, "isPrototypeOf");
    owner = Object.getPrototypeOf(owner)
  ) {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(owner))) {
      if (typeof value !== "function" || name === "constructor" || served.has(name)) continue;
      served.set(name, async (...args) => {
        try {
          return await Reflect.apply(value, functions, args);
        } catch (error) {
          // birpc would take a falsy error for success.
          throw error || new Error(`The function threw ${String(error)}`, { cause: error });
        }
      });
    }
  }
  return served;
}

/** Our own errors travel as any unregistered error does, and get their classes back here. */
function revived(error: unknown): unknown {
  const type =
    error instanceof Error
      ? (error.name === "CodecError" && CodecError) || (error.name === "IpcError" && IpcError)
      : false;
  return type ? Object.setPrototypeOf(error, type.prototype) : error;
}
