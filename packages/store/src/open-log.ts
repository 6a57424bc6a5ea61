import { statSync } from "node:fs";
import { dirname } from "node:path";
import { realPath } from "@freezethaw/codec-kit/files";
import { applyOptions, FLAG, FUNCTION, type Rules, TEXT } from "@freezethaw/codec-kit/options";
import { CodecError, type OutputOf, type WithSchema } from "@freezethaw/types-serialiser";
import { DamagedRange, report } from "./damage.ts";
import { runInOrder } from "./file-queue.ts";
import { formatOfContent } from "./load.ts";
import { enqueueForPosition } from "./log/batches.ts";
import { newRecordEncoder, type RecordEncoder } from "./log/record-encoder.ts";
import { type Rewriter, rewriteLog } from "./log/rewrite.ts";
import { kindOfName, pathOf } from "./names.ts";
import { type StoreOptions, StoreSettings } from "./options.ts";
import { parsePosition } from "./positions/position.ts";
import { flatten } from "./reading/flatten.ts";
import { followLog } from "./reading/follow.ts";
import { notFileError } from "./reading/open-file.ts";
import { type LogEntry, type LogSource, readLog } from "./reading/pass.ts";

/** What to read of a log. */
export interface ReadOptions {
  /** Starts after the record that has this position. Default: at the first record. */
  after?: string | undefined;
  /** Waits at the end for more records, from any process, and goes on through rotations. Default: off. */
  follow?: boolean | undefined;
  /** Ends the read, which then throws the signal's reason. */
  signal?: AbortSignal | undefined;
  /** As for `loadAll`. Default: the one that `openLog` was given. */
  onDamage?: StoreOptions["onDamage"];
}

/** What `openLog` gives. It stands for the log's name, and so for whichever file has that name at the time. */
export interface Log<Value = unknown> extends AsyncDisposable {
  /** Adds a record as the function `append` does, and gives its position. */
  append(value: unknown): Promise<string>;
  /**
   * The records, each with its position. A log that has not been made yet has none.
   *
   * @throws CodecError `STALE` if `after` does not fit the file, or if a log that is followed is rewritten, cut short
   *   or deleted; and otherwise as `loadAll` does. A follower waits where `loadAll` would throw `TRUNCATED`.
   */
  read(options?: ReadOptions): AsyncGenerator<LogEntry<Value>, void, undefined>;
  /**
   * Replaces the log, atomically, with the values that `rewriter` gives for the present ones. Other writers wait, and
   * then append to the new file. So `rewriter` must not await a write to this log.
   *
   * @throws whatever `rewriter` throws; CodecError if the log is damaged or a value cannot be encoded; or an Error with
   *   the code `ENOLCK` if the lock did not keep the log from changing.
   */
  rewrite(rewriter: Rewriter<Value>): Promise<void>;
  /** Ends the followers, and waits for the writes that have been started. Later calls fail with the code `CLOSED`. */
  close(): Promise<void>;
}

const READ_RULES: Rules<ReadOptions> = {
  after: TEXT,
  follow: FLAG,
  signal: {
    expects: "an AbortSignal",
    accepts: (value) => typeof (value as AbortSignal | null)?.throwIfAborted === "function",
  },
  onDamage: FUNCTION,
};

/**
 * Opens a log of CBOR or NDJSON, with the options checked once. It is the file that `append` and `loadAll` use, and
 * they may use it at the same time. The file is made by the first write.
 *
 * @throws CodecError `OPTION` for a wrong option or a format that has no logs, and `UNSUPPORTED` for a pipe or a
 *   device; or the system's own error, as for a folder that does not exist.
 */
export async function openLog<Given = never>(
  path: string | URL,
  options?: WithSchema<StoreOptions, Given>,
): Promise<Log<OutputOf<Given>>> {
  const name = pathOf(path);
  const settings = new StoreSettings(options);
  const stats = statSync(name, { bigint: true, throwIfNoEntry: false });
  if (stats === undefined) statSync(dirname(name));
  else if (!stats.isFile()) throw notFileError(name);
  // A log that was rotated may have lost its extension.
  const needsContent = settings.format === undefined && kindOfName(name) === undefined && Boolean(stats?.size);
  const format = needsContent ? await formatOfContent(name, settings) : settings.formatFor(name);
  return new OpenLog(name, settings, newRecordEncoder(name, format, settings));
}

class OpenLog<Value> implements Log<Value> {
  readonly #source: LogSource;
  readonly #encoder: RecordEncoder;
  readonly #onDamage: ReadOptions["onDamage"];
  /** The function that stops each follower. */
  readonly #followers = new Set<() => Promise<unknown>>();
  #hasWritten = false;
  #isClosed = false;

  constructor(path: string, settings: StoreSettings, encoder: RecordEncoder) {
    this.#source = { ...settings.reader(encoder.settings.format), path, salvages: false } as LogSource;
    this.#encoder = encoder;
    this.#onDamage = settings.onDamage;
  }

  async append(value: unknown): Promise<string> {
    this.#checkOpen();
    const encoder = this.#encoder;
    this.#hasWritten = true;
    return await enqueueForPosition(this.#source.path, encoder.settings, encoder.record(value), encoder.sync);
  }

  read(options: ReadOptions = {}): AsyncGenerator<LogEntry<Value>, void, undefined> {
    return flatten(this.#entries(options) as AsyncGenerator<LogEntry<Value>[], void, undefined>);
  }

  async *#entries(options: ReadOptions): AsyncGenerator<LogEntry[], void, undefined> {
    this.#checkOpen();
    const { after, follow, signal, onDamage = this.#onDamage } = applyOptions(READ_RULES, {}, options);
    signal?.throwIfAborted();
    const source = { ...this.#source, salvages: onDamage !== undefined };
    const start = after === undefined ? undefined : parsePosition(after);
    const controller = new AbortController();
    const batches = follow ? followLog(source, start, controller.signal) : readLog(source, start);
    const { signal: stopped } = controller;
    let given: LogEntry[] = [];
    // This closes the file even if the consumer never asks for another record.
    const stop = (): Promise<unknown> => {
      given.length = 0;
      controller.abort();
      return Promise.allSettled([batches.return()]);
    };
    signal?.addEventListener("abort", stop);
    if (follow) this.#followers.add(stop);
    try {
      for await (const batch of batches) {
        if (stopped.aborted) break;
        given = [];
        for (const entry of batch) {
          if (!(entry instanceof DamagedRange)) given.push(entry);
          else {
            yield given;
            given = [];
            if (!stopped.aborted) await report(entry, onDamage);
            if (stopped.aborted) break;
          }
        }
        yield given;
      }
    } catch (error) {
      if (!stopped.aborted || error !== stopped.reason) throw error;
    } finally {
      signal?.removeEventListener("abort", stop);
      this.#followers.delete(stop);
    }
    signal?.throwIfAborted();
  }

  async rewrite(rewriter: Rewriter<Value>): Promise<void> {
    this.#checkOpen();
    if (typeof rewriter !== "function") throw new CodecError("OPTION", "rewrite takes a function");
    this.#hasWritten = true;
    await rewriteLog(this.#source, this.#encoder, rewriter as Rewriter);
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await Promise.all([...this.#followers].map((stop) => stop()));
    if (this.#hasWritten) await runInOrder(realPath(this.#source.path), async () => {});
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #checkOpen(): void {
    if (this.#isClosed) throw Object.assign(new Error(`The log '${this.#source.path}' is closed`), { code: "CLOSED" });
  }
}
