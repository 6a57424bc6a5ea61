import { UNFINISHED } from "@freezethaw/codec-kit/bytes";
import { CodecError } from "@freezethaw/types-serialiser";
import type { Lookahead } from "../lookahead.ts";

/** What can be learnt about an item of a binary format without decoding it. */
export interface ItemSyntax {
  /**
   * Where the item at `at` ends, or `UNFINISHED`. The bytes start at `base` of their stream.
   *
   * @throws CodecError if it is not well-formed.
   */
  end(bytes: Buffer, at: number, base: number): number;
  /** The type of the item that starts with this byte. */
  typeOf(initial: number): "map" | "array" | "other";
}

/**
 * Gives the value of the well-formed item from `start` to `end`. The bytes start at `base` of their stream.
 *
 * @throws CodecError if it has none.
 */
export type ItemDecoder = (bytes: Buffer, start: number, end: number, base: number) => unknown;

/** Bounds the work on crafted input. Searches may scan this many bytes, plus 16 times those read so far. */
const SEARCH_ALLOWANCE = 1 << 24;
/** How many records in a row must be similar, counting the last one before the damage. */
const MIN_SIMILAR = 3;
const SIGNATURE_SIZE = 3;

/** The items of a binary sequence that are buffered. */
export class Items {
  /** The buffer that held the last record that was read, and where the record starts and ends in it. */
  private lastBytes: Buffer | undefined;
  private lastStart = 0;
  private lastEnd = 0;
  private searched = 0;

  constructor(
    private readonly input: Lookahead,
    private readonly syntax: ItemSyntax,
    /** Without this, records are checked and not decoded. */
    private readonly decodeItem: ItemDecoder | undefined,
  ) {}

  /** Where the item at `at` ends, or `UNFINISHED`, or why it is not well-formed. */
  end(at: number): number | CodecError {
    const { input } = this;
    try {
      const end = this.syntax.end(input.bytes, at, input.offset);
      if (end === UNFINISHED) input.reaches(Infinity);
      return end;
    } catch (error) {
      if (error instanceof CodecError) return error;
      throw error;
    }
  }

  /** Whether searching has used up its allowance. */
  get isExhausted(): boolean {
    return this.searched > SEARCH_ALLOWANCE + 16 * (this.input.offset + this.input.bytes.length);
  }

  /** The end of the item at `at`, if a whole one is there. The work counts against the searches' allowance. */
  probe(at: number): number | undefined {
    if (this.isExhausted) return undefined;
    const { bytes, offset } = this.input;
    const end = this.end(at);
    const reach = end instanceof CodecError ? end.offset! - offset : end === UNFINISHED ? bytes.length : end;
    this.searched += Math.max(0, Math.min(reach, bytes.length) - at);
    return end instanceof CodecError || end === UNFINISHED ? undefined : end;
  }

  /** Adds the value of a well-formed item to `values`, or returns why it has none. */
  decode(start: number, end: number, values: unknown[]): CodecError | undefined {
    const { decodeItem } = this;
    if (decodeItem === undefined) return undefined;
    const { bytes, offset, content } = this.input;
    try {
      values.push(decodeItem(bytes, start, end, offset));
    } catch (error) {
      if (error instanceof CodecError) return error;
      throw error;
    }
    content.spans?.push(offset + start, offset + end);
    this.lastBytes = bytes;
    this.lastStart = start;
    this.lastEnd = end;
    return undefined;
  }

  /**
   * Where the next record before `limit` starts, in a sequence with no magic. Nearly any bytes are an item of some
   * kind, so the record must resemble the last one read. If none has been read, it must resemble those that follow it.
   */
  searchSimilar(from: number, limit: number): number | undefined {
    const { input, lastBytes } = this;
    const signature = lastBytes && this.signatureOf(lastBytes.subarray(this.lastStart, this.lastEnd), 0);
    for (let at = from; at < limit; at++) if (this.startsSimilar(at, signature) || input.needsMore) return at;
    return undefined;
  }

  /** Whether any record has been read. */
  get hasRecord(): boolean {
    return this.lastBytes !== undefined;
  }

  private startsSimilar(start: number, known: string | undefined): boolean {
    const { input } = this;
    if (known === undefined && this.syntax.typeOf(input.bytes[start]!) === "other") return false;
    const signature = known ?? this.signatureOf(input.bytes, start);
    let at: number | undefined = start;
    for (let count = 0; count < MIN_SIMILAR - Number(known !== undefined); count++) {
      if (input.endsAt(at)) return count > 1 || known !== undefined;
      input.reaches(at + SIGNATURE_SIZE);
      at = this.signatureOf(input.bytes, at) === signature ? this.probe(at) : undefined;
      if (at === undefined) return false;
    }
    return true;
  }

  /** What records of one kind have in common: a map's first key, an array's length, or else the first three bits. */
  private signatureOf(bytes: Uint8Array, at: number): string {
    const initial = bytes[at]!;
    const type = this.syntax.typeOf(initial);
    if (type === "map") return `map ${bytes[at + 1]} ${bytes[at + 2]}`;
    return type === "array" ? `array ${initial}` : `other ${initial >> 5}`;
  }
}
