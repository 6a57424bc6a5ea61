import type { BigIntStats } from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { isMachineWide, tryKernelLock } from "./kernel-lock.ts";
import { Lease } from "./lease.ts";

const MAX_PAUSE_MILLISECONDS = 8;
const RENEWAL_MILLISECONDS = 500;

/**
 * Runs `job` while no other process or thread appends to the file. It waits for as long as a living one has the lock.
 * A job that may take long calls `keepAlive` first.
 */
export async function whileLocked<Result>(
  path: string,
  { dev, ino }: BigIntStats,
  job: (keepAlive: () => void) => Promise<Result>,
): Promise<Result> {
  const lease = new Lease(join(dirname(path), `.freezethaw-${ino}.lock`));
  for (let tries = 1; ; tries++) {
    const attempt = await tryKernelLock(path, `${dev}-${ino}`);
    const release = typeof attempt === "function" ? attempt : undefined;
    let renewal: NodeJS.Timeout | undefined;
    try {
      if (attempt !== "busy" && ((release && isMachineWide()) || lease.tryTaking(release !== undefined))) {
        return await job(() => {
          renewal ??= setInterval(() => lease.renew(), RENEWAL_MILLISECONDS);
        });
      }
    } finally {
      clearInterval(renewal);
      lease.release();
      release?.();
    }
    await sleep(Math.random() * Math.min(tries, MAX_PAUSE_MILLISECONDS));
  }
}
