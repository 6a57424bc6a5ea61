import { UNFINISHED } from "@freezethaw/codec-kit/bytes";
import { CodecError, type IncrementalParser } from "@freezethaw/types-serialiser";
import { moved } from "../damage.ts";
import type { Lookahead } from "../lookahead.ts";

/** What a binary format says of an item without decoding it. */
export interface Grammar {
  /**
   * Where the item at `at` ends, or `UNFINISHED`. The bytes start at `base` of their stream.
   *
   * @throws CodecError if it is not well-formed.
   */
  end(bytes: Buffer, at: number, base: number): number;
  /** The type of the item that starts with this byte. */
  typeOf(initial: number): "map" | "array" | "other";
}

/** How many bytes a search may scan in vain, beyond a multiple of all that have been in view. */
const SEARCH_ALLOWANCE = 1 << 24;
/** How many records must be alike, counting the last one before the damage. */
const MIN_ALIKE = 3;
const LOOK_SIZE = 3;

/** The items of a binary sequence that are in view. */
export class Items {
  private lastRecord: Uint8Array | undefined;
  private searched = 0;
  /** How many bytes the parser has been given since it was new. */
  private parsed = 0;

  constructor(
    private readonly view: Lookahead,
    private readonly grammar: Grammar,
    /** Without one, records are only passed. */
    private readonly parser: IncrementalParser | undefined,
  ) {}

  /** Where the item at `at` ends, or `UNFINISHED`, or why it is not well-formed. */
  end(at: number): number | CodecError {
    const { view } = this;
    try {
      const end = this.grammar.end(view.bytes, at, view.offset);
      if (end === UNFINISHED) view.reaches(Infinity);
      return end;
    } catch (error) {
      if (error instanceof CodecError) return error;
      throw error;
    }
  }

  /** Whether searching has cost so much that the bytes must have been made to defeat it. */
  get isExhausted(): boolean {
    return this.searched > SEARCH_ALLOWANCE + 16 * (this.view.offset + this.view.bytes.length);
  }

  /** Where the item ends, if one that is whole stands at `at`, which a search has come upon. */
  probe(at: number): number | undefined {
    if (this.isExhausted) return undefined;
    const { bytes, offset } = this.view;
    const end = this.end(at);
    const reach = end instanceof CodecError ? end.offset! - offset : end === UNFINISHED ? bytes.length : end;
    this.searched += Math.max(0, Math.min(reach, bytes.length) - at);
    return end instanceof CodecError || end === UNFINISHED ? undefined : end;
  }

  /** Adds the value of a well-formed item to `values`, or returns why it has none. */
  decode(start: number, end: number, values: unknown[]): CodecError | undefined {
    const { parser, view } = this;
    if (parser === undefined) return undefined;
    const record = new Uint8Array(view.bytes.buffer, view.bytes.byteOffset + start, end - start);
    try {
      values.push(parser.push(record)[0]);
      this.parsed += record.length;
      this.lastRecord = record;
      return undefined;
    } catch (error) {
      const distance = view.offset + start - this.parsed;
      parser.reset();
      this.parsed = 0;
      return moved(error, distance);
    }
  }

  /**
   * Where the next record before `limit` starts, in a sequence that does not mark them. Nearly any bytes are an item of some kind, so
   * it must look like the last record, or with none of those, like the records that follow it.
   */
  searchAlike(from: number, limit: number): number | undefined {
    const { view, lastRecord } = this;
    const look = lastRecord && this.lookOf(lastRecord, 0);
    for (let at = from; at < limit; at++) if (this.startsAlike(at, look) || view.isStarved) return at;
    return undefined;
  }

  /** Whether any record has been read. */
  get hasRecord(): boolean {
    return this.lastRecord !== undefined;
  }

  private startsAlike(start: number, known: string | undefined): boolean {
    const { view } = this;
    if (known === undefined && this.grammar.typeOf(view.bytes[start]!) === "other") return false;
    const look = known ?? this.lookOf(view.bytes, start);
    let at: number | undefined = start;
    for (let count = 0; count < MIN_ALIKE - Number(known !== undefined); count++) {
      if (view.endsAt(at)) return count > 1 || known !== undefined;
      view.reaches(at + LOOK_SIZE);
      at = this.lookOf(view.bytes, at) === look ? this.probe(at) : undefined;
      if (at === undefined) return false;
    }
    return true;
  }

  /** What records of one kind have in common: a map's first key, an array's length, or else the first three bits. */
  private lookOf(bytes: Uint8Array, at: number): string {
    const initial = bytes[at]!;
    const type = this.grammar.typeOf(initial);
    if (type === "map") return `map ${bytes[at + 1]} ${bytes[at + 2]}`;
    return type === "array" ? `array ${initial}` : `other ${initial >> 5}`;
  }
}
