import { truncated, UNFINISHED } from "@freezethaw/codec-kit/bytes";
import { Failure } from "@freezethaw/codec-kit/failures";
import type { Settings } from "../options.ts";
import { badDefinition, surplusValue } from "../scan/errors.ts";
import { type Head, hasMember, readHead } from "../scan/heads.ts";
import type { Reader } from "../scan/reader.ts";
import { Scanner } from "../scan/scanner.ts";
import { Major } from "../wire/items.ts";
import { isNestingTag, Tag } from "../wire/tags.ts";
import { findLinks, type Links } from "./links.ts";

/** Navigates the bytes of an item: skips values, and follows references. */
export class Cursor {
  private readonly scanner: Scanner;
  private cachedLinks: Links | undefined;
  private readonly keyLists = new Map<number, number[]>();

  constructor(
    readonly input: Reader,
    readonly settings: Settings,
  ) {
    this.scanner = new Scanner(settings);
  }

  /** Only an item with references pays for the pass that finds them. */
  get links(): Links {
    if (this.cachedLinks === undefined) {
      this.at(0, () => this.skip());
      this.cachedLinks = this.at(0, () => findLinks(this.input));
    }
    return this.cachedLinks;
  }

  /** Skips `count` items. Returns whether any contains a shared value, a reference or a record. */
  skip(count = 1): boolean {
    const { input, scanner } = this;
    scanner.restart(count);
    const end = scanner.scan(input.bytes, input.pos, input.length);
    if (end === UNFINISHED) throw truncated(input.length);
    input.checkSize(end, input.pos);
    input.pos = end;
    return scanner.hasSharing || scanner.hasStringRefs || scanner.hasRecords;
  }

  /** Runs `read` at `offset`, and then restores the position. */
  at<Result>(offset: number, read: () => Result): Result {
    const { pos } = this.input;
    this.input.pos = offset;
    const result = read();
    this.input.pos = pos;
    return result;
  }

  /** The head's tag number, if it is a tag of sharing or packing that neither `rawTags` nor `tags` overrides. */
  linkTag({ major, argument }: Head): Tag | undefined {
    const { rawTags, tags } = this.settings;
    const isLink = major === Major.Tag && (!isNestingTag(argument) || argument === Tag.StringRefNamespace);
    return isLink && !rawTags && tags?.[argument] === undefined ? argument : undefined;
  }

  /** The offset of the actual value, if the item at `offset` is a reference or a wrapper of record definitions. */
  targetOf(offset: number): number | undefined {
    const tag = this.linkTag(this.at(offset, () => readHead(this.input)));
    const isReference = tag === Tag.SharedRef || tag === Tag.StringRef || tag === Tag.RecordDefinitions;
    return isReference ? this.links.get(offset)!.target : undefined;
  }

  /** Goes to the item at `offset`, through any references and marks, and reads its head. */
  resolve(offset: number): Head {
    const visited = new Set<number>();
    for (let at = offset; !visited.has(at); ) {
      visited.add(at);
      this.input.pos = at;
      const head = readHead(this.input);
      const tag = this.linkTag(head);
      const next = tag === Tag.Shareable || tag === Tag.StringRefNamespace ? head.end : this.targetOf(at);
      if (next === undefined) return head;
      at = next;
    }
    throw selfReference(offset);
  }

  /**
   * Reads the record whose tag was just read. `visit` gets the offset of each key, and must read or skip that key's
   * value.
   */
  record(tag: Head, visit: (key: number) => void): void {
    const { input } = this;
    const keys = this.at(input.pos, () => this.keysAt(this.links.get(tag.offset)!.target, tag));
    const array = readHead(input);
    const first = tag.argument === Tag.InlineRecord ? 2 : 0;
    if (first > 0) this.skip(first);
    for (let i = 0; hasMember(input, array, first + i); i++) {
      if (i >= keys.length) throw surplusValue(tag.offset);
      visit(keys[i]!);
    }
  }

  private keysAt(offset: number, tag: Head): readonly number[] {
    let keys = this.keyLists.get(offset);
    if (keys !== undefined) return keys;
    keys = [];
    const list = this.resolve(offset);
    if (list.major !== Major.Array) throw badDefinition(tag.argument, tag.offset);
    for (; hasMember(this.input, list, keys.length); this.skip()) keys.push(this.input.pos);
    this.keyLists.set(offset, keys);
    return keys;
  }
}

export function selfReference(offset: number): Failure {
  return new Failure("CYCLE", "a reference stands for itself", offset);
}
