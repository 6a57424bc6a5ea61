import { type BigIntStats, closeSync, type FSWatcher, statSync, watch } from "node:fs";
import { basename, dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { realPath } from "@freezethaw/codec-kit/files";
import { type OpenFile, openIfPresent } from "./open-file.ts";
import { staleError } from "./pass.ts";
import { isRemoved, isSameFile, missedFile } from "./rotation.ts";

// Change events only cut a pause short. All that matters is found by looking, since some file systems send none.

const MIN_PAUSE_MILLISECONDS = 5;
const MAX_PAUSE_MILLISECONDS = 250;

/** A file that has been seen under the log's name. */
export interface FollowedFile extends OpenFile {
  /** Where it was, with symbolic links resolved. Its writers' lock is there. */
  readonly realPath: string;
}

/**
 * The files that a follower has yet to finish, oldest first. Each is opened as soon as it has the log's name, even
 * while the consumer is busy, so that rotations may run ahead of the consumer.
 */
export class FollowedFiles {
  readonly files: FollowedFile[] = [];
  /** Why the follower cannot go on after these files. */
  failure: { error: unknown } | undefined;
  /** What the newest file was like when it last had the log's name. */
  private named = { links: 0n, time: 0 };
  private isRenamed = false;
  private readonly seen = new Set<string>();
  private watcher: FSWatcher | undefined;
  private wake: (() => void) | undefined;
  private readonly timer = setInterval(() => this.look(), MAX_PAUSE_MILLISECONDS).unref();

  constructor(private readonly path: string) {
    this.watch();
    this.look();
  }

  /** Waits until `isReady`, which is asked after each change and each pause. */
  async until(isReady: () => boolean, signal: AbortSignal): Promise<void> {
    for (let pause = MIN_PAUSE_MILLISECONDS; ; pause = Math.min(2 * pause, MAX_PAUSE_MILLISECONDS)) {
      signal.throwIfAborted();
      this.look();
      if (isReady()) return;
      const controller = new AbortController();
      const wake = (): void => controller.abort();
      this.wake = wake;
      signal.addEventListener("abort", wake);
      await sleep(pause, undefined, { signal: controller.signal }).catch(() => {});
      signal.removeEventListener("abort", wake);
    }
  }

  /** Closes the oldest file. */
  shift(): void {
    closeSync(this.files.shift()!.descriptor);
  }

  close(): void {
    clearInterval(this.timer);
    this.watcher?.close();
    while (this.files.length > 0) this.shift();
  }

  /** Finds out which file has the log's name now. */
  private look(): void {
    try {
      while (this.failure === undefined && this.hasMoved()) this.watch();
    } catch (error) {
      this.failure = { error };
    }
  }

  private hasMoved(): boolean {
    const { path, isRenamed } = this;
    const newest = this.files.at(-1);
    const time = Date.now();
    const stats = statSync(path, { bigint: true, throwIfNoEntry: false });
    if (newest && isSameFile(stats, newest.stats)) {
      // A count of 0 is that of a file which was replaced during the call.
      this.named = { links: stats!.nlink || this.named.links, time };
      this.isRenamed = false;
      return isRenamed;
    }
    if (newest && !isRenamed) {
      if (isRemoved(newest, this.named.links)) throw staleError(path, "it has been rewritten or deleted");
      this.isRenamed = true;
      return true;
    }
    const file = stats && openIfPresent(path);
    if (file) this.add(file, time);
    return file !== undefined;
  }

  private add(file: OpenFile, time: number): void {
    const { path, seen } = this;
    const previous = this.files.at(-1);
    try {
      // It was renamed back just now.
      if (isSameFile(previous?.stats, file.stats)) return;
      // Where files have no time of birth, a new file that has an old one's inode would look like that one.
      if (file.stats.birthtimeNs > 0n && seen.has(keyOf(file.stats)))
        throw staleError(path, "an earlier file has taken its name again, and its records would be repeated");
      seen.add(keyOf(file.stats));
      const missed = previous && missedFile(path, previous, this.named.time, (stats) => seen.has(keyOf(stats)));
      if (missed) throw staleError(path, `it was rotated again before its records were read. They are in '${missed}'`);
      this.files.push({ ...file, realPath: realPath(path) });
      this.named = { links: file.stats.nlink || 1n, time };
      this.isRenamed = false;
    } finally {
      if (this.files.at(-1)?.descriptor !== file.descriptor) closeSync(file.descriptor);
    }
  }

  /** Watches the log, or while there is none, its folder. */
  private watch(): void {
    this.watcher?.close();
    const isMissing = this.files.length === 0 || this.isRenamed;
    const onEvent = (type: string, name: string | null): void => {
      if (isMissing && name !== null && name !== basename(this.path)) return;
      if (type === "rename") this.look();
      this.wake?.();
    };
    try {
      this.watcher = watch(isMissing ? dirname(this.path) : this.path, { persistent: false }, onEvent);
      this.watcher.on("error", () => {});
    } catch {
      // The system has no events here, or no room for another watcher.
    }
  }
}

/** The system may give a deleted file's inode to a new one. */
function keyOf({ ino, birthtimeNs }: BigIntStats): string {
  return `${ino} ${birthtimeNs}`;
}
