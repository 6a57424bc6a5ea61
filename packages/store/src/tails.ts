import type { FileHandle } from "node:fs/promises";
import { MAGIC } from "@freezethaw/cbor";
import { readingError, Scanner } from "@freezethaw/cbor/toolkit";
import { UNFINISHED } from "@freezethaw/codec-kit/bytes";
import type { FilledLimits } from "@freezethaw/codec-kit/failures";
import { ChunkParser } from "@freezethaw/codec-kit/streams";
import { Json } from "@freezethaw/json";
import { CodecError } from "@freezethaw/types-serialiser";
import type { Chunks } from "./chunks.ts";

// A writer that dies leaves the start of a record at the end of the file. Damage can look much the same.

const LINE_FEED = 0x0a;
const BLOCK_SIZE = 1 << 16;
/** What is looked at after each magic number in a tail, in all, as a multiple of the tail's length. */
const MAX_SEARCH = 16;

export function damageError(offset: number, what: string): CodecError {
  return new CodecError("SYNTAX", `The record at offset ${offset} is damaged: ${what}`, { offset });
}

/** Finds where the records of a CBOR sequence end, and builds no values. */
class RecordEnds extends ChunkParser {
  /** Whether the last whole record had the magic. One that was checked earlier had. */
  hadMagic: boolean;
  private readonly scanner: Scanner;

  constructor(
    private readonly limits: FilledLimits,
    start: number,
  ) {
    super();
    this.consumed = start;
    this.hadMagic = start > 0;
    this.scanner = new Scanner(limits);
  }

  get tail(): { offset: number; bytes: Buffer } {
    const { buffer, byteOffset, length } = this.pending();
    return { offset: this.consumed, bytes: Buffer.from(buffer, byteOffset, length) };
  }

  protected override restart(): void {
    this.scanner.restart();
  }

  protected override parse(bytes: Uint8Array): void {
    const base = this.consumed;
    try {
      for (let end = this.scanner.scan(bytes, 0); end !== UNFINISHED; end = this.scanner.scan(bytes, end)) {
        this.hadMagic = startsWithMagic(bytes, this.consumed - base);
        this.consume(base + end - this.consumed);
        this.restart();
      }
    } catch (error) {
      throw readingError(error, this.limits, this.consumed - base, base);
    }
  }
}

/**
 * Where the whole records end in a CBOR sequence whose `chunks` begin at `start`. What follows is a torn record.
 *
 * @throws CodecError for damage. That includes a length which runs past the end, over records that are whole.
 */
export async function endOfCborRecords(chunks: Chunks, start: number, limits: FilledLimits): Promise<number> {
  const ends = new RecordEnds(limits, start);
  for await (const chunk of chunks) ends.push(chunk);
  const { offset, bytes } = ends.tail;
  if (holdsRecord(bytes, limits)) throw damageError(offset, "it runs over whole records that follow it");
  if (!ends.hadMagic && !startsWithMagic(bytes, 0)) {
    const message = `The file ends inside the record at offset ${offset}. It has no magic before each record, so a tear cannot be told from damage`;
    throw new CodecError("TRUNCATED", message, { offset });
  }
  return offset;
}

/** Whether the magic stands at `at`, or as much of it as there are bytes. */
function startsWithMagic(bytes: Uint8Array, at: number): boolean {
  return MAGIC.every((byte, i) => (bytes[at + i] ?? byte) === byte);
}

/** Whether a whole record stands inside an unfinished one: the magic, an item, and then the magic again or the end. */
function holdsRecord(tail: Buffer, limits: FilledLimits): boolean {
  let budget = MAX_SEARCH * tail.length;
  for (let at = tail.indexOf(MAGIC, 1); at >= 0; at = tail.indexOf(MAGIC, at + 1)) {
    // In doubt it counts as damage, which nothing cuts away.
    if (budget < 0) return true;
    try {
      const end = new Scanner(limits).scan(tail, at);
      if (end !== UNFINISHED && startsWithMagic(tail, end)) return true;
      budget -= (end === UNFINISHED ? tail.length : end) - at;
    } catch {
      // Those three bytes were data.
    }
  }
  return false;
}

/** Whether a last line with no line feed was torn. A number may have lost digits, so it counts as torn. */
export function isTornLine(line: Uint8Array | string, offset: number): boolean {
  const json = new Json({
    allowCycles: true,
    relaxed: true,
    unknownClass: "keep",
    maxSize: Infinity,
    maxItems: Infinity,
    maxDepth: Infinity,
  });
  try {
    const last = [...json.decodeSequence(line)].at(-1);
    return (typeof last === "number" || typeof last === "bigint") && /\d$/.test(String(Buffer.from(line.slice(-1))));
  } catch (error) {
    if ((error as CodecError).code === "TRUNCATED") return true;
    throw damageError(offset, "its line is not JSON, nor the start of any");
  }
}

/** The bytes after the last line feed of a file. */
export async function lastLine(handle: FileHandle, size: number, { maxSize }: FilledLimits): Promise<Buffer> {
  const blocks: Buffer[] = [];
  // Nearly always the last byte is the line feed.
  for (let end = size, length = 1; end > 0; end -= length, length = Math.min(end, BLOCK_SIZE)) {
    if (size - end > maxSize)
      throw new CodecError("LIMIT", "The last line takes more bytes than maxSize allows", { offset: end });
    const { buffer } = await handle.read(Buffer.alloc(length), 0, length, end - length);
    const at = buffer.lastIndexOf(LINE_FEED);
    blocks.unshift(buffer.subarray(at + 1));
    if (at >= 0) break;
  }
  return Buffer.concat(blocks);
}
