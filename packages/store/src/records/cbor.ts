import { MAGIC } from "@freezethaw/cbor";
import { type CborParser, hasMagic, Major, readHead, reading, readingError, Scanner } from "@freezethaw/cbor/toolkit";
import { UNFINISHED } from "@freezethaw/codec-kit/bytes";
import type { FilledLimits } from "@freezethaw/codec-kit/failures";
import { CodecError } from "@freezethaw/types-serialiser";
import { damageError, tearError } from "../damage.ts";
import type { Lookahead } from "../lookahead.ts";
import type { Fault, Framer } from "./framing.ts";
import { type ItemSyntax, Items } from "./items.ts";

// `append` starts each record with CBOR's magic. That shows where to go on after damage, and tells a tear from a
// damaged length that runs over later records. Other writers leave it out, and one file may have records of both kinds.

const MAGIC_SIZE = 3;
const BREAK = 0xff;
/** The size of the shortest record. A shorter run of zeros is read as another writer's records of 0. */
const MIN_ZEROS = MAGIC_SIZE + 1;
/** How far items with no magic are followed, to tell another writer's records from a fragment of one of ours. */
const TRIAL_SIZE = 1 << 20;
/** Within this many bytes, a loop finds the magic sooner than a call of `indexOf`. */
const NEAR_SIZE = 96;
/** The errors that an undamaged record can cause. */
const INTACT_CODES = ["UNKNOWN_CLASS", "HOOK", "SCHEMA", "LIMIT", "CYCLE"];

/**
 * Finds the records of a CBOR sequence. When salvaging, it also rejects items that are well-formed but look damaged.
 */
export class CborFramer implements Framer {
  private readonly items: Items;
  /** Whether the last record had the magic. A writer that starts inside a file assumes so. */
  private hadMagic: boolean;
  /** The last search for the magic, cached so that a sequence with no magic is not searched again for each item. */
  private found: { bytes: Buffer; from: number; at: number } | undefined;

  constructor(
    private readonly input: Lookahead,
    private readonly limits: FilledLimits,
    private readonly parser: CborParser | undefined,
    private readonly isSalvaging: boolean,
  ) {
    this.items = new Items(input, cborSyntax(limits), parser?.decodeScanned.bind(parser));
    const { resumed } = input.content;
    this.hadMagic = resumed ? hasMagic(resumed.earlier) : input.offset > 0;
  }

  close(): void {
    this.parser?.reset();
  }

  read(at: number, values: unknown[]): number | Fault {
    const { input, items } = this;
    const offset = input.offset + at;
    const startsWithMagic = this.magicLength(at) === MAGIC_SIZE;
    const stray = startsWithMagic ? undefined : this.strayBytes(at);
    if (stray) return stray;
    const end = items.end(at);
    // `instanceof CodecError` would cost small records a twentieth of their time.
    if (typeof end !== "number" || end === UNFINISHED) {
      const fault = typeof end === "number" ? this.unfinished(at) : { error: end };
      this.hadMagic ||= startsWithMagic && !input.needsMore;
      return fault;
    }
    // Wait for more bytes only if a magic could start in the record's last byte. On a pipe, more may be slow to come.
    if (input.bytes[end - 1] === MAGIC[0]) input.reaches(end + MAGIC_SIZE);
    const holdsMagic = this.nextMagic(at + 1) < end;
    const overruns = holdsMagic && this.overruns(at, end);
    if (input.needsMore) return at;
    this.hadMagic = startsWithMagic || (overruns && this.hadMagic);
    if (overruns) return { error: damageError(offset, "it runs over records that follow it") };
    const error = items.decode(at, end, values);
    if (error === undefined) return end;
    const isIntact = INTACT_CODES.includes(error.code) || !(startsWithMagic && this.isSalvaging);
    return { error, end: isIntact ? end : undefined };
  }

  search(from: number): number {
    const { input } = this;
    const { length } = input.bytes;
    const first = this.nextMagic(from);
    const mayLackMagic = !this.hadMagic && (this.items.hasRecord || first === Infinity);
    const similar = mayLackMagic ? this.items.searchSimilar(from, Math.min(first, length)) : undefined;
    if (similar !== undefined) return similar;
    for (let at = first; at < length; at = this.nextMagic(at + 1)) {
      if (this.endOfRecord(at) !== undefined || input.needsMore) return at;
    }
    input.reaches(Infinity);
    return input.isLast ? length : Math.max(from, length - MAGIC_SIZE + 1);
  }

  /** The fault, if any, in bytes that lack the magic where `append` would have put it. */
  private strayBytes(at: number): Fault | undefined {
    const { input, hadMagic } = this;
    const offset = input.offset + at;
    if (!hadMagic && offset > 0) return undefined;
    const start = at + this.magicLength(at);
    const end = input.endOfZeros(start, this.limits.maxSize);
    if (end - at >= MIN_ZEROS && end > start) {
      if (input.endsAt(end)) return { error: tearError(offset), cause: "tear", end };
      if (this.magicLength(end) === MAGIC_SIZE)
        return { error: damageError(offset, "zeros stand in its place"), cause: "hole", end };
    }
    if (this.isFlippedMagic(at) && (hadMagic || this.isSalvaging)) {
      this.hadMagic ||= !input.needsMore;
      return { error: damageError(offset, "its magic is wrong") };
    }
    const isFragment = this.isSalvaging && hadMagic && !input.endsAt(start) && !this.startsForeignRecords(at);
    return isFragment ? { error: damageError(offset, "it does not start as a record does") } : undefined;
  }

