import type { BigIntStats } from "node:fs";
import { MAGIC } from "@freezethaw/cbor";
import { isGzip } from "../gzip/layout.ts";
import type { PlainPositions } from "../positions/positions.ts";
import { findEnd, ignoreCodecError } from "./find-end.ts";
import type { LogFile } from "./log-file.ts";
import type { LogSettings } from "./record-encoder.ts";

// CBOR and gzip cannot be read backwards. With checkpoints, a process reads a log through once, not at every append.

/** An offset up to which a log held whole records, and the means to tell whether it still does. */
export interface Checkpoint {
  readonly offset: number;
  readonly settings: LogSettings;
  readonly stats: BigIntStats;
  /** The bytes just before `offset`. */
  readonly lastBytes: Buffer;
  /** Whether the log's name is known to be on disk. */
  isNameSynced: boolean;
  /** Ready for the bytes at `offset`. It saves the next write two reads. */
  positions?: PlainPositions | undefined;
}

const MAX_CHECKPOINTS = 4096;
const FINGERPRINT_SIZE = 64;
/** When more than this is unread, it is read before the lock is taken, so that other writers can go on. */
const CATCH_UP_SIZE = 1 << 18;

/** By real path: the end of this process's last write. */
const checkpoints = new Map<string, Checkpoint>();

export function hasCheckpoint(path: string): boolean {
  return checkpoints.has(path);
}

/** Remembers that a write of `bytes` has left the log whole, with these `stats`. */
export function saveCheckpoint(
  path: string,
  settings: LogSettings,
  stats: BigIntStats,
  bytes: Uint8Array,
  isNameSynced: boolean,
): Checkpoint {
  const lastBytes = Buffer.from(bytes.subarray(-FINGERPRINT_SIZE));
  const checkpoint = { offset: Number(stats.size), settings, stats, lastBytes, isNameSynced };
  // The Map's order makes the first entry the one that was used longest ago.
  checkpoints.delete(path);
  checkpoints.set(path, checkpoint);
  if (checkpoints.size > MAX_CHECKPOINTS) checkpoints.delete(checkpoints.keys().next().value!);
  return checkpoint;
}

/** The furthest checkpoint that can be had without the lock. Once the lock is taken, check it with `isValid`. */
export async function latestCheckpoint(file: LogFile, settings: LogSettings): Promise<Checkpoint | undefined> {
  const stats = file.opened;
  const saved = checkpoints.get(file.path);
  const isSameKind =
    saved?.settings.format === settings.format && saved.settings.isCompressed === settings.isCompressed;
  const checkpoint = isSameKind ? saved : undefined;
  const size = Number(stats.size);
  // Of plain NDJSON, only the last line is ever read.
  if (size <= CATCH_UP_SIZE || (settings.format === "json" && !settings.isCompressed)) return checkpoint;
  const valid = checkpoint && (size === checkpoint.offset || isValid(checkpoint, file, stats)) ? checkpoint : undefined;
  if (size - (valid?.offset ?? 0) <= CATCH_UP_SIZE) return valid;
  return (await catchUp(file, settings, valid)) ?? valid;
}

/** Whether the log is the same file as at the checkpoint, and has only been added to. */
export function isValid({ offset, stats, lastBytes }: Checkpoint, file: LogFile, now: BigIntStats): boolean {
  const size = Number(now.size);
  if (now.ino !== stats.ino || size < offset || (size === offset && now.mtimeNs !== stats.mtimeNs)) return false;
  return file.read(offset - lastBytes.length, lastBytes.length).equals(lastBytes);
}

/**
 * Reads on from a checkpoint to a later one. Without the lock a fault proves nothing, so it is left to be found again.
 */
async function catchUp(
  file: LogFile,
  settings: LogSettings,
  from: Checkpoint | undefined,
): Promise<Checkpoint | undefined> {
  const stats = file.opened;
  const end = await findEnd(file, settings, from?.offset ?? 0, Number(stats.size)).catch(ignoreCodecError);
  if (end === undefined || end.lacksLineFeed || end.offset < FINGERPRINT_SIZE) return undefined;
  const around = file.read(end.offset - FINGERPRINT_SIZE, FINGERPRINT_SIZE + MAGIC.length);
  const [lastBytes, next] = [around.subarray(0, FINGERPRINT_SIZE), around.subarray(FINGERPRINT_SIZE)];
  // If another writer repaired the log meanwhile, we may have read a mix of old and new bytes, and ended inside a
  // record.
  const now = file.stat();
  const isUnchanged = now.size === stats.size && now.mtimeNs === stats.mtimeNs;
  if (!isUnchanged && !(settings.isCompressed ? isGzip(next) : next.equals(MAGIC))) return undefined;
  return { offset: end.offset, settings, stats, lastBytes, isNameSynced: from?.isNameSynced === true };
}
