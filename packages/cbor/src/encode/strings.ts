import { readLatin1 } from "@freezethaw/types-serialiser/toolkit";
import { entersStringTable, Major, Tag } from "../wire.ts";
import type { Encoder } from "./encoder.ts";

interface Entry {
  readonly index: number;
  readonly length: number;
}

/** Writes each string of an item once, and a reference (tag 25) for every repeat. */
export class StringPacker {
  private readonly texts = new Map<string, Entry>();
  /** Keyed by their Latin-1 reading. They share one numbering with the texts. */
  private readonly byteStrings = new Map<string, Entry>();
  private count = 0;

  constructor(private readonly encoder: Encoder) {}

  text(text: string): void {
    if (!this.refer(this.texts.get(text))) this.add(this.texts, text, this.encoder.out.text(text));
  }

  bytes(bytes: Uint8Array): void {
    this.encoder.out.checkSize(bytes.length);
    const key = readLatin1(bytes);
    if (this.refer(this.byteStrings.get(key))) return;
    this.encoder.out.byteString(bytes);
    this.add(this.byteStrings, key, bytes.length);
  }

  private add(table: Map<string, Entry>, key: string, length: number): void {
    if (entersStringTable(length, this.count)) table.set(key, { index: this.count++, length });
  }

  private refer(entry: Entry | undefined): boolean {
    if (entry === undefined) return false;
    const { encoder } = this;
    encoder.flatTag(Tag.StringRef);
    encoder.out.head(Major.Unsigned, entry.index);
    encoder.expand(entry.length);
    return true;
  }
}
