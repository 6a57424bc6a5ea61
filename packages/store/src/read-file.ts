import { closeSync, createReadStream, fstatSync, open, read } from "node:fs";
import { promisify } from "node:util";
import { readInto } from "@freezethaw/codec-kit/files";
import { CodecError } from "@freezethaw/types-serialiser";
import type { Content } from "./content.ts";
import { type ChunksAndGaps, DamagedRange } from "./damage.ts";

// Readers take no lock, and a writer may cut a torn record off and append in its place at any time. A reader that held
// the start of the torn record would join it to the end of a new one. So after each read, we check that the file still
// has every byte that the reader is not done with.

const CHUNK_SIZE = 1 << 16;
/** How much is read at once. It grows with a long record, so that checking the record takes linear time. */
const MIN_BLOCK_SIZE = 1 << 18;
const MAX_BLOCK_SIZE = 1 << 26;
/** This much is checked though the reader is done with it, since undoing a failed write cuts off whole records. */
const OVERLAP_SIZE = 1 << 16;

/** Where bytes are read a second time. Each use is synchronous, so all readers share it. */
let scratch: Buffer | undefined;

/** The bytes of a file. If bytes that were given out are cut off or overwritten, they end in a `TRUNCATED` gap. */
export function fileContent(path: string, maxSize: number): Content {
  const recent = new RecentBytes(0, maxSize);
  return { pieces: readFile(path, recent), release: (offset) => recent.release(offset) };
}

/** Like `fileContent`, for a regular file that is open, from `start` on. The caller closes the file. */
export function descriptorContent(descriptor: number, start: number, maxSize: number): Content {
  const recent = new RecentBytes(start, maxSize);
  return { pieces: readBlocks(descriptor, recent), release: (offset) => recent.release(offset) };
}

async function* readFile(path: string, recent: RecentBytes): ChunksAndGaps {
  const descriptor = await promisify(open)(path, "r");
  // With bigints, since after a plain stat of a pipe, Node's loader stops following links.
  if (!fstatSync(descriptor, { bigint: true }).isFile()) return yield* createReadStream(path, { fd: descriptor });
  try {
    yield* readBlocks(descriptor, recent);
  } finally {
    closeSync(descriptor);
  }
}

async function* readBlocks(descriptor: number, recent: RecentBytes): ChunksAndGaps {
  let next: Promise<Buffer> | undefined;
  try {
    next = readBlock(descriptor, recent.end, MIN_BLOCK_SIZE);
    while (true) {
      const block = await next;
      const size = Math.min(Math.max(recent.trim(), MIN_BLOCK_SIZE), MAX_BLOCK_SIZE);
      // After the end, nothing can be joined. But the reader should know if the file was emptied under it.
      if (!recent.isInFile(descriptor, block.length === 0 ? recent.end - 1 : 0)) return yield cutShort(recent.end);
      if (block.length === 0) return;
      const checked = recent.add(descriptor, block);
      // The next read runs while this block is decoded.
      next = readBlock(descriptor, recent.end, size);
      next.catch(() => {});
      for (let at = 0; at < checked.length; at += CHUNK_SIZE) yield checked.subarray(at, at + CHUNK_SIZE);
    }
  } finally {
    await Promise.allSettled([next]);
  }
}

async function readBlock(descriptor: number, position: number, most: number): Promise<Buffer> {
  const block = Buffer.allocUnsafe(Math.min(most, Math.max(fstatSync(descriptor).size - position, CHUNK_SIZE)));
  return new Promise((resolve, reject) => {
    read(descriptor, block, 0, block.length, position, (error, length) =>
      error ? reject(error) : resolve(block.subarray(0, length)),
    );
  });
}

function cutShort(offset: number): DamagedRange {
  const message = `The file was cut short or overwritten while it was being read, ahead of offset ${offset}`;
  return new DamagedRange(offset, 0, new CodecError("TRUNCATED", message, { offset }), "other", true);
}

/** The bytes that have been given to a reader and may be part of a record that it has not finished. */
class RecentBytes {
  private released = 0;
  private readonly blocks: { readonly offset: number; readonly bytes: Buffer }[] = [];

  constructor(
    /** Where the bytes that have been given out end. */
    public end: number,
    /** No record is longer, so no more is kept. */
    private readonly maxSize: number,
  ) {}

  release(offset: number): void {
    this.released = Math.max(this.released, offset);
  }

  private get start(): number {
    return Math.max(0, Math.max(Math.min(this.released, this.end), this.end - this.maxSize) - OVERLAP_SIZE);
  }

  /** Forgets the blocks that the reader is done with, and returns how many bytes are still to be checked. */
  trim(): number {
    const { blocks, start } = this;
    while (blocks.length > 1 && blocks[1]!.offset <= start) blocks.shift();
    return this.end - start;
  }

  /** Whether the file still has these bytes, from `from` on. */
  isInFile(descriptor: number, from: number): boolean {
    const start = Math.max(from, this.start);
    return this.blocks.every(({ offset, bytes }) => {
      const skipped = Math.max(0, start - offset);
      const rest = bytes.subarray(skipped);
      return this.lengthInFile(descriptor, rest, offset + skipped) === rest.length;
    });
  }

  /**
   * Adds and returns as much of a new block as the file still has. Even a single read may overlap a cut and a write.
   */
  add(descriptor: number, block: Buffer): Buffer {
    const bytes = block.subarray(0, this.lengthInFile(descriptor, block, this.end));
    this.blocks.push({ offset: this.end, bytes });
    this.end += bytes.length;
    return bytes;
  }

  /**
   * How many of `bytes` stand at `position`. The reads are synchronous, since the system has these pages in its cache.
   */
  private lengthInFile(descriptor: number, bytes: Buffer, position: number): number {
    scratch ??= Buffer.allocUnsafe(CHUNK_SIZE);
    for (let at = 0; at < bytes.length; at += CHUNK_SIZE) {
      const expected = bytes.subarray(at, at + CHUNK_SIZE);
      const found = readInto(scratch.subarray(0, expected.length), descriptor, position + at);
      if (!found.equals(expected)) return at + expected.findIndex((byte, i) => byte !== found[i]);
    }
    return bytes.length;
  }
}
