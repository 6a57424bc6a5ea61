import { peek } from "../chunks.ts";
import type { Content } from "../content.ts";
import { type ChunksAndGaps, DamagedRange } from "../damage.ts";
import { withoutZeros } from "../lookahead.ts";
import { holdsSizedMember, isGzip, isPartOfHeader, resemblesSized } from "./layout.ts";
import { members } from "./members.ts";

interface GzipOptions {
  readonly maxSize: number;
  /** Whether the file's name ends in `.gz`. */
  readonly isCompressedName: boolean;
}

/** Whether a file is gzip, though its first bytes may be torn or damaged. */
export function looksCompressed(head: Buffer, isCompressedName: boolean): boolean {
  if (isGzip(head) || resemblesSized(head)) return true;
  return isCompressedName && (isPartOfHeader(withoutZeros(head)) || holdsSizedMember(head));
}

/** The content, decompressed if it is gzip, with a gap wherever the gzip is damaged. */
export async function decompressed(source: Content, { maxSize, isCompressedName }: GzipOptions): Promise<Content> {
  const { head, chunks } = await peek(source.pieces, 2);
  const content = { ...source, pieces: chunks };
  return looksCompressed(head, isCompressedName) ? { pieces: withoutPadding(members(content, maxSize)) } : content;
}

export async function* withoutPadding(pieces: ChunksAndGaps): ChunksAndGaps {
  for await (const piece of pieces) {
    if (!(piece instanceof DamagedRange && piece.cause === "padding")) yield piece;
  }
}
