import type { BigIntStats } from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { isMachineWide, tryKernelLock } from "./kernel-lock.ts";
import { LockFile } from "./lock-file.ts";

const MAX_PAUSE_MILLISECONDS = 8;
const RENEWAL_MILLISECONDS = 500;

/** The lock on a log, as its holder sees it. */
export interface Lock {
  /** Whether another writer has taken the lock over. Ask right before and right after each change to the log. */
  isLost(): boolean;
  /** Renews the lock from now on. Call it ahead of work that may take long. */
  keepAlive(): void;
  /** Ends the work under the lock, and returns whether the lock was held throughout. It saves a last `isLost`. */
  finish(): boolean;
}

/** A writer lost its lock at a moment that leaves the outcome in doubt, so trying again could do harm. */
export class LockLostError extends Error {
  readonly code = "ENOLCK";

  constructor(
    readonly path: string,
    consequence: string,
  ) {
    super(`ENOLCK: another writer changed '${path}' while this one was held up. ${consequence}`);
  }
}

/**
 * Waits until no writer is at work on a file that was opened as `path`. `newPath` is its name now, if that is known.
 *
 * @throws the signal's reason.
 */
export function waitForWriter(
  path: string,
  newPath: string | undefined,
  stats: BigIntStats,
  signal: AbortSignal,
): Promise<void> {
  // `flock` goes with the file, and a lock file stays in the old folder.
  return whileLocked((isMachineWide() && newPath) || path, stats, async () => {}, signal);
}

/** Runs `job` while no other process or thread appends to the file. It waits for as long as another holds the lock. */
export async function whileLocked<Result>(
  path: string,
  { dev, ino }: BigIntStats,
  job: (lock: Lock) => Promise<Result>,
  signal?: AbortSignal,
): Promise<Result> {
  const lockFile = new LockFile(join(dirname(path), `.freezethaw-${ino}.lock`));
  for (let tries = 1; ; tries++) {
    signal?.throwIfAborted();
    const attempt = await tryKernelLock(path, `${dev}-${ino}`);
    const release = typeof attempt === "function" ? attempt : undefined;
    let renewal: NodeJS.Timeout | undefined;
    try {
      if (attempt !== "busy" && ((release && isMachineWide()) || lockFile.tryTaking(release !== undefined))) {
        return await job({
          isLost: () => lockFile.isLost(),
          finish: () => lockFile.release(),
          keepAlive(): void {
            renewal ??= setInterval(() => lockFile.renew(), RENEWAL_MILLISECONDS);
          },
        });
      }
    } finally {
      clearInterval(renewal);
      lockFile.release();
      release?.();
    }
    await sleep(Math.random() * Math.min(tries, MAX_PAUSE_MILLISECONDS));
  }
}
