import { setTimeout as sleep } from "node:timers/promises";
import { isRemoved } from "../reading/rotation.ts";
import { type End, findEnd, ignoreCodecError } from "./find-end.ts";
import { type Lock, LockLostError } from "./lock.ts";
import type { LogFile } from "./log-file.ts";
import type { LogSettings } from "./record-encoder.ts";

/** How long a torn end must stay as it is, in case a program that takes no lock is still writing it. */
const SETTLING_MILLISECONDS = 50;

/**
 * Moves any torn end out of a log that is whole up to `start`, and returns the log's end. Returns nothing if the lock
 * is lost, or the file has lost its name.
 *
 * @throws CodecError if the log cannot be added to.
 */
export async function repair(
  file: LogFile,
  settings: LogSettings,
  start: number,
  lock: Lock,
): Promise<End | undefined> {
  lock.keepAlive();
  if (start > 0) {
    const size = file.size();
    const end = await findEnd(file, settings, start, size).catch(ignoreCodecError);
    if (end?.offset === size) return end;
  }
  // Only a read of the whole log, under the lock, is reason enough to cut or to refuse.
  for (let stats = file.statUnlessReplaced(); stats && !lock.isLost(); stats = file.statUnlessReplaced()) {
    const end = await findEnd(file, settings, 0, Number(stats.size)).catch((error) =>
      lock.isLost() ? undefined : Promise.reject(error),
    );
    if (end === undefined || end.offset === Number(stats.size)) return end;
    await sleep(SETTLING_MILLISECONDS);
    if (file.stat().size !== stats.size) continue;
    await file.moveTail(end.offset, stats, lock);
    if (file.size() === end.offset) return end;
  }
  return undefined;
}

/** The bytes that a writer has added to a log. */
export interface Write {
  readonly bytes: Uint8Array;
  /** Whether they are all that it had to add. */
  readonly isComplete: boolean;
  /** Whether they start with the line feed that the log's last record lacked. */
  readonly startsWithLineFeed: boolean;
}

/**
 * Finds out what became of a write during which another writer may have changed the log. Returns where it ends, if its
 * records can be read. Returns nothing if it landed behind a torn record and has now been cut off, so that it can be
 * made again.
 *
 * @throws LockLostError if neither holds.
 */
export async function keepOrUndo(
  file: LogFile,
  settings: LogSettings,
  write: Write,
  lock: Lock,
): Promise<number | undefined> {
  lock.keepAlive();
  const { bytes } = write;
  const end = file.endOfLastWrite();
  const start = end - bytes.length;
  // If a rewrite has replaced the file, nothing shows whether it read these records first.
  const isReplaced = !file.statUnlessReplaced() && isRemoved(file, file.opened.nlink);
  if (!isReplaced && start >= 0 && file.read(start, bytes.length).equals(bytes)) {
    const before = await findEnd(file, settings, 0, start).catch(ignoreCodecError);
    const followsWholeRecord = before?.offset === start && (write.startsWithLineFeed || !before.lacksLineFeed);
    if (followsWholeRecord && write.isComplete) return end;
    if (!followsWholeRecord && file.cut(end, start, lock)) return undefined;
  }
  throw new LockLostError(file.path, "This one's records may not be readable");
}
