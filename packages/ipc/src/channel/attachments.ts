import { copyOf } from "@freezethaw/codec-kit/bytes";
import type { Encoded } from "./encoded.ts";

// A large byte string is not copied into the encoder's buffer and out again. The encoder writes a short placeholder
// instead, and the message is then cut into parts around the real content. Joined, the parts are the usual bytes.
//
// While large buffers are young, V8 collects at every new ArrayBuffer, however small. A large buffer that survives two
// collections is freed late, and its memory is not reused. So small buffers are made before the large copy, or kept.

type Bytes = Uint8Array<ArrayBuffer>;

/** Smaller byte strings are copied as usual. An attachment costs two more writes. */
export const MIN_ATTACHMENT_SIZE = 1 << 18;
const MAX_SMALL_DRAFT = 4096;

/** A placeholder is a byte string of some random bytes, which no data contains, and then the content's index. */
const enum Placeholder {
  RandomSize = 12,
  Size = 16,
  Head = 0x40 | Size,
}

/** The head of a byte string whose length takes four bytes, as an attachment's does. */
export const enum ContentHead {
  Initial = 0x5a,
  Size = 5,
}

/** The latest placeholder, with its head. */
let placeholder: Bytes | undefined;
let smallDraft: Bytes | undefined;

/** The large byte strings of one message. */
export class AttachmentList {
  readonly contents: Bytes[] = [];
  /** The indexes of the contents that the decoder has taken. */
  private readonly taken = new Set<number>();
  /** The lengths of the last message's small parts. The next message is likely to have the same. */
  private lastLengths: number[] = [];
  private spares: Bytes[] = [];

  constructor(private readonly maxSize: number) {}

  get areAllTaken(): boolean {
    return this.taken.size === this.contents.length;
  }

  /**
   * Keeps a copy of `bytes` and returns their placeholder, if they are large. Bytes that are too large are left for the
   * encoder to refuse.
   */
  placeholderFor(bytes: Uint8Array): Uint8Array | undefined {
    const { length } = bytes;
    if (length < MIN_ATTACHMENT_SIZE || length > this.maxSize) return undefined;
    if (this.contents.length === 0) this.spares = this.lastLengths.map((size) => new Uint8Array(new ArrayBuffer(size)));
    return this.add(copyOf(new Uint8Array(bytes.buffer, bytes.byteOffset, length), 0, length)).subarray(1);
  }

  /** The content that a range of `input` stands for, if the range is a placeholder. */
  contentOf(input: Uint8Array, start: number, end: number): Bytes | undefined {
    const index = this.contents.length > 0 && end - start === Placeholder.Size ? indexAt(input, start) : undefined;
    if (index === undefined) return undefined;
    this.taken.add(index);
    return this.contents[index];
  }

  /** Keeps `content`, and returns its placeholder with the head. The next call overwrites that. */
  add(content: Bytes): Uint8Array {
    placeholder ??= crypto.getRandomValues(new Uint8Array(1 + Placeholder.Size)).fill(Placeholder.Head, 0, 1);
    new DataView(placeholder.buffer).setUint32(1 + Placeholder.RandomSize, this.contents.push(content) - 1);
    return placeholder;
  }

  /**
   * The parts of the real message, given its bytes with placeholders. Each part at an odd index is a content, and the
   * part before it ends with that content's head.
   */
  partsOf(encoded: Encoded): Bytes[] {
    smallDraft ??= new Uint8Array(MAX_SMALL_DRAFT);
    const isSmall = encoded.pos <= MAX_SMALL_DRAFT;
    const draft = isSmall ? smallDraft.subarray(0, encoded.copyTo(smallDraft, 0)) : encoded.copy();
    const view = new DataView(draft.buffer, draft.byteOffset);
    const parts: Bytes[] = [];
    this.lastLengths = [];
    const cut = (start: number, end: number): Bytes =>
      isSmall ? this.smallCopy(draft.subarray(start, end)) : draft.subarray(start, end);
    let start = 0;
    for (let at = draft.indexOf(Placeholder.Head); at >= 0; at = draft.indexOf(Placeholder.Head, at + 1)) {
      const index = indexAt(draft, at + 1);
      if (index === undefined) continue;
      const content = this.contents[index]!;
      view.setUint8(at, ContentHead.Initial);
      view.setUint32(at + 1, content.length);
      parts.push(cut(start, at + ContentHead.Size), content);
      start = at + 1 + Placeholder.Size;
    }
    if (start < draft.length) parts.push(cut(start, draft.length));
    return parts;
  }

  clear(): void {
    // A dropped array that is old would keep its contents alive until a full collection.
    this.contents.length = 0;
    this.taken.clear();
  }

  private smallCopy(bytes: Uint8Array): Bytes {
    const spare = this.spares.shift();
    const copy = spare?.length === bytes.length ? spare : new Uint8Array(bytes.length);
    copy.set(bytes);
    this.lastLengths.push(bytes.length);
    return copy;
  }
}

/** The index in the placeholder that starts at `start`, if one does. */
function indexAt(bytes: Uint8Array, start: number): number | undefined {
  for (let i = 0; i < Placeholder.RandomSize; i++) if (bytes[start + i] !== placeholder![1 + i]) return undefined;
  return new DataView(bytes.buffer, bytes.byteOffset).getUint32(start + Placeholder.RandomSize);
}
