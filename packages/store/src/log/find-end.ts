import { CodecError } from "@freezethaw/types-serialiser";
import { peek, SAMPLE_SIZE } from "../chunks.ts";
import { type ChunksAndGaps, cannotAppend, DamagedRange } from "../damage.ts";
import { checkFormat, mismatch } from "../detection/detection.ts";
import { looksCompressed } from "../gzip/decompress.ts";
import { members } from "../gzip/members.ts";
import { Lookahead } from "../lookahead.ts";
import { CborFramer } from "../records/cbor.ts";
import { readRecords } from "../records/framing.ts";
import { isTruncation, LINE_FEED } from "../records/lines.ts";
import { endOfLines } from "./last-line.ts";
import type { LogFile } from "./log-file.ts";
import type { LogSettings } from "./record-encoder.ts";

/** Where a log's next record belongs. Any bytes after `offset` are a tear. */
export interface End {
  readonly offset: number;
  readonly lacksLineFeed?: boolean;
}

/**
 * The end of a log of `size` bytes, which is known to be whole up to `start`.
 *
 * @throws CodecError if a new record would be unreadable, or if a tear cannot be told from damage.
 */
export async function findEnd(file: LogFile, settings: LogSettings, start: number, size: number): Promise<End> {
  if (start === 0) checkKind(file, settings, size);
  if (start === size) return { offset: size };
  if (settings.isCompressed) return endOfMembers(file, settings, start, size);
  if (settings.format === "json") return endOfLines(file, settings, size);
  for await (const range of cborDamage(file.chunks(start, size), settings, start)) {
    if (range.cause === "tear") return { offset: range.offset };
    if (range.cause !== "hole") throw cannotAppend(range.error);
  }
  return { offset: size };
}

/** For the `catch` of a `findEnd` whose refusal is not final. */
export function ignoreCodecError(error: unknown): undefined {
  if (!(error instanceof CodecError)) throw error;
  return undefined;
}

/** Fails if the file is clearly in another format, since a new record would be unreadable there. */
export function checkKind(file: LogFile, { format, isCompressed }: LogSettings, size: number): void {
  const head = file.read(0, Math.min(size, SAMPLE_SIZE) || 1);
  if (head.length > 0 && looksCompressed(head, isCompressed) !== isCompressed)
    throw mismatch("append", isCompressed ? "gzip" : "plain: for gzip, end its name in .gz");
  if (!isCompressed) checkFormat(head, format, "append");
}

async function* cborDamage(pieces: ChunksAndGaps, settings: LogSettings, start: number): AsyncGenerator<DamagedRange> {
  const input = new Lookahead({ pieces }, start);
  for await (const entries of readRecords(input, new CborFramer(input, settings, undefined, false), false))
    yield* entries as DamagedRange[];
}

/** Members are independent, so a damaged one is no reason to refuse an append. */
async function endOfMembers(file: LogFile, settings: LogSettings, start: number, size: number): Promise<End> {
  let offset = size;
  let lastByte = LINE_FEED;
  async function* content(): ChunksAndGaps {
    for await (const piece of members({ pieces: file.chunks(start, size) }, settings.maxSize, start)) {
      if (!(piece instanceof DamagedRange)) lastByte = piece.at(-1) ?? lastByte;
      else if (piece.cause === "tear" || piece.cause === "padding") offset = piece.offset;
      // Another program's member is cut short. Its records can be read only while nothing follows it.
      else if (isTruncation(piece.error)) throw cannotAppend(piece.error);
      if (!(piece instanceof DamagedRange) || piece.cause !== "padding") yield piece;
    }
  }
  const { head, chunks } = await peek(content(), 1);
  if (start === 0) checkFormat(head, settings.format, "append");
  if (settings.format === "json") {
    for await (const _ of chunks);
    return { offset, lacksLineFeed: lastByte !== LINE_FEED };
  }
  for await (const range of cborDamage(chunks, settings, start)) {
    if (!range.isGap && range.cause !== "hole") throw cannotAppend(range.error);
  }
  return { offset };
}
