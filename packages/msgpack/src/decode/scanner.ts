import { type ByteReader, readName, UNFINISHED } from "@freezethaw/codec-kit/bytes";
import { DEFAULT_LIMITS, Failure, type FilledLimits, overLimit } from "@freezethaw/codec-kit/failures";
import { type Context, MAX_SHAPE_KEYS, type Shape, startsWithDigit } from "@freezethaw/codec-kit/shapes";
import { isAscii } from "@freezethaw/codec-kit/text";
import { Content, Head, headTable } from "../heads.ts";
import { knownShapes } from "../predictions.ts";
import { Findings } from "./findings.ts";

/** A 64-bit integer with a greater high word may not be a safe integer. */
const MAX_SAFE_HIGH = 0x1f_fffe;

/** An array or map that is being scanned. The top-level item has a `Level` too, which expects one value. */
class Level {
  /** How many values are still to come, keys included. `scan` keeps the current level's count in a local variable. */
  remaining = 0;
  isMap = false;
  /** The key whose value this container is. */
  context: Context;
  /** The keys so far, while the trie accepts them. The trie holds only valid, distinct keys, so these need no check. */
  shape: Shape;
  keyCount = 0;
  /** All keys so far, once the trie has refused one. */
  seen: Set<string> | undefined = undefined;
  inner: Level | undefined = undefined;

  constructor(
    readonly outer: Level | undefined,
    root: Shape,
  ) {
    this.context = root;
    this.shape = root;
  }
}

/**
 * Finds where an item ends, enforces the limits, and notes what the library would get wrong. Every item is scanned
 * before the library sees it, because the library allocates from claimed lengths, has no depth limit, reports no
 * offsets, and accepts invalid UTF-8 and duplicate keys. The scanner can stop at any byte and resume later.
 */
export class Scanner {
  found = new Findings();
  /** The values announced so far. */
  items = 0;
  private readonly heads = headTable();
  private readonly shapes = knownShapes();
  private readonly top = new Level(undefined, this.shapes.root);
  private level = this.top;
  private limits = DEFAULT_LIMITS;
  private depth = 0;
  private scanned = 0;

  /** Prepares for an item inside `depth` open levels. `items` is the count of values so far, including this item. */
  restart(limits: FilledLimits, items = 1, depth = 0): void {
    this.close();
    this.limits = limits;
    this.items = items;
    this.depth = depth;
    this.scanned = 0;
    this.top.remaining = 1;
    this.found = new Findings();
  }

  /** Lets go of the last item, even if that was given up halfway. */
  close(): void {
    if (this.level !== this.top) this.top.inner = undefined;
    this.level = this.top;
    this.limits = DEFAULT_LIMITS;
  }

  /** Resumes the item at `start`. Returns where it ends, or `UNFINISHED` if it does not end by `length`. */
  scan(input: ByteReader, start: number, length: number): number {
    const { bytes, view } = input;
    const { contents, widths, fixed } = this.heads;
    const limit = start + this.limits.maxSize;
    const keyLimit = Math.min(length, limit);
    let { level } = this;
    let { remaining } = level;
    let pos = start + this.scanned;
    while (true) {
      if (remaining === 0) {
        if (level.outer === undefined) return pos;
        level = this.leave(level);
        remaining = level.remaining;
        continue;
      }
      let isKey = level.isMap && (remaining & 1) === 0;
      if (isKey && level.seen === undefined) {
        const key = level.keyCount === 0 ? level.context.firstKey : level.shape.next;
        if (key?.matchesAt(view, pos, keyLimit)) {
          level.shape = key;
          level.keyCount++;
          pos += key.size;
          remaining--;
          isKey = false;
        }
      }
      if (pos >= length) break;

      const byte = bytes[pos]!;
      const content: Content = contents[byte]!;
      const data = pos + 1 + widths[byte]!;
      if (data > length) break;
      let size = 0;
      for (let at = pos + 1; at < data; at++) size = 256 * size + bytes[at]!;
      size += fixed[byte]!;
      if (content >= Content.Elements) {
        level.remaining = remaining - 1;
        level = this.enter(level, content, size, pos);
        remaining = level.remaining;
        if (data + remaining > limit) throw overLimit("maxSize", this.limits, pos);
        if (isKey) this.found.hasSpecialKeys = true;
        pos = data;
        continue;
      }
      const end = data + size;
      if (end > limit) throw overLimit("maxSize", this.limits, pos);
      if (end > length) break;
      if (content === Content.Text) {
        if (isKey) this.key(level, readName(input, data, end), data - start);
        else if (!isAscii(bytes, view, data, end)) this.checkUtf8(input, start, pos, data, end);
      } else if (content !== Content.None || isKey) this.note(content, isKey, view, pos, start);
      pos = end;
      remaining--;
    }
    level.remaining = remaining;
    this.scanned = pos - start;
    return UNFINISHED;
  }

