import { firstAbove } from "@freezethaw/codec-kit/bytes";
import { SpillFile } from "./spill-file.ts";

/** The bytes that all spools together keep in memory. */
const BUDGET = 4 << 20;

/** A sequence of bytes that grows at its end. The first part lies in the file, and the rest in memory. */
export class Spool {
  length = 0;
  /** For each stretch in the file: where it ends in this sequence, and where it starts in the file. */
  readonly ends: number[] = [];
  readonly places: number[] = [];
  /** Pairs of start and end in the store's buffer, of the bytes that have not reached the file. */
  recent: number[] = [];
}

/**
 * Holds any number of spools in one buffer and one file. When the buffer spills, each spool's bytes are brought
 * together, so spools that are filled side by side still read back in long stretches. Calls must not overlap.
 */
export class Store {
  private readonly file: SpillFile;
  private readonly buffer = Buffer.allocUnsafeSlow(BUDGET);
  private sorted: Buffer | undefined;
  private used = 0;
  private unsaved: Spool[] = [];

  constructor(
    folder: string,
    private readonly readSize: number,
  ) {
    this.file = new SpillFile(folder);
  }

  /** Appends the bytes if there is room in memory, and tells whether there was. */
  tryAppend(spool: Spool, bytes: Uint8Array): boolean {
    const { used } = this;
    if (used + bytes.length > BUDGET) return false;
    if (bytes.length === 0) return true;
    this.buffer.set(bytes, used);
    this.used += bytes.length;
    spool.length += bytes.length;
    const { recent } = spool;
    if (recent.length === 0) this.unsaved.push(spool);
    if (recent.at(-1) === used) recent[recent.length - 1] = this.used;
    else recent.push(used, this.used);
    return true;
  }

  async append(spool: Spool, bytes: Uint8Array): Promise<void> {
    for (let at = 0; at < bytes.length; at += BUDGET) {
      while (!this.tryAppend(spool, bytes.subarray(at, at + BUDGET))) await this.spill();
    }
  }

  private async spill(): Promise<void> {
    this.sorted ??= Buffer.allocUnsafeSlow(BUDGET);
    const { sorted, unsaved } = this;
    let size = 0;
    const starts = unsaved.map((spool) => {
      const start = size;
      size += this.gather(spool, sorted.subarray(size));
      return start;
    });
    const place = await this.file.append(sorted.subarray(0, size));
    for (const [i, spool] of unsaved.entries()) {
      spool.ends.push(spool.length);
      spool.places.push(place + starts[i]!);
      spool.recent = [];
    }
    this.unsaved = [];
    this.used = 0;
  }

  /** Copies the bytes of a spool that are in memory, and returns their number. */
  private gather({ recent }: Spool, target: Uint8Array): number {
    let size = 0;
    for (let i = 0; i < recent.length; i += 2) size += this.buffer.copy(target, size, recent[i], recent[i + 1]);
    return size;
  }

  /** Gives `take` a part of a spool in chunks, each of which is valid until `take` has settled. */
  async read(spool: Spool, start: number, end: number, take: (chunk: Uint8Array) => Promise<void>): Promise<void> {
    const { ends, places } = spool;
    const saved = ends.at(-1) ?? 0;
    // Taken first, since `take` may cause a spill.
    const recent = Buffer.allocUnsafe(end > saved ? spool.length - saved : 0);
    if (end > saved) this.gather(spool, recent);
    const stop = Math.min(end, saved);
    const chunk = Buffer.allocUnsafe(Math.max(0, Math.min(this.readSize, stop - start)));
    for (let at = start, i = firstAbove(ends, start); at < stop; ) {
      const part = chunk.subarray(0, Math.min(ends[i]!, stop) - at);
      await this.file.read(part, places[i]! + at - (ends[i - 1] ?? 0));
      await take(part);
      at += part.length;
      if (at === ends[i]) i++;
    }
    if (end > saved) await take(recent.subarray(Math.max(0, start - saved), end - saved));
  }

  /** Moves every spool to the file, so that reading a small part of one copies no more than that part. */
  async settle(): Promise<void> {
    if (this.used > 0) await this.spill();
  }

  close(): Promise<void> {
    return this.file.close();
  }
}
