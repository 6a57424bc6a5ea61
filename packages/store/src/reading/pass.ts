import { closeSync } from "node:fs";
import { crc32 } from "node:zlib";
import { readInto } from "@freezethaw/codec-kit/files";
import { CodecError } from "@freezethaw/types-serialiser";
import { peek, SAMPLE_SIZE } from "../chunks.ts";
import type { Content } from "../content.ts";
import { type ChunksAndGaps, DamagedRange } from "../damage.ts";
import { checkFormat } from "../detection/detection.ts";
import { looksCompressed, withoutPadding } from "../gzip/decompress.ts";
import { members } from "../gzip/members.ts";
import { isCompressedName } from "../names.ts";
import { CHECKSUM_MASK, type Position } from "../positions/position.ts";
import { PositionList } from "../positions/position-list.ts";
import { GzipPositions, type PlainPositions, type Positions, positionsFrom } from "../positions/positions.ts";
import { descriptorContent } from "../read-file.ts";
import { endsInDigit } from "../records/lines.ts";
import { type RecordReader, readContent } from "../records/read.ts";
import { openIfPresent } from "./open-file.ts";

/** Enough of a log's content to show that it is in another format. */
const FORMAT_SAMPLE_SIZE = 1024;
/** Gzip's content is decoded this much at a time, so that fewer entries are alive at each collection. */
const BATCH_SIZE = 1 << 16;

/** A log's name, and how its records are read. */
export type LogSource = RecordReader & { readonly path: string; readonly format: "cbor" | "json" };

/** A record, and the position from which to read on after it. */
export interface LogEntry<Value = unknown> {
  readonly value: Value;
  readonly position: string;
}

/** What a chunk of a log holds, with a `DamagedRange` in the place of whatever cannot be read. */
export type Batch = (LogEntry | DamagedRange)[];

/** Like `readPass`, for a log that is not open, and that may not have been made yet. */
export async function* readLog(source: LogSource, after?: Position): AsyncGenerator<Batch, void, undefined> {
  const file = openIfPresent(source.path);
  if (file === undefined && after) throw missingError(source.path);
  if (file === undefined) return;
  try {
    yield* readPass(source, file.descriptor, after);
  } finally {
    closeSync(file.descriptor);
  }
}

/**
 * Reads an open log once, from its start or after a position, to its present end.
 *
 * @throws CodecError `STALE` if the position does not fit the file, and otherwise as `loadAll` does.
 */
export async function* readPass(
  source: LogSource,
  descriptor: number,
  after: Position | undefined,
): AsyncGenerator<Batch, void, undefined> {
  const pass = new Pass(source, descriptor, after?.start ?? 0);
  const { head, chunks } = await peek(pass.pieces(after), FORMAT_SAMPLE_SIZE);
  try {
    if (after === undefined) checkFormat(head, source.format, "read the log");
    for await (const values of readContent(pass.content(chunks), after ? undefined : head, source))
      yield pass.withPositions(values);
  } finally {
    await chunks[Symbol.asyncIterator]().return?.();
  }
}

export function staleError(path: string, reason: string): CodecError {
  return new CodecError("STALE", `Cannot go on reading '${path}': ${reason}`);
}

export function missingError(path: string): CodecError {
  return staleError(path, "there is no such file, so the position does not fit it");
}

/** The content of a log from an offset of the file on, and the positions of the records in it. */
class Pass {
  private readonly file: Content;
  private readonly fileHead: Buffer;
  private readonly filePositions: PlainPositions;
  private readonly gzipPositions: GzipPositions | undefined;
  private readonly positions: Positions;
  private readonly contextChecksum: number;
  private readonly spans: number[] = [];
  private resumed: Content["resumed"];
  /** No unfinished record starts ahead of this offset of the content. */
  private released: number;

