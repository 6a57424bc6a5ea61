import { randomBytes } from "node:crypto";
import type { Stats } from "node:fs";
import { access, constants, type FileHandle, open, readlink, realpath, rename, rm, stat } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

const PRIVATE = 0o600;

/**
 * A file that takes its place only when it is whole and on disk. Until then it has another name in the same folder,
 * and any earlier file stays as it was. A device or a pipe cannot be replaced, and is written directly.
 */
export class AtomicFile {
  private constructor(
    private readonly handle: FileHandle,
    private readonly target: string,
    /** Where the bytes are until `commit`. */
    readonly temporary: string | undefined,
    private readonly earlier: Pick<Stats, "mode"> & Partial<Stats>,
  ) {}

  static async create(path: string | URL): Promise<AtomicFile> {
    const given = typeof path === "string" ? path : fileURLToPath(path);
    const earlier = await stat(given).catch(unlessMissing);
    if (earlier && !earlier.isFile()) return new AtomicFile(await open(given, "w"), given, undefined, earlier);
    // A rename would not ask, but a file that is read-only is not ours to replace.
    if (earlier) await access(given, constants.W_OK);
    const target = await followLinks(given);
    const temporary = join(dirname(target), `.${basename(target).slice(0, 50)}.${randomBytes(6).toString("hex")}.tmp`);
    // A new file gets the mode that the system gives one, which is learnt while it is still empty.
    const handle = await open(temporary, "wx", earlier ? PRIVATE : 0o666);
    const file = new AtomicFile(handle, target, temporary, earlier ?? { mode: (await handle.stat()).mode });
    await handle.chmod(PRIVATE).catch(unlessForbidden);
    return file;
  }

  write(bytes: Uint8Array): Promise<void> {
    return writeAll(this.handle, bytes, null);
  }

  /** Puts the file in its place, with the mode and, where that is allowed, the owner of the one that it replaces. */
  async commit(): Promise<void> {
    const { handle, temporary, target, earlier } = this;
    if (temporary === undefined) return handle.close();
    if (earlier.uid !== undefined) await handle.chown(earlier.uid, earlier.gid!).catch(unlessForbidden);
    await handle.chmod(earlier.mode & 0o7777).catch(unlessForbidden);
    await handle.sync();
    await handle.close();
    await rename(temporary, target);
    await syncFolder(dirname(target));
  }

  /** Removes what was written, unless it has been committed. It never fails, so as not to hide why it was called. */
  async discard(): Promise<void> {
    await Promise.allSettled([this.handle.close()]);
    if (this.temporary !== undefined) await Promise.allSettled([rm(this.temporary, { force: true })]);
  }
}

/** Writes every byte, at `position` or else where the file stands. One call may write only some. */
export async function writeAll(handle: FileHandle, bytes: Uint8Array, position: number | null): Promise<void> {
  for (let done = 0; done < bytes.length; ) {
    done += (await handle.write(bytes, done, bytes.length - done, position === null ? null : position + done))
      .bytesWritten;
  }
}

/** Makes a new name in the folder last through a loss of power, on the systems that can. */
export async function syncFolder(path: string): Promise<void> {
  const folder = await open(path, "r").catch(unlessForbidden);
  try {
    await folder?.sync().catch(unlessForbidden);
  } finally {
    await folder?.close();
  }
}

/** The file that a path leads to, even if it does not exist yet. */
async function followLinks(path: string): Promise<string> {
  const existing = await realpath(path).catch(unlessMissing);
  if (existing !== undefined) return existing;
  const folder = await realpath(dirname(path));
  const link = await readlink(path).catch(unlessMissing);
  return link === undefined ? join(folder, basename(path)) : followLinks(resolve(folder, link));
}

function unlessMissing(error: NodeJS.ErrnoException): undefined {
  // `readlink` gives EINVAL if another writer has just made the file.
  if (error.code !== "ENOENT" && error.code !== "EINVAL") throw error;
  return undefined;
}

/** Some file systems have no modes or owners, and Windows cannot sync a folder. */
function unlessForbidden(error: NodeJS.ErrnoException): undefined {
  if (!["EPERM", "EACCES", "ENOTSUP", "ENOSYS", "EINVAL", "EISDIR"].includes(error.code!)) throw error;
  return undefined;
}
