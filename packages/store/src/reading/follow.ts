import { fstatSync } from "node:fs";
import { readInto } from "@freezethaw/codec-kit/files";
import { CodecError } from "@freezethaw/types-serialiser";
import { DamagedRange } from "../damage.ts";
import { waitForWriter } from "../log/lock.ts";
import { type Position, parsePosition } from "../positions/position.ts";
import { isTruncation } from "../records/lines.ts";
import { type FollowedFile, FollowedFiles } from "./followed-files.ts";
import { type Batch, type LogSource, missingError, readPass } from "./pass.ts";
import { newNameOf } from "./rotation.ts";

// A follower reads to the end of the log, waits for a change, and reads after its last position as a consumer that
// resumes would. So a log that was cut or overwritten is found out by that position, and in no other way.

const STAMP_SIZE = 64;

/**
 * The records of a log, and those that are added to it, through any rotations. It ends only by throwing.
 *
 * @throws CodecError `STALE` if it cannot go on without skipping or repeating records; or the signal's reason.
 */
export async function* followLog(
  source: LogSource,
  after?: Position,
  signal: AbortSignal = new AbortController().signal,
): AsyncGenerator<Batch, void, undefined> {
  const followed = new FollowedFiles(source.path);
  const { files } = followed;
  const hasMoreThan = (count: number): boolean => files.length > count || followed.failure !== undefined;
  try {
    if (after && !hasMoreThan(0)) throw missingError(source.path);
    for (let start = after; ; start = undefined) {
      await followed.until(() => hasMoreThan(0), signal);
      const [file] = files;
      if (file === undefined) throw followed.failure!.error;
      const tail = new Tail(source, file, start, signal);
      while (!hasMoreThan(1)) {
        const stamp = stampOf(file);
        yield* tail.readOn(false);
        await followed.until(() => hasMoreThan(1) || stampOf(file) !== stamp, signal);
      }
      // A writer that had the lock at the rotation still writes to the old file. Later ones see the new file.
      await tail.waitForWriter();
      yield* tail.readOn(true);
      followed.shift();
    }
  } finally {
    followed.close();
  }
}

/** Changes whenever the file does. Its time may be too coarse to show a tear that was replaced by as many bytes. */
function stampOf({ descriptor }: FollowedFile): string {
  const { size, mtimeMs } = fstatSync(descriptor);
  const lastBytes = readInto(Buffer.allocUnsafe(STAMP_SIZE), descriptor, Math.max(0, size - STAMP_SIZE));
  return `${size} ${mtimeMs} ${lastBytes.toString("latin1")}`;
}

/** How far a follower has come in one file. */
class Tail {
  /** The position of the last record that was given. */
  private last: string | undefined;
  /** How many bytes of damage have been reported since that record. The next pass meets them again. */
  private reported = 0;
  /** The message of the last fault that a write in progress might explain. If it comes again, it is damage. */
  private recheckedMessage: string | undefined;

  constructor(
    private readonly source: LogSource,
    private readonly file: FollowedFile,
    private readonly start: Position | undefined,
    private readonly signal: AbortSignal,
  ) {}

  waitForWriter(): Promise<void> {
    const { file } = this;
    return waitForWriter(file.realPath, newNameOf(file, file.realPath), file.stats, this.signal);
  }

  /** The records up to the present end, or up to a tear. A tear counts as damage only if the file `isFinished`. */
  async *readOn(isFinished: boolean): AsyncGenerator<Batch, void, undefined> {
    while (true) {
      const stamp = isFinished && stampOf(this.file);
      try {
        return yield* this.pass(isFinished);
      } catch (error) {
        // No later pass would find out whether a finished file was cut during this one.
        if (isTruncation(error) && isFinished && stampOf(this.file) !== stamp) continue;
        if (isTruncation(error)) return isFinished ? this.warnOfUnreadEnd(error as CodecError) : undefined;
        if (!this.mayBeUnfinished(error)) throw error;
        this.recheckedMessage = error.message;
        await this.waitForWriter();
      }
    }
  }

  /** What looks like a tear may be a damaged length that hides whole records. */
  private warnOfUnreadEnd({ message }: CodecError): void {
    const text = `A follower of '${this.source.path}' is leaving a file whose end it could not read. ${message}`;
    process.emitWarning(text, "FreezethawWarning");
  }

  /** Throws the error of any damage that is not to be reported, or not yet. */
  private async *pass(isFinished: boolean): AsyncGenerator<Batch, void, undefined> {
    const { source, file, last } = this;
    let damagedSize = 0;
    for await (const batch of readPass(source, file.descriptor, last ? parsePosition(last) : this.start)) {
      const given: Batch = [];
      for (const entry of batch) {
        if (entry instanceof DamagedRange) {
          const { offset, length, error, cause } = entry;
          const known = Math.max(0, this.reported - damagedSize);
          damagedSize += length;
          if (known > 0 && known >= length) continue;
          if (!source.salvages || (isTruncation(error) && !isFinished) || this.mayBeUnfinished(error)) {
            yield given;
            throw error;
          }
          given.push(new DamagedRange(offset + known, length - known, error, cause));
          this.reported = damagedSize;
        } else {
          given.push(entry);
          this.last = entry.position;
          this.reported = damagedSize = 0;
        }
      }
      yield given;
    }
  }

  /** Half of a CBOR record looks like damage if it holds other records as bytes. Only its writer's end can tell. */
  private mayBeUnfinished(error: unknown): error is CodecError {
    const isDamage = error instanceof CodecError && error.code === "SYNTAX";
    return isDamage && this.source.format === "cbor" && error.message !== this.recheckedMessage;
  }
}
