import { CodecError } from "@freezethaw/types-serialiser";
import { peek, SAMPLE_SIZE } from "../chunks.ts";
import { type Pieces, refusal, Stretch } from "../damage.ts";
import { detectFormat } from "../detection/detection.ts";
import { looksCompressed } from "../gzip/expand.ts";
import { members } from "../gzip/members.ts";
import { Lookahead } from "../lookahead.ts";
import { CborFramer } from "../records/cbor.ts";
import { framed } from "../records/framing.ts";
import { isTruncation, isWide, LINE_FEED } from "../records/lines.ts";
import { endOfLines } from "./last-line.ts";
import type { LogFile } from "./log-file.ts";
import type { LogStyle } from "./scribe.ts";

const HEAD_SIZE = 16;

/** Where a log's next record belongs. Whatever lies beyond is a tear. */
export interface End {
  readonly offset: number;
  readonly lacksLineFeed?: boolean;
}

/**
 * The end of a log of `size` bytes, which is known to be sound up to `start`.
 *
 * @throws CodecError if a record that was added would be lost, or if a tear cannot be told from damage.
 */
export async function findEnd(file: LogFile, style: LogStyle, start: number, size: number): Promise<End> {
  if (start === 0) checkKind(file.read(0, Math.min(size, SAMPLE_SIZE) || 1), style);
  if (start === size) return { offset: size };
  if (style.isCompressed) return endOfMembers(file, style, start, size);
  if (style.format === "json") return endOfLines(file, style, size);
  for await (const stretch of cborStretches(file.chunks(start, size), style, start)) {
    if (stretch.cause === "tear") return { offset: stretch.offset };
    if (stretch.cause !== "hole") throw refusal(stretch.error);
  }
  return { offset: size };
}

/** Fails if the file is plainly of another kind, in which our record would be lost or taken for a tear. */
function checkKind(head: Buffer, style: LogStyle): void {
  if (head.length > 0 && looksCompressed(head, style.isCompressed) !== style.isCompressed)
    throw mismatch(style.isCompressed ? "gzip" : "plain: for gzip, end its name in .gz");
  if (!style.isCompressed) checkFormat(head, style);
}

function checkFormat(content: Buffer, { format }: LogStyle): void {
  const evidence = { named: format, isSequence: true, isPartial: true };
  // UTF-8 cannot follow UTF-16 or UTF-32.
  if ((format === "json" && isWide(content)) || detectFormat(content.subarray(0, HEAD_SIZE), evidence) !== format)
    throw mismatch(format === "cbor" ? "CBOR" : "JSON in UTF-8");
}

async function* cborStretches(pieces: Pieces, style: LogStyle, start: number): AsyncGenerator<Stretch> {
  const view = new Lookahead(pieces, start);
  for await (const entries of framed(view, new CborFramer(view, style, undefined, false), false))
    yield* entries as Stretch[];
}

/** Members stand alone, so damage in one is no reason to refuse the next. */
async function endOfMembers(file: LogFile, style: LogStyle, start: number, size: number): Promise<End> {
  let offset = size;
  let lastByte = LINE_FEED;
  async function* watched(): Pieces {
    for await (const piece of members(file.chunks(start, size), style.maxSize, start)) {
      if (!(piece instanceof Stretch)) lastByte = piece.at(-1) ?? lastByte;
      else if (piece.cause === "tear" || piece.cause === "padding") offset = piece.offset;
      // It is another program's member, whose records can be read as long as nothing follows it.
      else if (isTruncation(piece.error)) throw refusal(piece.error);
      if (!(piece instanceof Stretch) || piece.cause !== "padding") yield piece;
    }
  }
  const { head, chunks } = await peek(watched(), 1);
  if (start === 0) checkFormat(head, style);
  if (style.format === "json") {
    for await (const _ of chunks);
    return { offset, lacksLineFeed: lastByte !== LINE_FEED };
  }
  for await (const stretch of cborStretches(chunks, style, start)) {
    if (!stretch.isGap && stretch.cause !== "hole") throw refusal(stretch.error);
  }
  return { offset };
}

function mismatch(expected: string): CodecError {
  return new CodecError("UNSUPPORTED", `Cannot append: the file is not ${expected}`, { offset: 0 });
}
