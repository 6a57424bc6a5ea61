import { realpathSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";

/** The last job asked for on each file that has any under way. */
const lastJobs = new Map<string, Promise<unknown>>();

/** One name for a file, whichever links lead to it. It is found at once, so that jobs keep the order of their calls. */
function realName(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    const absolute = resolve(path);
    return dirname(absolute) === absolute ? absolute : join(realName(dirname(absolute)), basename(absolute));
  }
}

/** Runs `job` after every earlier one on the same file has settled. */
export function inTurn(path: string, job: (realPath: string) => Promise<void>): Promise<void> {
  const key = realName(path);
  const result = (lastJobs.get(key) ?? Promise.resolve()).then(() => job(key));
  const settled: Promise<unknown> = Promise.allSettled([result]).then(
    () => lastJobs.get(key) === settled && lastJobs.delete(key),
  );
  lastJobs.set(key, settled);
  return result;
}
