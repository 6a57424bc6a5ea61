import { Worker } from "node:worker_threads";
import { onTestFinished } from "vitest";
import { Order, Slot } from "./protocol.js";

/** Stands for a process that uses the store. It runs one of `jobs.js`, and makes no call until it is given a turn. */
export class Actor {
  /** The step that it is about to take, such as `"ftruncate"` or one of `Step`. It has none once its job is over. */
  next = undefined;
  #shared = new Int32Array(new SharedArrayBuffer(8));
  #worker;
  #onEvent;
  #turn;

  /** The thread lasts until the test ends. `machine` is as `system.js` describes. */
  constructor(name, checkout, machine) {
    this.name = name;
    const workerData = { checkout, machine, shared: this.#shared };
    // A follower warns each time that it leaves a torn file, which happens in many orders.
    const execArgv = ["--no-warnings"];
    this.#worker = new Worker(new URL("thread.js", import.meta.url), { workerData, execArgv });
    this.#worker.on("error", (error) => this.#turn.reject(error));
    this.#worker.on("message", ({ event, step }) => {
      if (event) return this.#onEvent({ actor: name, ...event });
      this.next = step;
      this.#turn.resolve();
    });
    onTestFinished(() => this.#worker.terminate());
  }

  /** Runs a job up to its first step. */
  start(job, onEvent) {
    this.#onEvent = onEvent;
    return this.#run(() => this.#worker.postMessage(job));
  }

  /** Takes one step, and runs up to the next. */
  step() {
    return this.#order(Order.Go);
  }

  /** Ends the job where it stands, as SIGKILL would. */
  async kill() {
    if (this.next !== undefined) await this.#order(Order.Die);
  }

  passTime(milliseconds) {
    Atomics.add(this.#shared, Slot.Clock, milliseconds);
  }

  #order(order) {
    return this.#run(() => {
      Atomics.store(this.#shared, Slot.Order, order);
      Atomics.notify(this.#shared, Slot.Order);
    });
  }

  #run(wake) {
    return new Promise((resolve, reject) => {
      this.#turn = { resolve, reject };
      wake();
    });
  }
}
