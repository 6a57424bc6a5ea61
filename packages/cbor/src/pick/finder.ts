import type { Planner } from "@freezethaw/codec-kit/classes";
import { checkDuplicate } from "@freezethaw/codec-kit/shapes";
import { readLatin1, readUtf8Leniently } from "@freezethaw/codec-kit/text";
import type { Path } from "@freezethaw/types-serialiser";
import { newPlanner } from "../features/objects/planner.ts";
import { type Head, hasMember, integerOf, readHead } from "../scan/heads.ts";
import { Major, Size } from "../wire/items.ts";
import { isRecordTag, Tag } from "../wire/tags.ts";
import { type Cursor, selfReference } from "./cursor.ts";

/** Where a value was found. */
export interface Found {
  readonly start: number;
  readonly end: number;
  readonly hasLinks: boolean;
}

/** Marks a search that is still in progress. */
const PENDING = null;

/** Looks for the value at a path in one pass, which also checks that all the rest is well-formed. */
export class Finder {
  /** The outcome of following each reference, by step and target, so that none is followed twice. */
  private followed: Map<string, Found | undefined | typeof PENDING> | undefined;

  private linkedKeys: Map<number, string | bigint | undefined> | undefined;
  /** Whether the class name at each offset is registered. Many references may name one long string. */
  private names: Map<number, boolean> | undefined;
  private planner: Planner | undefined;

  constructor(
    private readonly cursor: Cursor,
    private readonly path: Path,
  ) {}

  /**
   * Moves past one item, and returns what the path from `step` on leads to in it. If the item is an array, indexes do
   * not count its first `skipped` elements, such as a class name.
   */
  item(step: number, skipped = 0): Found | undefined {
    const { cursor } = this;
    const { input } = cursor;
    const start = input.pos;
    const major = input.peek() & Major.Mask;
    if (step === this.path.length || major < Major.Array || major > Major.Tag) {
      const hasLinks = cursor.skip();
      return step === this.path.length ? { start, end: input.pos, hasLinks } : undefined;
    }
    const head = readHead(input);
    if (major === Major.Array) return this.inArray(head, step, skipped);
    if (major === Major.Map) {
      return this.inEntries(step, (visit) => {
        for (let done = 0; hasMember(input, head, done); done += 2) {
          const key = input.pos;
          cursor.skip();
          visit(key);
        }
      });
    }
    const target = cursor.targetOf(start);
    if (target !== undefined) {
      cursor.skip();
      return this.follow(target, step, skipped);
    }
    const link = cursor.linkTag(head);
    if (link !== undefined && isRecordTag(link)) return this.inEntries(step, (visit) => cursor.record(head, visit));
    return this.item(step, this.isFrozenObject(head) ? 1 : link === undefined ? 0 : skipped);
  }

  /** Whether the decoder would thaw the content of this tag. */
  private isFrozenObject({ argument, end }: Head): boolean {
    const { cursor } = this;
    const { forbidObjects, rawTags, tags, classes } = cursor.settings;
    if (forbidObjects || rawTags || tags?.[argument] !== undefined) return false;
    if (argument !== Tag.GenericObject) return argument === Tag.PerlObject;
    return classes !== undefined && cursor.at(end, () => this.startsWithKnownName(cursor.resolve(end)));
  }

  private startsWithKnownName(list: Head): boolean {
    const { input } = this.cursor;
    if (list.major !== Major.Array || !hasMember(input, list, 0)) return false;
    const name = this.cursor.resolve(input.pos);
    if (name.major !== Major.Text && name.major !== Major.Bytes) return false;
    this.names ??= new Map();
    if (!this.names.has(name.offset)) this.names.set(name.offset, this.canThaw(this.textOf(name)));
    return this.names.get(name.offset)!;
  }

  private canThaw(name: string): boolean {
    this.planner ??= newPlanner(this.cursor.settings);
    return this.planner.registeredThawer(name) !== undefined;
  }

  private follow(target: number, step: number, skipped: number): Found | undefined {
    const key = `${target} ${step} ${skipped}`;
    this.followed ??= new Map();
    if (!this.followed.has(key)) {
      this.followed.set(key, PENDING);
      this.followed.set(
        key,
        this.cursor.at(target, () => this.item(step, skipped)),
      );
    }
    const found = this.followed.get(key);
    if (found === PENDING) throw selfReference(target);
    return found;
  }

  private inArray(head: Head, step: number, skipped: number): Found | undefined {
    const { cursor } = this;
    const name = String(this.path[step]);
    const index = String(Math.abs(Math.trunc(Number(name)))) === name ? Number(name) + skipped : Infinity;
    let found: Found | undefined;
    if (head.argument === Size.Indefinite) {
      for (let done = 0; hasMember(cursor.input, head, done); done++) {
        if (done === index) found = this.item(step + 1);
        else cursor.skip();
      }
    } else if (index < head.argument) {
      cursor.skip(index);
      found = this.item(step + 1);
      cursor.skip(head.argument - index - 1);
    } else cursor.skip(head.argument);
    return found;
  }

  /**
   * Looks among the entries that `each` visits. As in JavaScript, 1 finds the key "1" of an object, but not of a Map.
   */
  private inEntries(step: number, each: (visit: (key: number) => void) => void): Found | undefined {
    const { cursor } = this;
    const { maps } = cursor.settings;
    const name = String(this.path[step]);
    const matches: Partial<Record<"string" | "number", Found>> = {};
    let isObject = maps !== "map";
    each((offset) => {
      const key = cursor.at(offset, () => this.keyAt(offset));
      const type = typeof key === "string" || maps === "object" ? "string" : "number";
      isObject &&= type === "string";
      if (key === undefined || String(key) !== name) cursor.skip();
      else {
        if (type in matches) checkDuplicate(cursor, key, offset);
        matches[type] = this.item(step + 1);
      }
    });
    return isObject || typeof this.path[step] === "string" ? matches.string : matches.number;
  }

  /** A key that a step could name: text, or an integer. */
  private keyAt(offset: number): string | bigint | undefined {
    const { cursor } = this;
    if ((cursor.input.peek() & Major.Mask) !== Major.Tag) return this.keyOf(readHead(cursor.input));
    // Many references may name one long string.
    const head = cursor.resolve(offset);
    this.linkedKeys ??= new Map();
    if (!this.linkedKeys.has(head.offset)) this.linkedKeys.set(head.offset, this.keyOf(head));
    return this.linkedKeys.get(head.offset);
  }

  private keyOf(head: Head): string | bigint | undefined {
    const { input, settings } = this.cursor;
    if (head.major <= Major.Negative) return integerOf(input, head);
    const isLatin1 = head.major === Major.Bytes && (settings.byteStrings === "text" || settings.maps === "object");
    return head.major === Major.Text || isLatin1 ? this.textOf(head) : undefined;
  }

  /** The string whose head was just read. Bytes are taken as Latin-1. */
  private textOf(head: Head): string {
    const { input } = this.cursor;
    const read = head.major === Major.Bytes ? readLatin1 : readUtf8Leniently;
    if (head.argument !== Size.Indefinite) return read(input.bytes, head.end, input.pos);
    let text = "";
    while (hasMember(input, head, 0)) text += read(input.bytes, readHead(input).end, input.pos);
    return text;
  }
}
