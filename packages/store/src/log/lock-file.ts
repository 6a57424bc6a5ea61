import { randomUUID } from "node:crypto";
import {
  closeSync,
  lstatSync,
  lutimesSync,
  openSync,
  readFileSync,
  readlinkSync,
  symlinkSync,
  unlinkSync,
  writeFileSync,
} from "node:fs";
import { hostname } from "node:os";
import { ignoringErrors } from "../ignoring-errors.ts";

/**
 * Another writer takes over a lock file that has not been renewed for this long. It usually exists for microseconds.
 */
const EXPIRY_MILLISECONDS = 5000;
/** Short, since ext4 keeps a link's content in its inode only below 60 bytes. */
const TOKEN_LENGTH = 8;
const UNKNOWN = "unknown";

let ownScope: string | undefined;

/** A name for the processes that can see each other's kernel locks: the host, and its network namespace. */
function kernelLockScope(): string {
  try {
    ownScope ??= `${hostname()} ${/\d+/.exec(readlinkSync("/proc/self/ns/net"))}`;
  } catch {
    ownScope = UNKNOWN;
  }
  return ownScope;
}

/**
 * A file beside the log, which keeps out writers that cannot see our kernel lock, such as those in another container.
 * It holds the owner's scope and a random token. It is a symbolic link, since one call makes a link with its content.
 */
export class LockFile {
  /** Set while we have a lock file, or had one that was taken over. */
  private token: string | undefined;
  /** The other writer's lock file that we are waiting for, and since when it has been unchanged. */
  private awaited: { stamp: string; since: number } | undefined;

  constructor(private readonly path: string) {}

  /** Whether we may write. In a folder where we cannot make or remove files, we write without a lock file. */
  tryTaking(hasKernelLock: boolean): boolean {
    const scope = hasKernelLock ? kernelLockScope() : UNKNOWN;
    if (this.create(scope)) return true;
    if (!this.isAbandoned(scope)) return false;
    try {
      // Not `rmSync`, which in Node 24.12 and 25.2 skips a dangling link.
      unlinkSync(this.path);
    } catch (error) {
      if (codeOf(error) !== "ENOENT") return true;
    }
    return this.create(scope);
  }

  /** Whether another writer has taken the lock over, as one does if this process is stopped for long enough. */
  isLost(): boolean {
    try {
      return this.token !== undefined && !this.read().endsWith(this.token);
    } catch (error) {
      // We may be allowed to make a file, and not to read it.
      return codeOf(error) === "ENOENT";
    }
  }

  /** Shows the other writers that a long job is still running. */
  renew(): void {
    const now = new Date();
    if (this.token !== undefined && !this.isLost()) ignoringErrors(() => lutimesSync(this.path, now, now));
  }

  /** Removes the lock file, unless another writer has taken it over. Returns false in that case. */
  release(): boolean {
    const isLost = this.isLost();
    if (this.token !== undefined && !isLost) ignoringErrors(() => unlinkSync(this.path));
    this.token = undefined;
    return !isLost;
  }

  /** Returns false if another writer has the lock file. */
  private create(scope: string): boolean {
    const token = randomUUID().slice(0, TOKEN_LENGTH);
    // Some file systems have no links, and Node's permission model forbids them.
    for (const make of [symlinkSync, createPlainFile]) {
      try {
        make(`${scope} ${token}`, this.path);
        this.token = token;
        break;
      } catch (error) {
        if (codeOf(error) === "EEXIST") return false;
      }
    }
    return true;
  }

  private read(): string {
    try {
      return readlinkSync(this.path);
    } catch (error) {
      if (codeOf(error) === "ENOENT") throw error;
      return readFileSync(this.path, "utf8");
    }
  }

  private isAbandoned(scope: string): boolean {
    // A living owner in our own scope would have the kernel lock, and we have that. Version 0.2 writes no token.
    if (scope !== UNKNOWN && `${ignoringErrors(() => this.read())} `.startsWith(`${scope} `)) return true;
    const stats = lstatSync(this.path, { bigint: true, throwIfNoEntry: false });
    const stamp = `${stats?.ino} ${stats?.ctimeNs}`;
    if (stats === undefined || this.awaited?.stamp !== stamp) this.awaited = { stamp, since: performance.now() };
    return performance.now() - this.awaited.since > EXPIRY_MILLISECONDS;
  }
}

/** A full disk may have room for the file and not for its content. The empty file would hold up every writer. */
function createPlainFile(content: string, path: string): void {
  const descriptor = openSync(path, "wx");
  try {
    writeFileSync(descriptor, content);
  } catch (error) {
    unlinkSync(path);
    throw error;
  } finally {
    closeSync(descriptor);
  }
}

function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException).code;
}
