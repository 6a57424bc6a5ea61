import { randomBytes } from "node:crypto";
import {
  type BigIntStats,
  closeSync,
  fdatasync,
  fstatSync,
  ftruncateSync,
  openSync,
  readSync,
  statSync,
  writeSync,
} from "node:fs";
import { open, unlink } from "node:fs/promises";
import { dirname } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { promisify } from "node:util";
import { maySync, readInto, siblingPath, syncFile, syncFolder, writeAll } from "@freezethaw/codec-kit/files";
import type { Chunks } from "../chunks.ts";
import { type Lock, LockLostError } from "./lock.ts";

const CHUNK_SIZE = 1 << 21;
/** A long read lets the event loop run after this many chunks. */
const CHUNKS_PER_TURN = 4;

/**
 * A log, open for one batch. Calls that only reach the system's cache are synchronous: they take a tenth of the time,
 * and the lock is then released within one turn of the event loop, so a busy process holds up no other.
 */
export class LogFile {
  /** The file as it was when it was opened. */
  readonly opened: BigIntStats;
  readonly descriptor: number;

  constructor(
    readonly path: string,
    willSync: boolean,
  ) {
    this.descriptor = openSync(path, willSync && !maySync() ? "as+" : "a+");
    try {
      this.opened = this.stat();
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** With bigints, since Windows's inode numbers are too large for a double. */
  stat(): BigIntStats {
    return fstatSync(this.descriptor, { bigint: true });
  }

  size(): number {
    return Number(this.stat().size);
  }

  /** Like `stat`, but returns nothing if the path now names another file, or none, as after a log is rotated. */
  statUnlessReplaced(): BigIntStats | undefined {
    const stats = statSync(this.path, { bigint: true, throwIfNoEntry: false });
    return stats?.ino === this.opened.ino ? stats : undefined;
  }

  read(start: number, length: number): Buffer {
    return readInto(Buffer.allocUnsafe(length), this.descriptor, start);
  }

  async *chunks(start: number, end: number): Chunks {
    for (let at = start, count = 1; at < end; at += CHUNK_SIZE, count++) {
      yield this.read(at, Math.min(CHUNK_SIZE, end - at));
      if (count % CHUNKS_PER_TURN === 0) await nextTurn();
    }
  }

  /**
   * Adds bytes to a file of `size` bytes, and returns how many: all, unless the system takes them in parts and the lock
   * is lost between two. If a write fails, as on a full disk, the part that was written is cut off.
   */
  append(bytes: Uint8Array, size: number, lock: Lock): number {
    let done = 0;
    try {
      do done += writeSync(this.descriptor, bytes, done);
      while (done < bytes.length && !lock.isLost());
    } catch (error) {
      try {
        if (done > 0) this.cut(size + done, size, lock);
      } catch (failure) {
        // After any other failure, the next append finds a tear.
        if (failure instanceof LockLostError) throw failure;
      }
      throw error;
    }
    return done;
  }

  /**
   * Where the system put the end of the last write. Node has no `lseek`, so this counts the bytes from the descriptor's
   * position to the end of the file. That moves the position, so ask only once.
   */
  endOfLastWrite(): number {
    const scratch = Buffer.allocUnsafe(CHUNK_SIZE);
    for (let following = 0; ; ) {
      const size = this.size();
      const count = readSync(this.descriptor, scratch, 0, scratch.length, null);
      if (count === 0) return size - following;
      following += count;
    }
  }

  /** Moves the bytes from `start` on to a file beside the log. If the log is not cut, no copy is left. */
  async moveTail(start: number, { size, mode }: BigIntStats, lock: Lock): Promise<void> {
    const path = siblingPath(this.path, (name) => `${name}.${start}-${randomBytes(4).toString("hex")}.torn`);
    const copy = await open(path, maySync() ? "wx" : "as", Number(mode) & 0o777);
    let isCut = false;
    try {
      for await (const chunk of this.chunks(start, Number(size))) await writeAll(copy, chunk, null);
      // The copy is on disk before the original goes.
      await syncFile(copy);
      await syncFolder(dirname(this.path));
      isCut = this.cut(Number(size), start, lock);
    } catch (error) {
      isCut = error instanceof LockLostError;
      throw error;
    } finally {
      await Promise.allSettled([copy.close()]);
      if (!isCut) await Promise.allSettled([unlink(path)]);
    }
  }

  /**
   * Shortens a file of `size` bytes to `length`. Returns false, and leaves the file alone, if it has another size or
   * name, or the lock is lost.
   *
   * @throws LockLostError if the file was cut, and the lock may have been lost just before.
   */
  cut(size: number, length: number, lock: Lock): boolean {
    // Windows cannot shorten a file through a descriptor that is open to append.
    const descriptor = openUnlessMissing(this.path);
    if (descriptor === undefined) return false;
    try {
      const stats = fstatSync(descriptor, { bigint: true });
      if (stats.ino !== this.opened.ino || Number(stats.size) !== size || lock.isLost()) return false;
      ftruncateSync(descriptor, length);
      if (!lock.isLost()) return true;
      throw new LockLostError(
        this.path,
        `This one cut it at offset ${length}, and may have removed the other's records`,
      );
    } finally {
      closeSync(descriptor);
    }
  }

  async sync(): Promise<void> {
    if (maySync()) await promisify(fdatasync)(this.descriptor);
  }

  close(): void {
    closeSync(this.descriptor);
  }
}

/** A log may be rotated while it is being repaired. */
function openUnlessMissing(path: string): number | undefined {
  try {
    return openSync(path, "r+");
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ENOENT") throw error;
    return undefined;
  }
}