  /** The fault of an item that is still open at the end of the stream. */
  private unfinished(at: number): Fault {
    const { input } = this;
    const offset = input.offset + at;
    const end = input.bytes.length;
    // If it cannot be told from damage, it counts as damage, which `append` never cuts off.
    if (!input.isLast || this.holdsRecord(at, end, at) || this.items.isExhausted)
      return { error: damageError(offset, "it runs over whole records that follow it") };
    if (this.magicLength(at) === Math.min(MAGIC_SIZE, end - at))
      return { error: tearError(offset), cause: "tear", end };
    const message = `The file ends inside the record at offset ${offset}. It has no magic, so a tear cannot be told from damage`;
    return { error: new CodecError("TRUNCATED", message, { offset }) };
  }

  /**
   * Whether a well-formed item with the magic inside it has taken in later records, through a damaged length or count.
   */
  private overruns(at: number, end: number): boolean {
    const { input } = this;
    if (this.isSalvaging && nestsRecord(input.bytes.subarray(at, end), this.limits)) return true;
    const isFollowed =
      input.endsAt(end) || (this.magicLength(end) === MAGIC_SIZE && this.items.probe(end) !== undefined);
    return !isFollowed && this.holdsRecord(at, end, end);
  }

  /** Whether a record starts after `start` and before `end`, and ends beyond `reach`. */
  private holdsRecord(start: number, end: number, reach: number): boolean {
    for (let at = this.nextMagic(start + 1); at < end; at = this.nextMagic(at + 1)) {
      if ((this.endOfRecord(at) ?? 0) > reach) return true;
    }
    return false;
  }

  /** The end of the record at a magic. The magic may be mere data, so what follows the record must look right too. */
  private endOfRecord(at: number): number | undefined {
    const { input } = this;
    const end = this.items.probe(at);
    if (end === undefined) return undefined;
    const next = end + this.magicLength(end);
    const isFollowed =
      next - end === MAGIC_SIZE ||
      input.endsAt(next) ||
      this.isFlippedMagic(end) ||
      input.endOfZeros(next, MIN_ZEROS) - end >= MIN_ZEROS;
    return isFollowed ? end : undefined;
  }

  /** Whether whole items stand from `start` up to the next magic or the end. */
  private startsForeignRecords(start: number): boolean {
    const limit = this.nextMagic(start);
    let at: number | undefined = start;
    while (at !== undefined && at < Math.min(limit, start + TRIAL_SIZE) && this.input.reaches(at + 1))
      at = this.items.probe(at);
    return at !== undefined && at <= limit;
  }

  /** How many bytes of the magic stand at `at`. */
  private magicLength(at: number): number {
    const { input } = this;
    let length = 0;
    while (length < MAGIC_SIZE && input.reaches(at + length + 1) && input.bytes[at + length] === MAGIC[length])
      length++;
    return length;
  }

  private isFlippedMagic(at: number): boolean {
    const { input } = this;
    if (!input.reaches(at + MAGIC_SIZE)) return false;
    const flips = input.bytes.readUintBE(at, MAGIC_SIZE) ^ Buffer.from(MAGIC).readUintBE(0, MAGIC_SIZE);
    return (flips & (flips - 1)) === 0;
  }

  /** The offset of the first magic in the buffer from `from` on, or Infinity. */
  private nextMagic(from: number): number {
    const { bytes } = this.input;
    const { found } = this;
    if (found?.bytes === bytes && found.from <= from && from <= found.at) return found.at;
    const near = Math.min(from + NEAR_SIZE, bytes.length);
    for (let at = from; at < near; at++)
      if (bytes[at] === MAGIC[0] && bytes[at + 1] === MAGIC[1] && bytes[at + 2] === MAGIC[2]) return at;
    const index = bytes.indexOf(MAGIC, near);
    this.found = { bytes, from, at: index < 0 ? Infinity : index };
    return this.found.at;
  }
}

function cborSyntax(limits: FilledLimits): ItemSyntax {
  const scanner = new Scanner(limits);
  return {
    end(bytes, at, base): number {
      try {
        scanner.restart();
        return scanner.scan(bytes, at);
      } catch (error) {
        throw readingError(error, limits, at, base);
      }
    },
    typeOf(initial): "map" | "array" | "other" {
      const major = initial & Major.Mask;
      return major === Major.Map ? "map" : major === Major.Array ? "array" : "other";
    },
  };
}

/**
 * Whether the magic stands as a tag inside a well-formed record. That happens when a damaged count makes a record
 * swallow the next ones. A record that starts with the magic twice is exempt: see `cborRecord`.
 */
function nestsRecord(record: Buffer, limits: FilledLimits): boolean {
  const first = record.indexOf(MAGIC, 1);
  if (first < 0 || (first === MAGIC_SIZE && record.indexOf(MAGIC) === 0)) return false;
  return reading(record, limits, (reader) => {
    while (reader.pos < record.length) {
      if (reader.pos > 0 && record.subarray(reader.pos, reader.pos + MAGIC_SIZE).equals(MAGIC)) return true;
      if (reader.peek() === BREAK) reader.pos++;
      else readHead(reader);
    }
    return false;
  });
}

/**
 * Makes a record of an item that starts with the magic. If the item has the magic as an inner tag too, the record
 * starts with a second magic, which tells readers that it is not damaged.
 *
 * @throws CodecError `LIMIT` if the second magic takes the record past a limit.
 */
export function cborRecord(item: Uint8Array, limits: FilledLimits): Uint8Array {
  if (!nestsRecord(Buffer.from(item.buffer, item.byteOffset, item.length), limits)) return item;
  const record = Buffer.concat([MAGIC, item]);
  cborSyntax(limits).end(record, 0, 0);
  return record;
}
