import { randomBytes } from "node:crypto";
import type { Stats } from "node:fs";
import { type FileHandle, open } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { FilledLimits } from "@freezethaw/codec-kit/failures";
import { syncFolder, writeAll } from "@freezethaw/codec-kit/files";
import { CodecError } from "@freezethaw/types-serialiser";
import { isGzip } from "./chunks.ts";
import { detectFormat } from "./detection/detection.ts";
import type { Format } from "./names.ts";
import { endOfCborRecords, isTornLine, lastLine } from "./tails.ts";

/** How a CBOR file looked when this process last knew that it ended with a whole record. */
interface Checked {
  readonly ino: number;
  readonly size: number;
  readonly mtimeMs: number;
  readonly lastBytes: Uint8Array;
}

const MAX_CHECKED_FILES = 4096;
const HEAD_SIZE = 16;
const FINGERPRINT_SIZE = 64;
/** How long a torn end must stay as it is before it is taken for no other process's write. */
const SETTLING_MILLISECONDS = 50;
const LINE_FEED = Uint8Array.of(0x0a);

/** CBOR cannot be read backwards. With this, a file is read through once, and not on every append. */
const checked = new Map<string, Checked>();

/** A file of records, open for one append. */
export class Log {
  private size = 0;
  private wasEmpty = false;

  constructor(
    private readonly handle: FileHandle,
    private readonly path: string,
    private readonly limits: FilledLimits,
  ) {}

  /** Fails if the file is plainly of another kind, in which our record would be lost or taken for a tear. */
  async checkFormat(format: Format): Promise<void> {
    const head = await this.read(0, HEAD_SIZE);
    // UTF-8 cannot follow UTF-16 or UTF-32.
    const isWide = format === "json" && head.subarray(0, 4).includes(0);
    if (isGzip(head) || isWide || detectFormat(head, { named: format, isSequence: true, isPartial: true }) !== format) {
      throw new CodecError(
        "UNSUPPORTED",
        `Cannot append: the file is not ${format === "cbor" ? "CBOR" : "JSON in UTF-8"}`,
        { offset: 0 },
      );
    }
  }

  async appendCbor(record: Uint8Array): Promise<void> {
    const { handle, path } = this;
    await this.mend(async (stats) => {
      const start = await this.checkedUpTo(stats);
      if (start === stats.size) return start;
      return endOfCborRecords(
        handle.createReadStream({ start, end: stats.size - 1, autoClose: false }),
        start,
        this.limits,
      );
    });
    checked.delete(path);
    await this.write(record);
    const { ino, mtimeMs, size } = await handle.stat();
    if (size === this.size + record.length)
      checked.set(path, { ino, mtimeMs, size, lastBytes: record.slice(-FINGERPRINT_SIZE) });
    if (checked.size > MAX_CHECKED_FILES) checked.delete(checked.keys().next().value!);
  }

  async appendLine(text: Uint8Array): Promise<void> {
    let lacksLineFeed = false;
    await this.mend(async ({ size }) => {
      const line = await lastLine(this.handle, size, this.limits);
      const isTorn = line.length > 0 && isTornLine(line, size - line.length);
      lacksLineFeed = line.length > 0 && !isTorn;
      return isTorn ? size - line.length : size;
    });
    await this.write(Buffer.concat(lacksLineFeed ? [LINE_FEED, text, LINE_FEED] : [text, LINE_FEED]));
  }

  async sync(): Promise<void> {
    await this.handle.datasync();
    if (this.wasEmpty) await syncFolder(dirname(this.path));
  }

  /** How much of the file is known to be whole records. */
  private async checkedUpTo({ ino, size, mtimeMs }: Stats): Promise<number> {
    const known = checked.get(this.path);
    if (known === undefined || known.ino !== ino || size < known.size) return 0;
    if (size === known.size && mtimeMs !== known.mtimeMs) return 0;
    const { lastBytes } = known;
    return (await this.read(known.size - lastBytes.length, lastBytes.length)).equals(lastBytes) ? known.size : 0;
  }

  /** Moves away whatever follows the whole records, whose end `findEnd` gives. */
  private async mend(findEnd: (stats: Stats) => Promise<number>): Promise<void> {
    while (true) {
      const stats = await this.handle.stat();
      this.size = await findEnd(stats);
      this.wasEmpty = this.size === 0;
      if (this.size === stats.size) return;
      await sleep(SETTLING_MILLISECONDS);
      if ((await this.handle.stat()).size === stats.size) return this.moveTail(stats);
    }
  }

  /** The copy is on disk before the original goes. */
  private async moveTail({ size, mode }: Stats): Promise<void> {
    const name = `${[...basename(this.path)].slice(0, 55).join("")}.${this.size}-${randomBytes(4).toString("hex")}.torn`;
    const copy = await open(join(dirname(this.path), name), "wx", mode);
    try {
      await writeAll(copy, await this.read(this.size, size - this.size), null);
      await copy.sync();
    } finally {
      await copy.close();
    }
    await syncFolder(dirname(this.path));
    await this.handle.truncate(this.size);
  }

  private async read(start: number, length: number): Promise<Buffer> {
    const { buffer, bytesRead } = await this.handle.read(Buffer.alloc(length), 0, length, start);
    return buffer.subarray(0, bytesRead);
  }

  /** A write that fails, as on a full disk, takes its own part back. */
  private async write(bytes: Uint8Array): Promise<void> {
    try {
      await writeAll(this.handle, bytes, null);
    } catch (error) {
      await Promise.allSettled([this.handle.truncate(this.size)]);
      throw error;
    }
  }
}
