import { readdir, unlink } from "node:fs/promises";
import { dirname, join } from "node:path";
import { type AtomicFile, createAtomicFile, realPath } from "@freezethaw/codec-kit/files";
import { CodecError } from "@freezethaw/types-serialiser";
import { DamagedRange } from "../damage.ts";
import { runInOrder, withCallback } from "../file-queue.ts";
import { type LogSource, readPass } from "../reading/pass.ts";
import { isTruncation } from "../records/lines.ts";
import { checkKind, findEnd } from "./find-end.ts";
import { type Lock, LockLostError, whileLocked } from "./lock.ts";
import { LogFile } from "./log-file.ts";
import { pack } from "./pack.ts";
import type { LogSettings, RecordEncoder } from "./record-encoder.ts";
import { repair } from "./repair.ts";
import { writeToLog } from "./write.ts";

/** New records are gathered up to this size, and then written. */
const WRITE_SIZE = 1 << 18;

type Values = AsyncIterable<unknown> | Iterable<unknown>;

/** Gets the values of a log, which can be read once, and gives those that take their place. */
export type Rewriter<Value = unknown> = (values: AsyncIterable<Value>) => Values | Promise<Values>;

/** Replaces a log with what `rewriter` makes of it, under the writers' lock. */
export function rewriteLog(source: LogSource, encoder: RecordEncoder, rewriter: Rewriter): Promise<void> {
  const path = realPath(source.path);
  return runInOrder(path, async () => {
    while (true) {
      const file = new LogFile(path, false);
      try {
        const size = await whileLocked(path, file.opened, (lock) =>
          new Rewrite(source, encoder, file, lock).run(rewriter),
        );
        if (size !== undefined) return await carryOver(file, encoder.settings, size);
      } finally {
        file.close();
      }
    }
  });
}

/**
 * No system call can check a file and replace it in one step. If we were stopped between the two, a writer may have
 * taken the lock over and added to the old file, which we read up to `size`. Its records then go to the new file.
 */
async function carryOver(old: LogFile, settings: LogSettings, size: number): Promise<void> {
  const records = await whileLocked(old.path, old.opened, async () => {
    const now = old.size();
    return old.read(size, now > size ? (await findEnd(old, settings, size, now)).offset - size : 0);
  });
  if (records.length === 0) return;
  await writeToLog(old.path, settings, records, true, () => {});
  const consequence = "It has been rewritten, and the other's records have been moved to its end, perhaps out of order";
  throw new LockLostError(old.path, consequence);
}

class Rewrite {
  /** The size that the old file must keep. Any other shows a writer that the lock did not keep out. */
  private size = 0;
  /** Why the old file could not be read to its end. It counts even if the user's function catches it. */
  private fault: { error: unknown } | undefined;
  /** Whether the function has taken values, and has then reached their end or left its loop. */
  private isReadingOver = false;

  constructor(
    private readonly source: LogSource,
    private readonly encoder: RecordEncoder,
    private readonly file: LogFile,
    private readonly lock: Lock,
  ) {}

  /** Returns the size of the file that it has replaced, or nothing if that lost its name while we waited for the lock. */
  async run(rewriter: Rewriter): Promise<number | undefined> {
    const { file, lock } = this;
    const stats = file.statUnlessReplaced();
    if (stats === undefined) return undefined;
    this.size = Number(stats.size);
    checkKind(file, this.encoder.settings, this.size);
    lock.keepAlive();
    const prefix = `.freezethaw-${stats.ino}`;
    await removeTemporaryFiles(dirname(file.path), prefix);
    const replacement = await createAtomicFile(file.path, prefix);
    try {
      await withCallback(file.path, (onProgress) => this.fill(replacement, rewriter, onProgress));
      if (this.fault && !(isTruncation(this.fault.error) && (await this.moveTear()))) throw this.fault.error;
      await replacement.commit(() => this.checkUnchanged());
    } catch (error) {
      await replacement.discard();
      throw error;
    }
    return this.size;
  }

  private async fill(replacement: AtomicFile, rewriter: Rewriter, onProgress: () => void): Promise<void> {
    const { encoder } = this;
    let records: Uint8Array[] = [];
    let size = 0;
    const flush = async (): Promise<void> => {
      await replacement.write((await pack(records, encoder.settings)).bytes);
      [records, size] = [[], 0];
    };
    const values = this.readOnce(this.values(onProgress));
    try {
      for await (const value of checkedValues(await rewriter(values))) {
        onProgress();
        size += records[records.push(encoder.record(value)) - 1]!.length;
        if (size >= WRITE_SIZE) await flush();
      }
    } finally {
      await values.return();
    }
    await flush();
  }

  /** A second loop over a generator would find no values, and the function would then drop them all. */
  private readOnce(values: AsyncGenerator<unknown, void, undefined>): typeof values {
    values[Symbol.asyncIterator] = (): typeof values => {
      if (!this.isReadingOver) return values;
      const advice = "For an earlier pass, call the log's read inside the function";
      this.fault = { error: new CodecError("OPTION", `The values of a rewrite can be read only once. ${advice}`) };
      throw this.fault.error;
    };
    return values;
  }

  private async *values(onProgress: () => void): AsyncGenerator<unknown, void, undefined> {
    let hasValues = false;
    try {
      for await (const batch of readPass(this.source, this.file.descriptor, undefined)) {
        for (const entry of batch) {
          if (entry instanceof DamagedRange) throw entry.error;
          onProgress();
          hasValues = true;
          yield entry.value;
        }
      }
    } catch (error) {
      this.fault = { error };
      if (!isTruncation(error)) throw error;
    } finally {
      this.isReadingOver = hasValues;
    }
  }

  /** Moves a torn end beside the log, as `append` would. Returns false if `append` would not take it for a tear. */
  private async moveTear(): Promise<boolean> {
    const { size } = this;
    this.checkUnchanged();
    this.size = (await repair(this.file, this.encoder.settings, 0, this.lock))?.offset ?? size;
    this.checkUnchanged();
    return this.size < size;
  }

  private checkUnchanged(): void {
    if (this.lock.isLost() || Number(this.file.statUnlessReplaced()?.size) !== this.size)
      throw new LockLostError(this.file.path, "The log has not been rewritten");
  }
}

function checkedValues(result: Values): Values {
  if (typeof result === "object" && result !== null && (Symbol.asyncIterator in result || Symbol.iterator in result))
    return result;
  throw new CodecError("OPTION", "The function of rewrite must yield the new log's values, or return an array of them");
}

/** Removes what a rewrite of the same file left when it was killed, which may be as large as the log. */
async function removeTemporaryFiles(folder: string, prefix: string): Promise<void> {
  const names = await readdir(folder).catch(() => []);
  const left = names.filter((name) => name.startsWith(`${prefix}.`) && name.endsWith(".tmp"));
  await Promise.allSettled(left.map((name) => unlink(join(folder, name))));
}
