import { type BigIntStats, fstatSync, lstatSync, readdirSync, readlinkSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { ignoringErrors } from "../ignoring-errors.ts";
import type { OpenFile } from "./open-file.ts";

// What became of an open log whose name now leads elsewhere. A reader may be allowed to read the log and nothing
// else, so looking at other names may fail.

/** How far a file's times may lag behind the clock. */
const CLOCK_TICK_MILLISECONDS = 20;

/** What Linux calls a file that is open and has been removed. */
const REMOVED_NAME = / \(deleted\)$|\/\.(nfs|fuse_hidden)[\da-f]+$/;

export function isSameFile(a: BigIntStats | undefined, b: BigIntStats): boolean {
  return a?.ino === b.ino && a.dev === b.dev;
}

/** Whether the file, which had `links` names, has been deleted or replaced, as opposed to renamed. */
export function isRemoved({ descriptor }: Pick<OpenFile, "descriptor">, links: bigint): boolean {
  // The count alone would miss a hard link that was made since we looked, and a file that NFS or FUSE has hidden.
  return fstatSync(descriptor, { bigint: true }).nlink < links || REMOVED_NAME.test(nameOnLinux(descriptor) ?? "");
}

/** The present name of a file that was renamed from `path`, if it can be found. */
export function newNameOf({ descriptor, stats }: OpenFile, path: string): string | undefined {
  const name = nameOnLinux(descriptor)?.replace(/ \(deleted\)$/, "");
  return name ?? filesIn(dirname(path)).find((each) => isSameFile(statsOf(each), stats));
}

/**
 * A file that seems to have been the log after `old` was, and that we never saw: there were two rotations between two
 * looks. Its name differs from the new name of `old` only in its numbers, and it was written later.
 *
 * @param lastSeen when `old` was last seen under the log's name
 */
export function missedFile(
  path: string,
  old: OpenFile,
  lastSeen: number,
  wasSeen: (stats: BigIntStats) => boolean,
): string | undefined {
  const rotated = newNameOf(old, path);
  if (rotated === undefined) return undefined;
  // Digits in the part that the log's own name has too tell this log from others, as in `shard2.cbor.1`.
  const kept = commonLength(basename(path), basename(rotated));
  const patternOf = (name: string): string => name.slice(0, kept) + name.slice(kept).replace(/\d+/g, "0");
  const pattern = patternOf(basename(rotated));
  const { mtimeNs } = fstatSync(old.descriptor, { bigint: true });
  return filesIn(dirname(rotated)).find((name) => {
    const stats = patternOf(basename(name)) === pattern ? statsOf(name) : undefined;
    if (!stats?.isFile() || stats.size === 0n || wasSeen(stats)) return false;
    return (
      stats.mtimeNs > mtimeNs || (stats.mtimeNs === mtimeNs && stats.mtimeMs >= lastSeen - CLOCK_TICK_MILLISECONDS)
    );
  });
}

function commonLength(a: string, b: string): number {
  let length = 0;
  while (length < a.length && a[length] === b[length]) length++;
  return length;
}

function nameOnLinux(descriptor: number): string | undefined {
  return ignoringErrors(() => readlinkSync(`/proc/self/fd/${descriptor}`));
}

function filesIn(folder: string): string[] {
  return ignoringErrors(() => readdirSync(folder))?.map((name) => join(folder, name)) ?? [];
}

function statsOf(path: string): BigIntStats | undefined {
  return ignoringErrors(() => lstatSync(path, { bigint: true }));
}
