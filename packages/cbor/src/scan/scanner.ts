import { UNFINISHED } from "@freezethaw/codec-kit/bytes";
import { type FilledLimits, overLimit } from "@freezethaw/codec-kit/failures";
import { Info, Initial, Major, Size } from "../wire/items.ts";
import { flatTagsAfter, isRecordTag, isSharingTag, Tag } from "../wire/tags.ts";
import { badChunk, badInitial, badSimple } from "./errors.ts";

/** What an open item of indefinite length expects next. For a definite length, `remaining` is a count instead. */
const enum Expect {
  Array = -1,
  MapKey = -2,
  MapValue = -3,
  ByteChunks = -4,
  TextChunks = -5,
}

/**
 * Finds where an item ends and checks that it is well-formed, without building values and without recursion. It can
 * stop at any byte and resume when more arrive. It never refuses what the decoder would accept.
 */
export class Scanner {
  /** The data items that the heads so far have declared. */
  items = 0;
  /** The greatest depth so far. */
  deepest = 0;
  hasSharing = false;
  hasRecords = false;
  hasStringRefs = false;
  /** How many bytes of the item have been scanned. Inside a string, this may exceed the bytes available. */
  private scanned = 0;
  /** Where the last head starts, from the start of the item, if `scan` has returned `UNFINISHED`. */
  private lastHead = 0;
  private hasNamespace = false;
  /** What the innermost open item still needs: a count of members, or an `Expect`. */
  private remaining = 0;
  /** How many flat tags, which do not count towards `maxDepth`, come directly before the next item. */
  private flatTags = 0;
  private readonly outer: number[] = [];

  constructor(private readonly limits: FilledLimits) {
    this.restart();
  }

  /** Prepares for a new item, or for `count` consecutive items. */
  restart(count = 1): void {
    this.items = count;
    this.scanned = 0;
    this.remaining = count;
    this.hasSharing = false;
    this.hasRecords = false;
    this.hasStringRefs = false;
    this.hasNamespace = false;
    this.flatTags = 0;
    if (this.outer.length > 0) this.outer.length = 0;
  }

  /**
   * Resumes the item at `start`, and returns where it ends, or `UNFINISHED`. The next call must be given the same item
   * with more bytes, though `start` may differ.
   */
  scan(bytes: Uint8Array, start: number, length = bytes.length): number {
    const { outer, limits } = this;
    const end = Math.min(length, start + limits.maxSize);
    let pos = start + this.scanned;
    let { remaining } = this;
    let needed = 1;
    let offset = start + this.lastHead;

    while (true) {
      while (remaining === 0 && outer.length > 0) remaining = outer.pop()!;
      // An incomplete string may have an error of its own, which must be reported before any in the next head.
      if (remaining === 0 || pos > length) needed = 0;
      if (remaining === 0 || pos >= end) break;

      offset = pos;
      const initial = bytes[pos]!;
      const major = initial & Major.Mask;
      const info = initial & Info.Mask;
      if (remaining < 0) {
        if (initial === Initial.Break && remaining !== Expect.MapValue && this.flatTags === 0) {
          pos++;
          remaining = outer.pop()!;
          continue;
        }
        const chunks = remaining === Expect.ByteChunks ? Major.Bytes : Major.Text;
        if (remaining <= Expect.ByteChunks && (major !== chunks || info === Info.Indefinite)) throw badChunk(offset);
      }

      let argument = info;
      if (info < Info.OneByte) pos++;
      else if (info <= Info.EightBytes) {
        const size = 1 << (info - Info.OneByte);
        if (pos + size >= end) {
          needed = 1 + size;
          break;
        }
        // Only a length, a count, a tag or a simple value needs its argument.
        if (major >= Major.Bytes && initial <= Initial.Simple) argument = bigEndian(bytes, pos + 1, size);
        pos += 1 + size;
      } else if (info === Info.Indefinite && major >= Major.Bytes && major <= Major.Map) {
        argument = Size.Indefinite;
        pos++;
      } else throw badInitial(initial, offset);

      // A flat tag does not count as a member of the open item. Its content does.
      this.flatTags = major === Major.Tag ? this.noteTag(argument) : 0;
      if (this.flatTags > 0) {
        this.countItems(1, offset);
        continue;
      }
      remaining = remaining > 0 ? remaining - 1 : this.advance(remaining, offset);

      if (major <= Major.Negative) continue;
      if (major === Major.Simple) {
        if (initial === Initial.Simple && argument < Size.FirstLongSimple) throw badSimple(offset);
      } else if (major <= Major.Text) {
        if (argument !== Size.Indefinite) pos += argument;
        else {
          outer.push(remaining);
          remaining = major === Major.Bytes ? Expect.ByteChunks : Expect.TextChunks;
        }
      } else {
        this.descend(remaining, offset);
        if (argument === Size.Indefinite) remaining = major === Major.Array ? Expect.Array : Expect.MapKey;
        else {
          remaining = major === Major.Tag ? 1 : major === Major.Map ? 2 * argument : argument;
          this.countItems(remaining, offset);
          if (pos + remaining - start > limits.maxSize) throw overLimit("maxSize", limits, offset);
        }
      }
    }

    if (pos + needed - start > limits.maxSize) throw overLimit("maxSize", limits, Math.min(pos, end));
    if (remaining === 0 && pos <= end) return pos;
    this.scanned = pos - start;
    this.lastHead = offset - start;
    this.remaining = remaining;
    return UNFINISHED;
  }

  /**
   * Where the head is of the string in which the item's first `length` bytes end, if they end in one that another could
   * replace. A chunk of an indefinite string does not count, nor does a string that a reference may repeat.
   */
  unfinishedString(length: number): number | undefined {
    const isReplaceable = this.remaining > Expect.ByteChunks && !this.hasNamespace;
    return this.scanned > length && isReplaceable ? this.lastHead : undefined;
  }

  /** Notes that the unfinished string has been replaced by one that takes `size` bytes with its head. */
  replaceString(size: number): void {
    this.scanned = this.lastHead + size;
  }

  /** What an open item of indefinite length expects after one more member. */
  private advance(expected: Expect, offset: number): Expect {
    this.countItems(1, offset);
    if (expected === Expect.MapKey) return Expect.MapValue;
    return expected === Expect.MapValue ? Expect.MapKey : expected;
  }

  private countItems(count: number, offset: number): void {
    this.items += count;
    if (this.items > this.limits.maxItems) throw overLimit("maxItems", this.limits, offset);
  }

  private descend(remaining: number, offset: number): void {
    const depth = this.outer.push(remaining);
    if (depth <= this.deepest) return;
    if (depth > this.limits.maxDepth) throw overLimit("maxDepth", this.limits, offset);
    this.deepest = depth;
  }

  private noteTag(tag: number): number {
    if (isSharingTag(tag)) this.hasSharing = true;
    else if (tag === Tag.StringRef) this.hasStringRefs = true;
    else if (tag === Tag.StringRefNamespace) this.hasNamespace = true;
    else if (isRecordTag(tag)) this.hasRecords = true;
    return flatTagsAfter(this.flatTags, tag);
  }
}

function bigEndian(bytes: Uint8Array, start: number, size: number): number {
  let value = 0;
  for (let i = 0; i < size; i++) value = value * 256 + bytes[start + i]!;
  return value;
}
