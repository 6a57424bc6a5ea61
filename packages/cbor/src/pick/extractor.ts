import { appendRange, firstAbove } from "@freezethaw/codec-kit/bytes";
import { overLimit } from "@freezethaw/codec-kit/failures";
import { SmallWriter } from "../core/encode/small-encoder.ts";
import { hasMember, readHead } from "../scan/heads.ts";
import { Info, Initial, Major, Size } from "../wire/items.ts";
import { isRecordTag, Tag } from "../wire/tags.ts";
import type { Cursor } from "./cursor.ts";

/**
 * The key in `indexes` for the picked value itself. That value is always marked as shared, so that a cycle can lead
 * back to it.
 */
const PICKED = -1;

/**
 * Copies a value out of a shared or packed item, as the last element of a self-contained array. The array starts with
 * only the shared values that this value needs, so the decoder thaws nothing else. Packed strings and keys are written
 * in full.
 */
export class Extractor {
  private readonly out = new SmallWriter();
  /** Each shared value's index in the copy, by the offset of its mark (tag 28) in the source. */
  private readonly indexes = new Map<number, number>();
  /** Offsets in the copy, each followed by the offset that it came from. */
  private readonly origins: number[] = [];

  private start = 0;
  /** How many elements of the array come before the value. */
  dependencyCount = 0;

  constructor(private readonly cursor: Cursor) {}

  extract(start: number): Uint8Array {
    const { cursor, out } = this;
    this.start = start;
    out.open(cursor.settings);
    out.byte(Major.Array | Info.Indefinite);
    for (const mark of this.dependencies(start)) {
      if (this.indexes.has(mark)) continue;
      cursor.at(mark, () => this.item());
      this.dependencyCount++;
    }
    cursor.at(start, () => this.item());
    out.byte(Initial.Break);
    return out.copy();
  }

  /** The offsets of the shared values before `start` that the value at `start` refers to, directly or not, in order. */
  private dependencies(start: number): number[] {
    const { cursor } = this;
    const { input, links } = cursor;
    const isShared = (offset: number): boolean =>
      cursor.linkTag(cursor.at(offset, () => readHead(input))) === Tag.SharedRef;
    const references = [...links.keys()].filter(isShared);
    const needed = new Set([start]);
    for (const offset of needed) {
      const end = cursor.at(offset, () => {
        cursor.skip();
        return input.pos;
      });
      for (let i = firstAbove(references, offset - 1); references[i]! < end; i++)
        needed.add(links.get(references[i]!)!.target);
    }
    return [...needed].filter((mark) => mark < start).sort((a, b) => a - b);
  }

  /** The offset in the source of the data item at `offset` of the copy. */
  originOf(offset: number): number {
    const { origins } = this;
    let i = 0;
    while (i + 2 < origins.length && origins[i + 2]! <= offset) i += 2;
    return origins[i + 1]!;
  }

  private item(): void {
    if (this.cursor.input.pos === this.start) this.shared(PICKED);
    else this.content();
  }

  private content(): void {
    const { cursor, out } = this;
    const { input, settings } = cursor;
    if (this.origins.push(out.pos, input.pos) > 4 * settings.maxItems) throw overLimit("maxItems", settings);
    const head = readHead(input);
    const tag = cursor.linkTag(head);
    if (tag === Tag.StringRefNamespace) this.item();
    else if (tag === Tag.Shareable) this.shared(head.offset);
    else if (tag === undefined) {
      appendRange(out, input.view, head.offset, input.pos);
      for (let done = 0; hasMember(input, head, done); done++) this.item();
      if (head.argument === Size.Indefinite) out.byte(Initial.Break);
    } else if (isRecordTag(tag) && tag !== Tag.RecordDefinitions) {
      out.byte(Major.Map | Info.Indefinite);
      cursor.record(head, (key) => {
        cursor.at(key, () => this.item());
        this.item();
      });
      out.byte(Initial.Break);
    } else {
      const target = cursor.targetOf(head.offset)!;
      if (this.indexes.has(target)) this.refer(target);
      else cursor.at(target, () => this.item());
      cursor.skip();
    }
  }

  private shared(mark: number): void {
    if (this.indexes.has(mark)) {
      this.refer(mark);
      this.cursor.skip();
    } else {
      this.indexes.set(mark, this.indexes.size);
      this.out.head(Major.Tag, Tag.Shareable);
      if (mark === PICKED) this.content();
      else this.item();
    }
  }

  private refer(mark: number): void {
    this.out.head(Major.Tag, Tag.SharedRef);
    this.out.head(Major.Unsigned, this.indexes.get(mark)!);
  }
}
