import { Failure } from "../failures/failure.ts";
import { LARGE_ITEM, overLimit } from "../failures/limits.ts";
import { readUtf8Leniently } from "../text/conversions.ts";
import { ByteReader } from "./byte-reader.ts";

/** The input of a binary format, whose heads give counts and lengths. It holds an item to `maxSize` and `maxItems`. */
export abstract class ItemReader extends ByteReader {
  /** The data items that the heads so far have announced. */
  items!: number;
  /** `maxItems` or the bytes that there are, whichever is less: each data item takes at least one. */
  private budget!: number;
  /** The count beyond which a claim needs a closer look. */
  checkpoint!: number;

  /** Starts a top-level item at `start`. */
  begin(start: number): void {
    this.start = start;
    this.pos = start;
    this.end = Math.min(this.length, start + this.limits.maxSize);
    this.budget = Math.min(this.end - start, this.limits.maxItems);
    this.checkpoint = Math.min(this.budget, LARGE_ITEM);
    this.items = 0;
    this.claim(1, start);
  }

  /** Counts the data items that the head at `offset` claims to have, and holds them to the limits. */
  claim(count: number, offset: number): void {
    this.items += count;
    if (this.items > this.checkpoint || count > this.end - this.pos) this.checkClaim(count, offset);
  }

  /** Whether there are bytes enough for all that was claimed. If not, reading will fail: allocate nothing ahead. */
  get isBacked(): boolean {
    return this.items <= this.budget;
  }

  private checkClaim(count: number, offset: number): void {
    if (this.items > this.limits.maxItems) throw overLimit("maxItems", this.limits, offset);
    this.checkSize(this.pos + count, offset);
    const mayBeTooMany = this.checkpoint < this.budget && this.end - this.start > this.limits.maxItems;
    this.checkpoint = this.budget;
    if (!mayBeTooMany) return;
    // The whole item is counted now, so that one with too many values is refused before they fill the heap.
    const { pos, items } = this;
    this.pos = this.start;
    this.items = 1;
    this.skip(this.limits.maxDepth);
    this.pos = pos;
    this.items = items;
  }

  /** Passes the item at `pos` without building it, and fails if it has more values than `maxItems` allows. */
  protected abstract skip(depth: number): void;

  /** The failure for wanting `size` more bytes than there are. */
  private short(size: number): Failure {
    this.checkSize(this.pos + size, this.pos);
    return truncated(this.length);
  }

  /** The next byte, which is left unread. */
  peek(): number {
    if (this.pos >= this.end) throw this.short(1);
    return this.bytes[this.pos]!;
  }

  byte(): number {
    const { pos } = this;
    if (pos >= this.end) throw this.short(1);
    this.pos = pos + 1;
    return this.bytes[pos]!;
  }

  /** Steps over `size` bytes, and returns where they start. */
  take(size: number): number {
    const { pos } = this;
    if (size > this.end - pos) throw this.short(size);
    this.pos = pos + size;
    return pos;
  }
}

/** Like `input.claim`, if no limit is near. Otherwise it counts nothing, and returns false. */
export function tryClaim(input: ItemReader, count: number): boolean {
  const items = input.items + count;
  if (items > input.checkpoint || count > input.end - input.pos) return false;
  input.items = items;
  return true;
}

export function truncated(offset: number): Failure {
  return new Failure("TRUNCATED", "the input ends before the item does", offset);
}

export function trailing(offset: number): Failure {
  return new Failure("TRAILING", "more bytes follow the item: use decodePrefix or decodeSequence", offset);
}

/** What to make of the string that was just passed, from `start`, when it is not UTF-8. */
export function faultyText(
  input: ByteReader,
  { invalidText }: { readonly invalidText: string },
  start: number,
  offset: number,
): string {
  if (invalidText !== "error") return readUtf8Leniently(input.bytes, start, input.pos);
  const reason = 'a text string is not UTF-8: set invalidText to "replace" or "bytes" to read it';
  throw new Failure("INVALID_TEXT", reason, offset);
}
