import { UNFINISHED } from "@freezethaw/codec-kit/bytes";
import { Failure, type FilledLimits, overLimit } from "@freezethaw/codec-kit/failures";

/** What the length in a head counts. */
type Content = "none" | "text" | "bytes" | "extension" | "elements" | "entries";

/** A head: how many bytes after its first hold the length, and how much is added to that. */
type Layout = readonly [content: Content, width: number, fixed: number];

const FIRST_LISTED = 0xc0;
// biome-ignore format: a row for each kind of head, from 0xc0 to 0xdf. An extension's fixed part includes its type.
const LISTED: readonly (Layout | undefined)[] = [
  ["none", 0, 0], undefined, ["none", 0, 0], ["none", 0, 0],
  ["bytes", 1, 0], ["bytes", 2, 0], ["bytes", 4, 0],
  ["extension", 1, 1], ["extension", 2, 1], ["extension", 4, 1],
  ["none", 0, 4], ["none", 0, 8],
  ["none", 0, 1], ["none", 0, 2], ["none", 0, 4], ["none", 0, 8],
  ["none", 0, 1], ["none", 0, 2], ["none", 0, 4], ["none", 0, 8],
  ["extension", 0, 2], ["extension", 0, 3], ["extension", 0, 5], ["extension", 0, 9], ["extension", 0, 17],
  ["text", 1, 0], ["text", 2, 0], ["text", 4, 0],
  ["elements", 2, 0], ["elements", 4, 0],
  ["entries", 2, 0], ["entries", 4, 0],
];

let layouts: readonly (Layout | undefined)[] | undefined;

function layoutOf(byte: number): Layout | undefined {
  if (byte < 0x80 || byte >= 0xe0) return ["none", 0, 0];
  if (byte < 0xa0) return [byte < 0x90 ? "entries" : "elements", 0, byte & 0xf];
  return byte < FIRST_LISTED ? ["text", 0, byte & 0x1f] : LISTED[byte - FIRST_LISTED];
}

/** Where a byte string or an extension lies, which the library's values do not show. */
interface Landmark {
  /** The offset of the head. */
  readonly offset: number;
  /** How many arrays and maps are open around it. */
  readonly depth: number;
}

/**
 * Finds where an item ends, and holds it to the limits. The library sees only what has passed here, since it
 * allocates from claimed lengths, knows no depth, and gives no offsets. It can stop at any byte and go on later.
 */
export class Scanner {
  /** Each byte string and extension, by where its data starts. Offsets are counted from the item's start. */
  readonly landmarks = new Map<number, Landmark>();
  private scanned = 0;
  private awaited = 1;
  private readonly outer: number[] = [];

  /** `items` have been counted already, this one among them, and `depth` levels are open around it. */
  constructor(
    private readonly limits: FilledLimits,
    public items = 1,
    private readonly depth = 0,
  ) {}

  /** Goes on with the item that starts at `start`, and returns where it ends, or `UNFINISHED`. */
  scan(bytes: Uint8Array, start: number): number {
    const { outer, limits } = this;
    layouts ??= Array.from({ length: 256 }, (_, byte) => layoutOf(byte));
    let pos = start + this.scanned;
    while (pos < bytes.length && this.awaited > 0) {
      const offset = pos;
      const layout = layouts[bytes[pos]!];
      if (layout === undefined) throw new Failure("SYNTAX", "no item starts with this byte", offset);
      const content = layout[0];
      const end = pos + 1 + layout[1];
      if (end > bytes.length) break;
      let length = 0;
      for (pos++; pos < end; pos++) length = 256 * length + bytes[pos]!;
      length += layout[2];
      this.awaited--;
      if (content === "elements" || content === "entries") {
        if (this.depth + outer.push(this.awaited) > limits.maxDepth) throw overLimit("maxDepth", limits, offset);
        length *= content === "entries" ? 2 : 1;
        this.awaited = length;
        this.items += length;
      } else {
        if (content === "bytes" || content === "extension") {
          this.landmarks.set(pos - start + Number(content === "extension"), {
            offset: offset - start,
            depth: this.depth + outer.length,
          });
        }
        pos += length;
      }
      if (this.items > limits.maxItems) throw overLimit("maxItems", limits, offset);
      if (end + length - start > limits.maxSize) throw overLimit("maxSize", limits, offset);
      while (this.awaited === 0 && outer.length > 0) this.awaited = outer.pop()!;
    }
    this.scanned = pos - start;
    return this.awaited === 0 && pos <= bytes.length ? pos : UNFINISHED;
  }
}
