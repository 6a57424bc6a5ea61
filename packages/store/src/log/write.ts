import { dirname } from "node:path";
import { syncFolder } from "@freezethaw/codec-kit/files";
import { sizedMember } from "../gzip/layout.ts";
import { LINE_FEED } from "../records/lines.ts";
import { type Checkpoint, isValid, latestCheckpoint, saveCheckpoint } from "./checkpoints.ts";
import type { End } from "./find-end.ts";
import { type Lock, whileLocked } from "./lock.ts";
import { LogFile } from "./log-file.ts";
import type { LogSettings } from "./record-encoder.ts";
import { keepOrUndo, repair, type Write } from "./repair.ts";

/** Where a write has put its records. */
export interface Placement {
  readonly file: LogFile;
  readonly offset: number;
  /** The checkpoints at the start and the end of the records, where there are any. */
  readonly before: Checkpoint | undefined;
  readonly after: Checkpoint | undefined;
}

interface CheckedWrite extends Write {
  readonly before: Checkpoint | undefined;
  /** Where in the log the bytes end. */
  readonly end: number;
  /** Absent if another writer may have changed the log during the write. */
  readonly checkpoint: Checkpoint | undefined;
}

/**
 * Adds whole records to a log, after moving any torn end away. Then it calls `onWritten` while the file is still
 * open, and gives that function's result.
 */
export async function writeToLog<Result>(
  path: string,
  settings: LogSettings,
  records: Uint8Array,
  sync: boolean,
  onWritten: (placement: Placement) => Result,
): Promise<Result> {
  while (true) {
    const file = new LogFile(path, sync);
    try {
      const write = await tryWriting(file, settings, records);
      if (write === undefined) continue;
      const { end, before, checkpoint } = write;
      const result = onWritten({ file, offset: end - records.length, before, after: checkpoint });
      if (sync) await syncLog(file, checkpoint);
      return result;
    } finally {
      file.close();
    }
  }
}

/** Returns nothing if the records are not in the log, and the caller should open it again and retry. */
async function tryWriting(
  file: LogFile,
  settings: LogSettings,
  records: Uint8Array,
): Promise<CheckedWrite | undefined> {
  const { path, opened } = file;
  const earlier = await latestCheckpoint(file, settings);
  const write = await whileLocked(path, opened, (lock) => writeLocked(file, settings, records, earlier, lock));
  if (write === undefined || write.checkpoint !== undefined) return write;
  const end = await whileLocked(path, opened, (lock) => keepOrUndo(file, settings, write, lock));
  return end === undefined ? undefined : { ...write, end };
}

/** Writes nothing if the lock is lost first, or the file has lost its name. */
async function writeLocked(
  file: LogFile,
  settings: LogSettings,
  records: Uint8Array,
  earlier: Checkpoint | undefined,
  lock: Lock,
): Promise<CheckedWrite | undefined> {
  const before = file.statUnlessReplaced();
  if (before === undefined) return undefined;
  const known = earlier && isValid(earlier, file, before) ? earlier : undefined;
  const isUnchanged = known?.offset === Number(before.size);
  const end: End | undefined = isUnchanged
    ? { offset: known.offset }
    : await repair(file, settings, known?.offset ?? 0, lock);
  // A repair may take long enough for the log to be rotated.
  if (end === undefined || !(isUnchanged || file.statUnlessReplaced())) return undefined;
  const startsWithLineFeed = end.lacksLineFeed === true;
  const bytes = startsWithLineFeed ? Buffer.concat([await lineFeed(settings), records]) : records;
  if (lock.isLost()) return undefined;
  const length = file.append(bytes, end.offset, lock);
  const isComplete = length === bytes.length;
  const after = file.stat();
  const wasAlone = isComplete && Number(after.size) === end.offset + bytes.length && lock.finish();
  const checkpoint = wasAlone
    ? saveCheckpoint(file.path, settings, after, bytes, known?.isNameSynced === true)
    : undefined;
  return {
    bytes: bytes.subarray(0, length),
    isComplete,
    startsWithLineFeed,
    end: end.offset + length,
    before: isUnchanged && wasAlone ? known : undefined,
    checkpoint,
  };
}

async function syncLog(file: LogFile, checkpoint: Checkpoint | undefined): Promise<void> {
  await file.sync();
  // Whoever made the file may not have waited for the disk.
  if (!checkpoint?.isNameSynced) await syncFolder(dirname(file.path));
  if (checkpoint) checkpoint.isNameSynced = true;
}

function lineFeed({ isCompressed }: LogSettings): Uint8Array | Promise<Uint8Array> {
  return isCompressed ? sizedMember(Uint8Array.of(LINE_FEED)) : Uint8Array.of(LINE_FEED);
}
