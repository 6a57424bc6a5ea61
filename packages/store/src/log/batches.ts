import { statSync } from "node:fs";
import { setImmediate as nextTurn } from "node:timers/promises";
import { descriptorOf, realPath, writeWholeFile } from "@freezethaw/codec-kit/files";
import { mayJoin, runInOrder } from "../file-queue.ts";
import { notFileError } from "../reading/open-file.ts";
import { hasCheckpoint } from "./checkpoints.ts";
import { pack, positionsOf } from "./pack.ts";
import type { LogSettings } from "./record-encoder.ts";
import { writeToLog } from "./write.ts";

/** A record that would take a batch past this size starts a new one. That bounds how long a write holds the lock. */
const MAX_BATCH_SIZE = 1 << 22;

/** Records that will share one write and one sync. */
interface Batch {
  readonly settings: LogSettings;
  readonly records: Uint8Array[];
  size: number;
  sync: boolean;
  needsPositions: boolean;
  /** Gives each record's position, if any caller needs one. */
  readonly written: Promise<string[] | undefined>;
}

/** The last batch of each file, until its write begins. */
const waiting = new Map<string, Batch>();
/**
 * The last name and its real path, kept until the caller yields. Without it, an overlapped append takes four times as
 * long.
 */
let resolved: { name: string; path: string } | undefined;

/** Resolves once the record is in the file, after those that were given earlier. */
export function enqueue(name: string, settings: LogSettings, record: Uint8Array, sync: boolean): Promise<unknown> {
  return addToBatch(name, settings, record, sync).written;
}

/** Like `enqueue`, and gives the record's position. */
export function enqueueForPosition(
  name: string,
  settings: LogSettings,
  record: Uint8Array,
  sync: boolean,
): Promise<string> {
  const batch = addToBatch(name, settings, record, sync);
  const index = batch.records.length - 1;
  batch.needsPositions = true;
  return batch.written.then((positions) => positions![index]!);
}

function addToBatch(name: string, settings: LogSettings, record: Uint8Array, sync: boolean): Batch {
  const path = pathFor(name);
  let batch = waiting.get(path);
  if (!batch || !mayJoin(path, batch.written) || !canJoin(batch, settings, record)) {
    batch = newBatch(name, path, settings);
    waiting.set(path, batch);
  }
  batch.records.push(record);
  batch.size += record.length;
  batch.sync ||= sync;
  return batch;
}

function pathFor(name: string): string {
  if (resolved?.name === name) return resolved.path;
  resolved = { name, path: realPath(name) };
  void Promise.resolve().then(() => {
    resolved = undefined;
  });
  return resolved.path;
}

function canJoin(batch: Batch, settings: LogSettings, record: Uint8Array): boolean {
  const isSame = (name: string): boolean =>
    batch.settings[name as keyof LogSettings] === settings[name as keyof LogSettings];
  return (
    batch.size + record.length <= MAX_BATCH_SIZE && (batch.settings === settings || Object.keys(settings).every(isSame))
  );
}

function newBatch(name: string, path: string, settings: LogSettings): Batch {
  const written = runInOrder(path, async () => {
    // Waiting lets more records join the batch, and keeps a loop of appends from starving timers and sockets.
    await nextTurn();
    if (waiting.get(path) === batch) waiting.delete(path);
    const packed = await pack(batch.records, settings);
    if (hasCheckpoint(path) || !isStream(name)) {
      return await writeToLog(path, settings, packed.bytes, batch.sync, (placement) =>
        batch.needsPositions ? positionsOf(packed, settings, placement) : undefined,
      );
    }
    if (batch.needsPositions) throw notFileError(name);
    await writeWholeFile(name, packed.bytes);
    return undefined;
  });
  const batch: Batch = { settings, records: [], size: 0, sync: false, needsPositions: false, written };
  return batch;
}

/** Whether the name leads to something that can only be written to: a pipe, a socket, a terminal or a deleted file. */
function isStream(name: string): boolean {
  const stats = statSync(name, { bigint: true, throwIfNoEntry: false });
  if (stats === undefined) return false;
  if (stats.isFile()) return stats.nlink === 0n && descriptorOf(name) !== undefined;
  return stats.isFIFO() || stats.isSocket() || stats.isCharacterDevice();
}
