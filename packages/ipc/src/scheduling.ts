// Timers and turns of the event loop. Node's own functions are used where they exist.

/** What `setTimeout` and `setInterval` give. */
export type Timer = ReturnType<typeof setTimeout>;

/** The longest time that a timer can be set to. */
export const MAX_DELAY = 0x7fff_ffff;

/** A resolved promise, for callers that need not wait. */
export const RESOLVED: Promise<void> = /* @__PURE__ */ Promise.resolve();

/** Runs `task` after this tick's microtasks. In Node, `nextTick` called from a microtask waits for all the others. */
export function atEndOfTick(task: () => void): void {
  void RESOLVED.then(typeof process === "object" && process.nextTick ? () => process.nextTick(task) : task);
}

/** Runs `task` once timers and input have had their turn. */
export function nextTurn(task: () => void): void {
  if (typeof setImmediate === "function") setImmediate(task);
  else setTimeout(task);
}

/** Like `setTimeout`, but a delay that no timer can have, such as `Infinity`, never ends. */
export function startTimer(milliseconds: number, task: () => void): Timer | undefined {
  return milliseconds <= MAX_DELAY ? setTimeout(task, milliseconds) : undefined;
}

/** The most milliseconds that `afterPendingInput` adds to a timeout. */
const MAX_CATCH_UP = 100;

/**
 * Runs `task` for a timer that was set to `due`, by `performance.now`. A thread that has been busy runs its timers
 * before it reads its input. So the input first gets a turn, and as much time as the timer was late.
 */
export function afterPendingInput(due: number, task: () => void): void {
  const delay = Math.min(performance.now() - due, MAX_CATCH_UP);
  if (delay < 2) nextTurn(task);
  else setTimeout(nextTurn, delay, task);
}

/** Lets the process end while `timer` is set. */
export function unref(timer: Timer): Timer {
  timer.unref?.();
  return timer;
}

/** A promise, and the functions that settle it. */
export interface Deferred<Value = void> {
  readonly promise: Promise<Value>;
  resolve(value: Value): void;
  reject(error: unknown): void;
}

/** `Promise.withResolvers`, which Node 20 lacks. */
export function deferred<Value = void>(): Deferred<Value> {
  let resolve!: (value: Value) => void;
  let reject!: (error: unknown) => void;
  const promise = new Promise<Value>((yes, no) => {
    resolve = yes;
    reject = no;
  });
  return { promise, resolve, reject };
}

/** A condition variable: loops wait on it, and test their own condition again after each `wake`. */
export class Condition {
  private change: Deferred | undefined;

  /** Resolves at the next `wake`. */
  wait(): Promise<void> {
    this.change ??= deferred();
    return this.change.promise;
  }

  wake(): void {
    this.change?.resolve();
    this.change = undefined;
  }
}

/** Returns `promise`, marked so that its rejection does not end the process if nobody awaits it. */
export function markHandled<Value>(promise: Promise<Value>): Promise<Value> {
  promise.catch(() => {});
  return promise;
}
