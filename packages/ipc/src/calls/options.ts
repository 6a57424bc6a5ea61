import { applyOptions, FLAG, FUNCTION, type Rule, type Rules } from "@freezethaw/codec-kit/options";

/** A call, as `serving` and `calling` see it. They may change it before they pass it on. */
export interface Call {
  name: string;
  args: unknown[];
  /** Travels with the call, from `withOptions` and `calling` to `serving`. */
  meta: Record<string, unknown>;
  /** In `calling`, it aborts when one of the caller's signals does. In `serving`, it aborts when the caller gives up. */
  signal: AbortSignal;
}

/** Runs around a call. `next` goes on with the call, or with the one that it is given. */
export type Middleware = (call: Call, next: (call?: Call) => Promise<unknown>) => unknown;

/** The options of the side that calls. */
export interface CallOptions {
  /** Milliseconds until a call that has no result rejects with `TIMEOUT`, or `Infinity`. Default: 60,000. */
  timeout?: number | undefined;
  /** Runs around each call that goes out. The first of an array is the outermost. Default: none. */
  calling?: Middleware | readonly Middleware[] | undefined;
}

/** The options of the side that serves. */
export interface ServingOptions {
  /** How many calls run at once. Further ones wait. Default: 16,384. */
  maxCalls?: number | undefined;
  /** Runs around each call that comes in. The first of an array is the outermost. Default: none. */
  serving?: Middleware | readonly Middleware[] | undefined;
  /**
   * Is told of each incoming call that fails outside `serving`, such as one that cannot be decoded. The message names
   * the function. Default: one process warning for each channel.
   */
  onError?: ((error: Error) => void) | undefined;
}

/** The options of both sides. */
export interface PeerOptions {
  /** In milliseconds. A peer that stays silent for three of them is gone. Default: 0 (off) in `rpc`, and else 10,000. */
  heartbeat?: number | undefined;
  /** Whether errors are sent with their stacks. Default: on. */
  stacks?: boolean | undefined;
}

/** The options of `rpc`. */
export interface RpcOptions extends CallOptions, ServingOptions, PeerOptions {}

/** The options, checked and with every default filled in. */
export interface RpcSettings {
  readonly timeout: number;
  readonly maxCalls: number;
  readonly heartbeat: number;
  readonly stacks: boolean;
  readonly calling: readonly Middleware[];
  readonly serving: readonly Middleware[];
  readonly onError?: ServingOptions["onError"];
}

/** The names of the options that a caller has, and that a server has. */
export const CALL_OPTIONS = ["timeout", "calling", "heartbeat", "stacks"] as const;
export const SERVING_OPTIONS = ["maxCalls", "serving", "onError", "heartbeat", "stacks"] as const;
/** The default of `maxCalls`. */
export const DEFAULT_MAX_CALLS = 16_384;
/** The heartbeat wherever it is on by default. */
export const DEFAULT_HEARTBEAT = 10_000;

/** The rule for the option `timeout`. */
export const TIMEOUT: Rule = {
  expects: "a number of milliseconds above 0",
  accepts: (value) => typeof value === "number" && value > 0,
};

const MIDDLEWARE: Rule = {
  expects: "a function, or an array of functions",
  accepts: (value) => [value].flat().every((step) => typeof step === "function"),
};

const RULES: Rules<RpcOptions> = {
  timeout: TIMEOUT,
  maxCalls: {
    expects: "an integer from 1, or Infinity",
    accepts: (value) => value === Infinity || (Number.isInteger(value) && (value as number) > 0),
  },
  heartbeat: { expects: "a number of milliseconds, or 0", accepts: (value) => value === 0 || TIMEOUT.accepts(value) },
  stacks: FLAG,
  calling: MIDDLEWARE,
  serving: MIDDLEWARE,
  onError: FUNCTION,
};

/** @throws CodecError `OPTION` for an unknown option or a wrong value. */
export function rpcSettings(options: RpcOptions = {}, heartbeat = 0): RpcSettings {
  const defaults = { timeout: 60_000, maxCalls: DEFAULT_MAX_CALLS, heartbeat, stacks: true, calling: [], serving: [] };
  const settings = applyOptions<RpcSettings>(RULES, defaults, options);
  return { ...settings, calling: [settings.calling].flat(), serving: [settings.serving].flat() };
}
