import { UNFINISHED } from "@freezethaw/codec-kit/bytes";
import { Failure, LARGE_ITEM, overLimit, under } from "@freezethaw/codec-kit/failures";
import {
  arrayOf,
  avoidSparseIndex,
  type Context,
  type Dictionary,
  floatPair,
  MAX_SHAPE_KEYS,
  refusePrototypeKey,
  type Shape,
  setOwn,
  startsWithDigit,
} from "@freezethaw/codec-kit/shapes";
import type { SharedValues, Slot } from "@freezethaw/codec-kit/sharing";
import { quote } from "@freezethaw/codec-kit/text";
import { FALSE, TRUE } from "@freezethaw/types-serialiser";
import { missesTags, readsTags, type Settings, settingsOf } from "../options.ts";
import { knownShapes, markerBytes, newPlanner } from "../predictions.ts";
import { Char, isDigit, opensContainer, Word } from "../syntax.ts";
import { DictionaryReader } from "./dictionaries.ts";
import { applyFilters } from "./filters.ts";
import { readNumber } from "./numbers.ts";
import { JsonReader } from "./reader.ts";
import { Scanner } from "./scanner.ts";
import { readString } from "./strings.ts";
import { acceptMarker, acceptPredictedHeader, readMarked, readTagged, readValues, warnOfMarker } from "./tags.ts";

const SCRATCH_SIZE = 16_384;
const NATIVE_BOOLEANS: readonly [unknown, unknown] = [false, true];

/**
 * Builds the value of a text. Plain data is handled here, and everything else by the files beside this one.
 *
 * Three parameters run through the walk. `depth` is how many more levels may open. `context` is the key under
 * which the value stands, which predicts the keys of an object. `slot` is given if the value is marked as shared:
 * an array or object is put in the slot before its content is read, so that the content can refer back to it.
 */
export class Parser {
  readonly input = new JsonReader();
  /** Room for a short string as UTF-8. Each parser has its own, since a hook may start another parse. */
  readonly scratch = new Uint8Array(SCRATCH_SIZE);
  readonly shapes = knownShapes();
  readonly marker = markerBytes();
  readonly planner = newPlanner();
  settings = settingsOf(undefined);
  shared: SharedValues | undefined = undefined;
  /** What the references read so far add to the size, once expanded. */
  expansion = 0;
  private readonly dictionaries = new DictionaryReader();
  private items = 0;
  /** When `items` passes this, `checkCount` runs. */
  private checkpoint = 0;
  private readsTags = false;
  private missesTags = false;
  private hasFilters = false;
  private booleans = NATIVE_BOOLEANS;

  open(bytes: Uint8Array, settings: Settings, allowsSurrogates: boolean): void {
    this.input.open(bytes, settings);
    this.input.isRelaxed = settings.relaxed;
    this.input.allowsSurrogates = allowsSurrogates;
    this.settings = settings;
    this.readsTags = readsTags(settings);
    this.missesTags = missesTags(settings);
    this.hasFilters = settings.filterJsonObject !== undefined || settings.filterJsonSingleKeyObject !== undefined;
    this.booleans = settings.booleanValues ?? (settings.singletons ? [FALSE, TRUE] : NATIVE_BOOLEANS);
  }

  /** Drops every reference to the last input. */
  close(): void {
    this.input.close();
    this.planner.close();
    this.settings = settingsOf(undefined);
    this.shared = undefined;
    this.booleans = NATIVE_BOOLEANS;
  }

  /** Reads the next text. If it is an element of a streamed array, `shared` has the values that it may refer to. */
  text(shared?: SharedValues): unknown {
    const { input, settings } = this;
    if (input.seekText() && !settings.allowNonref && !opensContainer(input.peek())) {
      throw input.unexpected("an array or object, since allowNonref is off");
    }
    this.shared = shared;
    this.dictionaries.begin(input, settings);
    this.planner.open(settings).endItem();
    this.expansion = 0;
    this.items = 0;
    this.checkpoint = Math.min(settings.maxItems, LARGE_ITEM);
    this.count(1);
    const value = this.value(settings.maxDepth, this.shapes.root, undefined);
    input.checkSize(input.pos + Math.max(0, this.expansion), input.start);
    return value;
  }

  value(depth: number, context: Context, slot: Slot | undefined): unknown {
    const { input } = this;
    const byte = input.peek();
    if (byte === Char.Quote) return readString(input);
    if (isDigit(byte) || byte === Char.Minus) return readNumber(input, this.settings);
    if (byte === Char.OpenBrace) return this.object(depth, context, slot);
    if (byte === Char.OpenBracket) return this.array(depth, context, slot);
    if (byte === Char.N) return this.word(Word.Null, "null", null);
    if (byte === Char.T) return this.word(Word.True, "true", this.booleans[1]);
    if (byte === Char.F) return this.word(Word.Alse, "false", this.booleans[0]);
    if (byte !== Char.OpenParen) throw input.unexpected("a value");
    if (this.readsTags) return readTagged(this, depth, context, slot);
    throw input.unexpected("a value, but found a tagged value: set allowTags to read it");
  }

  /** Reads `spelling`, whose last four letters are `word`. */
  private word(word: Word, spelling: string, value: unknown): unknown {
    const { input } = this;
    const end = input.pos + spelling.length;
    if (end > input.end || input.view.getInt32(end - 4, true) !== word) throw misspelt(input, spelling);
    input.pos = end;
    return value;
  }

