import { applyOptions, RECORD, type Rules } from "@freezethaw/codec-kit/options";
import { CodecError } from "@freezethaw/types-serialiser";
import { deferred } from "../../scheduling.ts";
import { watchSignals } from "../live/signals.ts";
import type { Attempts } from "../live/upload.ts";
import { findLive } from "../live/values.ts";
import { assignedSignal, callOf, runMiddleware } from "../middleware.ts";
import { hasNotRun, withoutNotRun } from "../not-run.ts";
import { type Middleware, type RpcSettings, TIMEOUT } from "../options.ts";
import { type CallSettings, OutgoingCall, type Route } from "../outgoing-call.ts";
import type { Remote } from "./remote-type.ts";

/** The options of `withOptions`. */
export interface RemoteOptions {
  /** Milliseconds until a call that has no result rejects with `TIMEOUT`, or `Infinity`. Default: as it was. */
  timeout?: number | undefined;
  /** Cancels the calls when it aborts. A signal that the remote had already still counts. */
  signal?: AbortSignal | undefined;
  /**
   * Is sent with each call, to the other side's `serving`. It is merged over the `meta` that the remote had already.
   */
  meta?: Readonly<Record<string, unknown>> | undefined;
}

/** The state of a remote. */
interface Caller {
  readonly route: Route;
  readonly middleware: readonly Middleware[];
  readonly settings: CallSettings;
}

const RULES: Rules<RemoteOptions> = {
  timeout: TIMEOUT,
  signal: { expects: "an AbortSignal", accepts: (value) => value instanceof AbortSignal },
  meta: RECORD,
};

/**
 * The key of a remote's own `withOptions`. Any string key would be a call, and every copy of the package shares this
 * symbol.
 */
const WITH_OPTIONS: unique symbol = /* @__PURE__ */ Symbol.for("freezethaw.withOptions");

interface Adjustable {
  [WITH_OPTIONS](options: RemoteOptions): object;
}

/** An object whose every method calls the other side. */
export function remoteOver<Functions>(route: Route, { calling, timeout }: RpcSettings): Remote<Functions> {
  return proxyOf({ route, middleware: calling, settings: { timeout } }) as Remote<Functions>;
}

/**
 * The same functions as `remote`, whose calls have these options. `remote` itself stays as it is.
 *
 * @throws CodecError `OPTION` for a faulty option, or if `remote` is none.
 */
export function withOptions<Functions extends object>(remote: Functions, options: RemoteOptions): Functions {
  if (!isRemote(remote)) throw new CodecError("OPTION", "withOptions takes a remote, as rpc, dial and client give");
  return remote[WITH_OPTIONS](options) as Functions;
}

/** This tests with `in`, because another library's proxy may return a function for any key. */
function isRemote(value: unknown): value is Adjustable {
  return typeof value === "object" && value !== null && WITH_OPTIONS in value;
}

function adjusted(caller: Caller, options: RemoteOptions): Caller {
  const { settings } = caller;
  const { timeout = settings.timeout, signal, meta } = applyOptions<RemoteOptions>(RULES, {}, options);
  const signals = signal ? [...(settings.signals ?? []), signal] : settings.signals;
  return { ...caller, settings: { timeout, signals, meta: meta ? { ...settings.meta, ...meta } : settings.meta } };
}

/** `then`, `toJSON` and symbols are not remote calls, since JavaScript itself looks them up. */
function proxyOf(caller: Caller): object {
  const { route, middleware, settings } = caller;
  const get = (_target: object, name: string | symbol): unknown => {
    if (name === Symbol.toPrimitive) return () => "[object Remote]";
    if (name === WITH_OPTIONS) return (options: RemoteOptions) => proxyOf(adjusted(caller, options));
    if (typeof name === "symbol" || name === "then" || name === "toJSON") return undefined;
    if (middleware.length > 0) return (...args: unknown[]) => callThroughMiddleware(caller, name, args);
    return (...args: unknown[]) => new OutgoingCall(route, name, args, settings).result;
  };
  return new Proxy({}, { get, has: (target, name) => name === WITH_OPTIONS || name in target });
}

/** An abort rejects at once, even while middleware is busy. Each `next` makes a new call, with its own timeout. */
function callThroughMiddleware(
  { route, middleware, settings }: Caller,
  name: string,
  args: unknown[],
): Promise<unknown> {
  return new Promise((resolve, rejectWith) => {
    // The last attempt's `notRun` is true of the whole call only if no other attempt may have run.
    let mayHaveRun = 0;
    const reject = (error: unknown): void => rejectWith(mayHaveRun > 0 ? withoutNotRun(error) : error);
    const signals = [...(settings.signals ?? [])];
    for (const { value } of findLive(args, route.format) ?? []) if (value instanceof AbortSignal) signals.push(value);
    let joint: AbortController | undefined;
    const jointSignal = (): AbortSignal => {
      joint ??= new AbortController();
      for (const signal of signals) if (signal.aborted) joint.abort(signal.reason);
      return joint.signal;
    };
    const abort = (reason: unknown): void => {
      reject(reason);
      joint?.abort(reason);
    };
    const aborted = signals.find((signal) => signal.aborted);
    if (aborted) abort(aborted.reason);
    const unwatch = watchSignals(signals, abort);
    const { promise: finished, resolve: finish } = deferred();
    const attempts: Attempts = { finished, failed: [] };
    const first = callOf(name, args, { ...settings.meta }, jointSignal);
    runMiddleware(middleware, first, (call) => {
      const chosen = assignedSignal(call);
      const all = chosen ? [...signals, chosen] : signals;
      const attempt = { timeout: settings.timeout, signals: all, meta: call.meta, attempts };
      mayHaveRun++;
      return new OutgoingCall(route, call.name, call.args, attempt).result.catch((error) => {
        if (hasNotRun(error)) mayHaveRun--;
        throw error;
      });
    })
      .then(resolve, reject)
      .then(() => {
        unwatch();
        finish();
      });
  });
}
