import { AsyncLocalStorage } from "node:async_hooks";

/** How long a job may stand still while a call that its own function made is waiting for it. */
const DEADLOCK_MILLISECONDS = 1000;

/** By real path: the last job in the queue of each file that has one. */
const lastJobs = new Map<string, Promise<unknown>>();
/** By real path: the jobs that are running a function of the user's. */
const callbacks = new Map<string, Callback>();

/**
 * Runs `job` after every earlier one on the same file has settled.
 *
 * @throws an Error with the code `EDEADLK`, and never runs `job`, if an earlier job seems to be waiting for this one.
 */
export function runInOrder<Result>(realPath: string, job: () => Promise<Result>): Promise<Result> {
  const callback = callbacks.get(realPath);
  if (!callback?.isCaller()) return enqueue(realPath, job);
  return new Promise((resolve, reject) => {
    let isWithdrawn = false;
    callback.onStandstill(() => {
      isWithdrawn = true;
      const message = `EDEADLK: the function that rewrites '${realPath}' seems to wait for a call that must wait for the rewrite. That call has done nothing. To add a record, yield it`;
      reject(Object.assign(new Error(message), { code: "EDEADLK", path: realPath }));
    });
    void enqueue(realPath, async () => {
      if (!isWithdrawn) await job().then(resolve, reject);
    });
  });
}

function enqueue<Result>(realPath: string, job: () => Promise<Result>): Promise<Result> {
  const result = (lastJobs.get(realPath) ?? Promise.resolve()).then(job, job);
  const forget = (): boolean => lastJobs.get(realPath) === result && lastJobs.delete(realPath);
  lastJobs.set(realPath, result);
  result.then(forget, forget);
  return result;
}

/** Whether more work may join the job that gives `result`, and still be in order. */
export function mayJoin(realPath: string, result: Promise<unknown>): boolean {
  return lastJobs.get(realPath) === result && !callbacks.get(realPath)?.isCaller();
}

/**
 * Runs the user's code as part of the file's present job. That code may start another job on the file, which comes
 * after this one, and so must not await it. `run` calls `onProgress` as it goes, to show that it is not doing so.
 */
export async function withCallback(realPath: string, run: (onProgress: () => void) => Promise<void>): Promise<void> {
  const callback = new Callback();
  callbacks.set(realPath, callback);
  try {
    await callback.run(run);
  } finally {
    callbacks.delete(realPath);
  }
}

/** A function of the user's that a job is running. */
class Callback {
  private readonly context = new AsyncLocalStorage<true>();
  private readonly listeners: (() => void)[] = [];
  private timer: NodeJS.Timeout | undefined;
  private progress = 0;

  async run(run: (onProgress: () => void) => Promise<void>): Promise<void> {
    try {
      await this.context.run(true, run, () => void this.progress++);
    } finally {
      clearInterval(this.timer);
      // Before Node 24, every promise is slower until then.
      this.context.disable();
    }
  }

  /** Whether the code that is running now was started by the function. */
  isCaller(): boolean {
    return this.context.getStore() === true;
  }

  /** Calls `listener` if the function stops making progress. */
  onStandstill(listener: () => void): void {
    if (this.listeners.push(listener) > 1) return;
    let seen = this.progress;
    this.timer = setInterval(() => {
      if (seen === this.progress) {
        clearInterval(this.timer);
        for (const each of this.listeners.splice(0)) each();
      }
      seen = this.progress;
    }, DEADLOCK_MILLISECONDS);
  }
}