  private array(depth: number, context: Context, slot: Slot | undefined): unknown {
    const { input } = this;
    const offset = input.pos++;
    if (this.readsTags) {
      const thawer = acceptPredictedHeader(this, offset, context);
      if (thawer !== undefined)
        return readValues(
          this,
          thawer,
          offset,
          input.hasMore(Char.CloseBracket),
          this.descend(depth, offset),
          context,
          slot,
        );
      if (acceptMarker(this)) return readMarked(this, offset, depth, context, slot);
    } else if (this.missesTags) warnOfMarker(this);
    const inner = this.descend(depth, offset);
    if (input.closes(Char.CloseBracket)) return arrayOf();
    if (slot !== undefined) return this.elements(arrayOf(), inner, context, slot);
    // Arrays of one or two elements are made at their exact size. A first push would make room for 17.
    let first: unknown;
    let second: unknown;
    let index = 0;
    try {
      first = this.element(inner, context);
      if (!input.hasMore(Char.CloseBracket)) return arrayOf(first);
      index = 1;
      second = this.element(inner, context);
    } catch (error) {
      throw under(error, index, [first]);
    }
    const array =
      typeof first === "number" && typeof second === "number" ? floatPair(first, second) : arrayOf(first, second);
    return input.hasMore(Char.CloseBracket) ? this.elements(array, inner, context, undefined) : array;
  }

  element(depth: number, context: Context): unknown {
    this.count(1);
    return this.value(depth, context, undefined);
  }

  /** Reads one or more further elements into `array`, and the closing bracket. */
  elements(array: unknown[], depth: number, context: Context, slot: Slot | undefined): unknown[] {
    slot?.assign(array);
    try {
      do array.push(this.element(depth, context));
      while (this.input.hasMore(Char.CloseBracket));
    } catch (error) {
      throw under(error, array.length, array);
    }
    return array;
  }

  private object(depth: number, context: Context, slot: Slot | undefined): unknown {
    const { input } = this;
    const offset = input.pos++;
    const inner = this.descend(depth, offset);
    const empty: Dictionary = {};
    slot?.assign(empty);
    const object = input.closes(Char.CloseBrace) ? empty : this.properties(empty, offset, inner, context);
    return this.hasFilters ? applyFilters(object, this.settings, offset) : object;
  }

  /**
   * Reads the properties of the object at `start`: keys that the trie of shapes accepts need no checks, and the rest
   * get them all. It returns `object`, or for a dictionary, another object that the engine has made.
   */
  private properties(object: Dictionary, start: number, depth: number, context: Context): Dictionary {
    const { input, shapes, dictionaries } = this;
    let shape: Shape | undefined = shapes.root;
    let next = context.firstKey;
    let count = 0;
    let wasPredicted = true;
    do {
      this.count(2);
      const offset = input.pos;
      let key = "";
      if (next?.matchesAt(input.view, offset, input.end)) {
        input.pos = offset + next.size;
        shape = next;
      } else {
        if (count === 0) wasPredicted = false;
        if (count === 0 ? dictionaries.expectsDictionary() : dictionaries.isDictionary(count, offset - start)) {
          const whole = dictionaries.read(input, start, depth + 1);
          if (whole !== undefined) return whole;
        }
        if (input.at(offset) !== Char.Quote) throw input.unexpected("a key in double quotes");
        key = readString(input, true);
        shape = shape && count < MAX_SHAPE_KEYS ? shapes.follow(shape, key, context) : undefined;
      }
      input.expect(Char.Colon);
      try {
        if (shape === undefined) this.checkedProperty(object, key, count, offset, depth);
        else object[shape.key] = this.value(depth, shape, undefined);
      } catch (error) {
        throw under(error, shape?.key ?? key);
      }
      next = shape?.next;
      count++;
    } while (input.hasMore(Char.CloseBrace));
    shape?.keepFast(count);
    dictionaries.record(wasPredicted, count, input.pos - start);
    return object;
  }

  private checkedProperty(object: Dictionary, key: string, count: number, offset: number, depth: number): void {
    if (this.settings.duplicateKeys === "error" && Object.hasOwn(object, key)) {
      throw new Failure("DUPLICATE_KEY", `an object repeats the key ${quote(key)}`, offset);
    }
    if (startsWithDigit(key)) avoidSparseIndex(object, key, count);
    setOwn(object, key, this.value(depth, this.shapes.root, undefined));
    if (this.settings.forbidPrototypeKeys) refusePrototypeKey(key, object[key], offset);
  }

  /** The depth inside the container at `offset`. */
  descend(depth: number, offset: number): number {
    if (depth <= 0) throw overLimit("maxDepth", this.settings, offset);
    return depth - 1;
  }

  private count(items: number): void {
    this.items += items;
    if (this.items > this.checkpoint) this.checkCount();
  }

  /**
   * Refuses a text with too many values. A large text is scanned once, so that it is refused before it fills the heap.
   */
  private checkCount(): void {
    const { input, settings } = this;
    if (this.items > settings.maxItems) throw overLimit("maxItems", settings);
    this.checkpoint = settings.maxItems;
    // Each value takes at least a byte.
    if (input.end - input.start <= Math.min(settings.maxItems, settings.maxSize)) return;
    const scanner = new Scanner(settings);
    const end = scanner.scan(input.bytes.subarray(0, input.end), input.start);
    if (scanner.hasTooMany) throw overLimit("maxItems", settings);
    if (end === UNFINISHED) input.checkSize(input.end, input.end - 1);
  }
}

function misspelt(input: JsonReader, spelling: string): Failure {
  const matching = [...spelling].findIndex((letter, i) => input.at(input.pos + i) !== letter.charCodeAt(0));
  return input.expected(spelling, input.pos + matching);
}
