import { randomUUID } from "node:crypto";
import { constants, type FileHandle, open, unlink } from "node:fs/promises";
import { join } from "node:path";
import { writeAll } from "@freezethaw/codec-kit/files";

/** Linux's flag for a file that never has a name. Node does not list it. */
const O_TMPFILE = 0o2000_0000 | constants.O_DIRECTORY;
const PRIVATE = 0o600;

/**
 * The one temporary file of a builder. It has no name, so no other process can open it, and the system frees it
 * when this process closes it or dies.
 */
export class SpillFile {
  private handle: FileHandle | undefined;
  private size = 0;

  constructor(private readonly folder: string) {}

  /** Returns where the bytes start. Calls must not overlap. */
  async append(bytes: Uint8Array): Promise<number> {
    this.handle ??= await openNameless(this.folder);
    const start = this.size;
    await writeAll(this.handle, bytes, start);
    this.size += bytes.length;
    return start;
  }

  /** Fills `target` with the bytes from `start` on. */
  async read(target: Uint8Array, start: number): Promise<void> {
    for (let done = 0; done < target.length; ) {
      const { bytesRead } = await this.handle!.read(target, done, target.length - done, start + done);
      if (bytesRead === 0) throw new Error("The builder's temporary file is shorter than what was written to it");
      done += bytesRead;
    }
  }

  async close(): Promise<void> {
    await this.handle?.close();
  }
}

async function openNameless(folder: string): Promise<FileHandle> {
  if (process.platform === "linux") {
    try {
      return await open(folder, O_TMPFILE | constants.O_RDWR | constants.O_EXCL, PRIVATE);
    } catch {
      // Not every file system has it. Any other fault shows again below.
    }
  }
  const path = join(folder, `freezethaw-${randomUUID()}.tmp`);
  const handle = await open(path, "wx+", PRIVATE);
  await unlink(path);
  return handle;
}
