import { randomBytes } from "node:crypto";
import { fsync, type Stats } from "node:fs";
import { access, chmod, chown, constants, type FileHandle, open, rename, stat, unlink } from "node:fs/promises";
import { basename, dirname, sep } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { writeAll, writeToDescriptor } from "./io.ts";
import { descriptorOf, realPath } from "./links.ts";

const PRIVATE = 0o600;
const SAME_OWNER = -1;
/** What Windows says while a reader, an indexer or a virus scanner has the file open. */
const BUSY = ["EPERM", "EACCES", "EBUSY"];
/** The pauses between tries double up to this, and come to about a second. */
const LAST_PAUSE_MILLISECONDS = 512;

/** A file that gets its name only when it is whole and on disk. Until then, any earlier file stays as it was. */
export interface AtomicFile {
  /** Where the bytes are until `commit`, unless they are written directly. */
  readonly temporary?: string;
  write(bytes: Uint8Array): Promise<void>;
  /**
   * Renames the file into place. It gets the old file's mode, and its owner and group too where that is allowed. `check`
   * runs just before the rename, and may throw to prevent it.
   */
  commit(check?: () => void): Promise<void>;
  /**
   * Removes what was written, unless it has been committed. It never fails, so it cannot hide the error that led to it.
   */
  discard(): Promise<void>;
}

/**
 * Starts a file for `path`. A device, a pipe or an open descriptor cannot be replaced, and is written directly. The
 * temporary file's name starts with `prefix`, or else with a dot and the file's own name.
 */
export async function createAtomicFile(path: string | URL, prefix?: string): Promise<AtomicFile> {
  const given = typeof path === "string" ? path : fileURLToPath(path);
  const existing = await stat(given).catch(ignoreMissing);
  const descriptor = existing?.isFile() || existing?.isSocket() ? descriptorOf(given) : undefined;
  if (descriptor !== undefined) return descriptorFile(descriptor);
  if (existing && !existing.isFile()) return directFile(await open(given, "w"));
  // A rename would replace a read-only file, so check for one.
  if (existing) await access(given, constants.W_OK);
  // A name that ends in a separator is a folder's. Opening it gives the system's own error.
  return given.endsWith(sep) ? directFile(await open(given, "w")) : replacement(realPath(given), existing, prefix);
}

/** Makes `bytes` the content of `path`, through `createAtomicFile`. */
export async function writeWholeFile(path: string, bytes: Uint8Array): Promise<void> {
  const file = await createAtomicFile(path);
  try {
    await file.write(bytes);
    await file.commit();
  } catch (error) {
    await file.discard();
    throw error;
  }
}

function directFile(handle: FileHandle): AtomicFile {
  return {
    write: (bytes) => writeAll(handle, bytes, null),
    commit: () => handle.close(),
    discard: () => handle.close().catch(() => {}),
  };
}

/**
 * Opening the descriptor's name again would lose its position, such as that of a shell's `>>`, and fails for a socket.
 */
function descriptorFile(descriptor: number): AtomicFile {
  return { write: (bytes) => writeToDescriptor(descriptor, bytes), commit: async () => {}, discard: async () => {} };
}

async function replacement(target: string, existing: Stats | undefined, prefix?: string): Promise<AtomicFile> {
  const temporary = siblingPath(target, (name) => `${prefix ?? `.${name}`}.${randomBytes(6).toString("hex")}.tmp`);
  const { O_WRONLY, O_CREAT, O_EXCL, O_SYNC } = constants;
  const flags = O_WRONLY | O_CREAT | O_EXCL | (maySync() ? 0 : O_SYNC);
  const handle = await open(temporary, flags, existing ? PRIVATE : 0o666);
  const setMode = (mode: number): Promise<void> =>
    handle
      .chmod(mode)
      .catch(ifDenied(() => chmod(temporary, mode)))
      .catch(ignoreUnsupported);
  const changeOwner = (uid: number, gid: number): Promise<void> =>
    handle.chown(uid, gid).catch(ifDenied(() => chown(temporary, uid, gid)));
  // One who may not give the file away may still keep its group, through which others have been writing to it.
  const setOwner = ({ uid, gid }: Stats): Promise<void> =>
    changeOwner(uid, gid)
      .catch(() => changeOwner(SAME_OWNER, gid))
      .catch(ignoreUnsupported);
  const discard = async (): Promise<void> => {
    await Promise.allSettled([handle.close()]);
    await Promise.allSettled([unlink(temporary)]);
  };
  try {
    // A new file ends up with the system's default mode. Note that mode, and keep the file private until the commit.
    const { mode } = existing ?? (await handle.stat());
    await setMode(PRIVATE);
    const commit = async (check?: () => void): Promise<void> => {
      if (existing) await setOwner(existing);
      await setMode(mode & 0o7777);
      await syncFile(handle);
      await handle.close();
      await renameWithRetries(temporary, target, check);
      await syncFolder(dirname(target));
    };
    return { temporary, write: (bytes) => writeAll(handle, bytes, null), commit, discard };
  } catch (error) {
    await discard();
    throw error;
  }
}

async function renameWithRetries(from: string, to: string, check?: () => void): Promise<void> {
  for (let pause = 1; ; pause *= 2) {
    check?.();
    try {
      return await rename(from, to);
    } catch (error) {
      if (pause > LAST_PAUSE_MILLISECONDS || !BUSY.includes((error as NodeJS.ErrnoException).code!)) throw error;
      await sleep(pause);
    }
  }
}

/** A path in the folder of `path`. `nameFrom` gets the name of `path`, shortened to leave room for 50 more bytes. */
export function siblingPath(path: string, nameFrom: (name: string) => string): string {
  const name = [...basename(path)].slice(0, 50).join("");
  return `${dirname(path)}${sep}${nameFrom(name)}`;
}

/** Waits until the file is on disk. It uses the descriptor, since Yarn's Plug'n'Play gives handles that cannot sync. */
export async function syncFile({ fd }: FileHandle): Promise<void> {
  if (maySync()) await promisify(fsync)(fd);
}

/** Makes a new name in the folder last through a loss of power, on the systems that can. */
export async function syncFolder(path: string): Promise<void> {
  const folder = await open(path, "r").catch(ignoreUnsupported);
  if (folder === undefined) return;
  try {
    // Some versions of the permission model still let a handle sync itself.
    await (maySync() ? syncFile(folder) : folder.sync()).catch(ignoreUnsupported);
  } finally {
    await folder.close();
  }
}

/** Node's permission model has no `fsync`. Under it, we open files so that each write waits for the disk. */
export function maySync(): boolean {
  return process.permission === undefined;
}

/** Node's permission model refuses some calls on a descriptor, and wants them made with a path that it can check. */
function ifDenied(byPath: () => Promise<void>): (error: NodeJS.ErrnoException) => Promise<void> {
  return (error) => (error.code === "ERR_ACCESS_DENIED" ? byPath() : Promise.reject(error));
}

function ignoreMissing(error: NodeJS.ErrnoException): undefined {
  if (error.code !== "ENOENT") throw error;
  return undefined;
}

/** Some file systems have no modes or owners, Windows cannot sync a folder, and we may not be allowed to read one. */
function ignoreUnsupported(error: NodeJS.ErrnoException): undefined {
  const codes = ["EPERM", "EACCES", "ENOTSUP", "ENOSYS", "EINVAL", "EISDIR", "ERR_ACCESS_DENIED"];
  if (!codes.includes(error.code!)) throw error;
  return undefined;
}
