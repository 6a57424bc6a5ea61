import { UNFINISHED } from "@freezethaw/codec-kit/bytes";
import { Failure, type FilledLimits, overLimit } from "@freezethaw/codec-kit/failures";
import { FROZEN_TYPE } from "../extension.ts";
import { Head, isArrayHead, isMapHead, Short } from "../heads.ts";

// For each head from `Head.Nil` to the last map: the width of its length field, and how many bytes it has besides.
const WIDTHS = [0, 0, 0, 0, 1, 2, 4, 1, 2, 4, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 2, 4, 2, 4, 2, 4];
const FIXED = [0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 4, 8, 1, 2, 4, 8, 1, 2, 4, 8, 2, 3, 5, 9, 17, 0, 0, 0, 0, 0, 0, 0];

/** Finds where an item ends, and holds it to the limits, without building it. It can stop at any byte and resume. */
export class Scanner {
  /** For each array or map that is open, how many values its container still expects. */
  private outer: number[] = [];
  private remaining = 1;
  private items = 1;
  private scanned = 0;

  /** With `entersFrozen`, the values in frozen objects count too. */
  constructor(
    private readonly limits: FilledLimits,
    private readonly entersFrozen = false,
  ) {}

  /** Prepares for another item. */
  restart(): void {
    if (this.outer.length > 0) this.outer = [];
    this.remaining = this.items = 1;
    this.scanned = 0;
  }

  /** Resumes the item at `start`. Returns where it ends, or `UNFINISHED` if it does not end by `length`. */
  scan(bytes: Uint8Array, start: number, length: number): number {
    const { outer, limits } = this;
    const limit = start + limits.maxSize;
    let { remaining } = this;
    let pos = start + this.scanned;
    while (remaining > 0 || outer.length > 0) {
      if (remaining === 0) {
        remaining = outer.pop()!;
        continue;
      }
      if (pos >= length) break;
      const head = bytes[pos]!;
      let data = pos + 1;
      let size = 0;
      if (head >= Head.Nil && head < Head.ShortNegative) {
        if (head === Head.Unused) throw unusedHead(pos);
        data += WIDTHS[head - Head.Nil]!;
        if (data > length) break;
        for (let at = pos + 1; at < data; at++) size = 256 * size + bytes[at]!;
        size += FIXED[head - Head.Nil]!;
      } else if (head >= Head.ShortMap && head < Head.Nil)
        size = head & (head < Head.ShortText ? Short.Count : Short.Text);

      if (isArrayHead(head) || isMapHead(head)) {
        if (outer.push(remaining - 1) > limits.maxDepth) throw overLimit("maxDepth", limits, pos);
        remaining = isMapHead(head) ? 2 * size : size;
        this.count(remaining, pos);
        if (data + remaining > limit) throw overLimit("maxSize", limits, pos);
        pos = data;
      } else if (data + size > limit) throw overLimit("maxSize", limits, pos);
      else if (data + size > length) break;
      else if (this.entersFrozen && isExtensionHead(head) && bytes[data] === FROZEN_TYPE) {
        this.count(1, pos);
        pos = data + 1;
      } else {
        pos = data + size;
        remaining--;
      }
    }
    this.remaining = remaining;
    this.scanned = pos - start;
    return remaining === 0 ? pos : UNFINISHED;
  }

  private count(items: number, offset: number): void {
    this.items += items;
    if (this.items > this.limits.maxItems) throw overLimit("maxItems", this.limits, offset);
  }
}

function isExtensionHead(head: number): boolean {
  return (head >= Head.Extension8 && head <= Head.Extension32) || (head >= Head.FixedExtension1 && head < Head.Text8);
}

export function unusedHead(offset: number): Failure {
  return new Failure("SYNTAX", "no item starts with this byte", offset);
}
