// Timers and turns of the event loop, with what Node offers where it is there.

/** What `setTimeout` and `setInterval` give. */
export type Timer = ReturnType<typeof setTimeout>;

/** The longest time that a timer can be set to. */
export const MAX_DELAY = 0x7fff_ffff;

/** A promise that has resolved, for whoever need not wait. */
export const NOW: Promise<void> = /* @__PURE__ */ Promise.resolve();

/** Runs `task` after this tick's microtasks. A tick that is asked for by a microtask runs after all of them. */
export function atEndOfTick(task: () => void): void {
  void NOW.then(typeof process === "object" && process.nextTick ? () => process.nextTick(task) : task);
}

/** Runs `task` once timers and input have had their turn. */
export function nextTurn(task: () => void): void {
  if (typeof setImmediate === "function") setImmediate(task);
  else setTimeout(task);
}

/** Lets the process end while `timer` is set. */
export function inBackground(timer: Timer): Timer {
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

/** Lets any number of loops sleep until something that they test may have changed. */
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

/** The same promise, whose rejection does not end the process if nobody awaits it. */
export function handled<Value>(promise: Promise<Value>): Promise<Value> {
  promise.catch(() => {});
  return promise;
}