  private enter(outer: Level, content: Content, count: number, offset: number): Level {
    const { limits } = this;
    const { root } = this.shapes;
    if (content === Content.Invalid) throw new Failure("SYNTAX", "no item starts with this byte", offset);
    if (++this.depth > limits.maxDepth) throw overLimit("maxDepth", limits, offset);
    const remaining = content === Content.Entries ? 2 * count : count;
    this.items += remaining;
    if (this.items > limits.maxItems) throw overLimit("maxItems", limits, offset);
    const level = outer.inner ?? new Level(outer, root);
    if (this.depth <= DEFAULT_LIMITS.maxDepth) outer.inner = level;
    level.remaining = remaining;
    level.isMap = content === Content.Entries;
    level.context = !outer.isMap ? outer.context : outer.seen === undefined ? outer.shape : root;
    level.shape = root;
    level.keyCount = 0;
    this.level = level;
    return level;
  }

  private leave(level: Level): Level {
    level.seen = undefined;
    this.depth--;
    this.level = level.outer!;
    return this.level;
  }

  /** Takes a text key that was not predicted. */
  private key(level: Level, key: string | undefined, offset: number): void {
    const { found } = this;
    if (key === undefined) {
      if (found.invalidTextAt < 0) found.invalidTextAt = offset;
      return;
    }
    const isInTrie = level.seen === undefined && level.keyCount < MAX_SHAPE_KEYS;
    const shape = isInTrie ? this.shapes.follow(level.shape, key, level.context) : undefined;
    if (shape !== undefined) level.shape = shape;
    else {
      level.seen ??= new Set(level.shape.keys());
      if (level.seen.size === level.seen.add(key).size) found.duplicate ??= { key, offset };
      found.hasSpecialKeys ||= startsWithDigit(key) ? key.length <= 4 : Object.hasOwn(Object.prototype, key);
    }
    level.keyCount++;
  }

  private checkUtf8(input: ByteReader, start: number, head: number, data: number, end: number): void {
    const { found } = this;
    const text = input.text(data, end);
    if (text === undefined && found.invalidTextAt < 0) found.invalidTextAt = data - start;
    if (text?.startsWith("\ufeff") && data > head + 1) {
      found.bomStrings ??= [];
      found.bomStrings.push(head - start);
    }
  }

  private note(content: Content, isKey: boolean, view: DataView, head: number, start: number): void {
    const { found } = this;
    found.hasSpecialKeys ||= isKey;
    if (content === Content.Bytes) found.hasBytes = true;
    else if (content === Content.Integer64) {
      const high = view.getUint8(head) === Head.Int64 ? Math.abs(view.getInt32(head + 1)) : view.getUint32(head + 1);
      found.hasUnsafeIntegers ||= high > MAX_SAFE_HIGH;
    } else if (content === Content.Extension) {
      found.extensions ??= [];
      found.extensions.push(head - start, this.depth);
    }
  }
}