  constructor(
    private readonly source: LogSource,
    descriptor: number,
    private readonly start: number,
  ) {
    this.file = descriptorContent(descriptor, start, source.limits.maxSize);
    this.fileHead = readInto(Buffer.allocUnsafe(SAMPLE_SIZE), descriptor, 0);
    this.filePositions = positionsFrom(descriptor, start);
    this.contextChecksum = this.filePositions.checksumOf(start, start);
    const isCompressed = looksCompressed(this.fileHead, isCompressedName(source.path));
    this.gzipPositions = isCompressed ? new GzipPositions(this.filePositions) : undefined;
    this.positions = this.gzipPositions ?? this.filePositions;
    this.released = isCompressed ? 0 : start;
  }

  /** The content after the position. */
  async *pieces(after: Position | undefined): ChunksAndGaps {
    let unchecked = after?.length ?? 0;
    let checksum = this.contextChecksum >>> 0;
    /** Whether the record is a number of JSON, and we have yet to see that it has no more digits here. */
    let isOpenNumber = false;
    for await (let piece of this.gzipPositions ? this.inflated(this.gzipPositions) : this.fileBytes()) {
      if (unchecked > 0) {
        if (piece instanceof DamagedRange) break;
        const part = piece.subarray(0, unchecked);
        const earlier = this.source.format === "json" && !this.gzipPositions ? this.fileHead : part;
        this.resumed ??= { offset: this.released + unchecked, earlier };
        checksum = crc32(part, checksum);
        if (part.length === unchecked && (checksum & CHECKSUM_MASK) !== after!.checksum) break;
        unchecked -= part.length;
        this.release(this.released + part.length);
        isOpenNumber = this.source.format === "json" && endsInDigit(part);
        piece = piece.subarray(part.length);
      }
      if (isOpenNumber && piece instanceof Uint8Array && piece.length > 0) {
        if (/[\d.eE]/.test(String.fromCharCode(piece[0]!))) break;
        isOpenNumber = false;
      }
      if (piece instanceof DamagedRange || piece.length > 0) yield piece;
      // `loadAll` reports a hole after the records that follow it. A consumer that had saved their positions and
      // resumed would never hear of it.
      if (piece instanceof DamagedRange && !this.source.salvages) return;
      // More is asked for only after the last batch has been given its positions.
      this.positions.forget(this.released);
    }
    if (unchecked > 0 || isOpenNumber)
      throw staleError(this.source.path, "the position does not fit it. It may have been rewritten, rotated or cut");
  }

  content(pieces: ChunksAndGaps): Content {
    return { pieces, release: (offset) => this.release(offset), resumed: this.resumed, spans: this.spans };
  }

  withPositions(values: unknown[]): Batch {
    const { positions, spans } = this;
    const list = new PositionList();
    for (let i = 0; i < spans.length; i += 2) positions.locate(spans[i]!, spans[i + 1]!, list);
    spans.length = 0;
    const texts = list.finish();
    let next = 0;
    return values.map((value) => (value instanceof DamagedRange ? value : { value, position: texts[next++]! }));
  }

  private release(offset: number): void {
    this.released = Math.max(this.released, offset);
    if (!this.gzipPositions) this.file.release!(offset);
  }

  private async *fileBytes(beforeEach?: () => void): ChunksAndGaps {
    for await (const piece of this.file.pieces) {
      beforeEach?.();
      if (piece instanceof Uint8Array) this.filePositions.add(piece);
      yield piece;
    }
  }

  private async *inflated(positions: GzipPositions): ChunksAndGaps {
    let released = this.start;
    const file = {
      pieces: this.fileBytes(() => this.filePositions.forget(released)),
      release: (offset: number): void => {
        released = offset;
        this.file.release!(offset);
      },
    };
    const onMember = (start: number, distance: number): void => positions.addMember(start, distance);
    for await (const piece of withoutPadding(members(file, this.source.limits.maxSize, this.start, onMember))) {
      if (piece instanceof DamagedRange) yield piece;
      else {
        positions.add(piece);
        for (let at = 0; at < piece.length; at += BATCH_SIZE) yield piece.subarray(at, at + BATCH_SIZE);
      }
    }
  }
}
