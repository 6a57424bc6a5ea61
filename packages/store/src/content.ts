import type { ChunksAndGaps } from "./damage.ts";
import { failAtGap } from "./gaps.ts";

/** The bytes that records are read from. */
export interface Content {
  readonly pieces: ChunksAndGaps;
  /**
   * Tells a file that no unfinished record starts before `offset`. The file keeps the bytes from there on, to notice if
   * a writer cuts them off. A pipe has no such function, and neither has what gzip expands to.
   */
  readonly release?: ((offset: number) => void) | undefined;
  /** Set if the pieces start right after a record, and not at the content's start. */
  readonly resumed?: Resumption | undefined;
  /** If this is given, a reader of CBOR or JSON adds to it the offsets at which each record starts and ends. */
  readonly spans?: number[] | undefined;
}

interface Resumption {
  /** Where in the content the pieces start. */
  readonly offset: number;
  /** Earlier bytes that show how the log is written: with CBOR's magic, or with a byte-order mark. */
  readonly earlier: Uint8Array;
}

/**
 * The values that `parse` finds in each chunk. It must give every value as soon as its last byte has come.
 *
 * @throws CodecError at the first gap.
 */
export async function* parseChunks<Value>(
  { pieces, release, resumed }: Content,
  parse: (chunk: Uint8Array) => Value[],
): AsyncGenerator<Value[], void, undefined> {
  let offset = resumed?.offset ?? 0;
  for await (const chunk of failAtGap(pieces)) {
    const values = parse(chunk);
    if (values.length > 0) release?.(offset);
    offset += chunk.length;
    yield values;
  }
}
