import { UNFINISHED } from "@freezethaw/codec-kit/bytes";
import { type Failure, LARGE_ITEM, overLimit, parsingError } from "@freezethaw/codec-kit/failures";
import { ChunkParser } from "@freezethaw/codec-kit/streams";
import { IN_STRING, IN_UTF8, Locator, readUtf8Leniently } from "@freezethaw/codec-kit/text";
import type { IncrementalParser } from "@freezethaw/types-serialiser";
import { checked, parsers, readDelimited, tornUnit } from "../decode/decode.ts";
import type { Parser } from "../decode/parser.ts";
import { Scanner } from "../decode/scanner.ts";
import { join, type TextInput, Transcoder } from "../decode/transcoder.ts";
import { readsTags, type Settings } from "../options.ts";
import { Char, isSpace } from "../syntax.ts";

/** Reads NDJSON, or any texts that stand back to back, from chunks that are split anywhere. */
export interface JsonParser<Value = unknown> extends IncrementalParser<Value> {
  /**
   * Takes the next chunk, and returns the values that it completes. A number at the end waits for what follows.
   *
   * @throws CodecError at a faulty text. Values ahead of it are returned first, and the error is then thrown by
   * every call until `skip`, `reset` or a change to `text`. The chunk of a call that throws is kept.
   */
  push(chunk: TextInput): Value[];
  /**
   * Drops the faulty text, or the unfinished text if there is no fault. The next `push`, even of `""`, or `end` goes on
   * after it.
   */
  skip(): void;
  /** What has been pushed and not yet parsed. Setting it clears any fault. */
  text: string;
}

/** As in Perl, `text` includes the white space after the last text. More bytes of it than this are dropped. */
const MAX_KEPT_BLANKS = 1024;

/** What is read in the place of punctuation between values. */
export const NO_VALUE: unique symbol = /* @__PURE__ */ Symbol();

/** Each text is scanned as it arrives, and parsed once, when it is whole. */
export class TextParser extends ChunkParser implements JsonParser {
  /** If this is set, it gets the offsets in the input at which each value starts and ends. The store uses it. */
  spans: number[] | undefined;
  protected readonly scanner: Scanner;
  /** Whether the end of the input also ends a number. */
  protected readonly endsWithInput: boolean = true;
  private transcoder: Transcoder;
  private locator = new Locator();
  /** Where the faulty text ends among the pending bytes, or `UNFINISHED`. */
  private faultyEnd = UNFINISHED;
  private isSkipping = false;
  private hasEnded = false;

  constructor(protected readonly settings: Settings) {
    super();
    this.scanner = new Scanner(settings);
    this.transcoder = new Transcoder(settings.codePage);
  }

  override push(chunk: TextInput): unknown[] {
    const bytes = this.transcoder.convert(chunk, false);
    this.hasEnded = false;
    if (this.fault) this.append(bytes);
    return super.push(bytes);
  }

  override end(): unknown[] {
    this.append(this.transcoder.convert("", true));
    this.hasEnded = true;
    return super.end();
  }

  skip(): void {
    const bytes = this.pending();
    const { scanner, faultyEnd } = this;
    const isTorn = scanner.isTorn || (faultyEnd === UNFINISHED && this.hasEnded);
    // A text that is past a limit is followed to its end, however far off that is.
    this.isSkipping = this.fault !== undefined && faultyEnd === UNFINISHED && !isTorn;
    const end = faultyEnd === UNFINISHED ? bytes.length : faultyEnd;
    const length = this.isSkipping ? scanner.forget() : isTorn ? nextLine(bytes, scanner.textStart, end) : end;
    if (!this.isSkipping) scanner.restart();
    this.locator.advance(bytes, 0, length, this.transcoder.sizes);
    this.resume(bytes.subarray(length));
  }

  get text(): string {
    const bytes = this.pending();
    return readUtf8Leniently(bytes, 0, wholeLength(bytes));
  }

  set text(text: string) {
    const bytes = this.pending();
    this.scanner.restart();
    this.isSkipping = false;
    this.resume(join(new Transcoder(undefined).convert(String(text), true), bytes.subarray(wholeLength(bytes))));
  }

  private resume(bytes: Uint8Array): void {
    this.keep(bytes);
    this.fault = undefined;
    this.faultyEnd = UNFINISHED;
  }

  protected override restart(): void {
    this.scanner.restart();
    this.transcoder = new Transcoder(this.settings.codePage);
    this.locator = new Locator();
    this.faultyEnd = UNFINISHED;
    this.isSkipping = false;
  }

  protected override parse(bytes: Uint8Array, values: unknown[], isLast: boolean): void {
    const { scanner, settings, spans, locator } = this;
    const { sizes } = this.transcoder;
    const isCut = isLast && this.transcoder.isTorn;
    let parser: Parser | undefined;
    let start = 0;
    /** How many of the bytes the locator has passed. */
    let located = 0;
    try {
      while (true) {
        const end = scanner.scan(bytes, start);
        if (end === UNFINISHED) {
          if (this.isSkipping || (scanner.isBlank && bytes.length - start > MAX_KEPT_BLANKS)) start += scanner.forget();
          if (this.isSkipping || (!isLast && !this.exceedsLimits(bytes.length - start))) return;
        }
        if (!this.isSkipping) {
          if (parser === undefined) {
            parser = parsers.acquire();
            parser.open(bytes, settings, sizes === IN_STRING);
          }
          this.faultyEnd = end === UNFINISHED ? end : end - start;
          parser.input.pos = start;
          if (!parser.input.seekText()) {
            // No text has started, and yet a limit is exceeded. So the bytes are an unfinished comment.
            if (!isLast) throw overLimit("maxSize", settings, start);
            const failure = isCut ? tornUnit(bytes.length) : this.finish(parser);
            if (failure) throw failure;
            return;
          }
          const textStart = parser.input.pos;
          const size = bytes.length - textStart;
          if (end === UNFINISHED && size > Math.max(settings.maxSize, LARGE_ITEM))
            throw overLimit("maxSize", settings, parser.input.pos);
          const value = this.take(parser);
          // If the input was cut short, a number at its end may have lost digits. So it is read, but not given.
          const mayBeCut = (isCut || !this.endsWithInput) && end === UNFINISHED;
          if (value !== NO_VALUE && !mayBeCut) {
            values.push(checked(parser, value));
            if (sizes === IN_UTF8) spans?.push(locator.offset + textStart, locator.offset + parser.input.pos);
            else if (spans) {
              spans.push(locator.advance(bytes, located, textStart, sizes).offset);
              located = parser.input.pos;
              spans.push(locator.advance(bytes, textStart, located, sizes).offset);
            }
          }
          this.faultyEnd = UNFINISHED;
        }
        start = this.isSkipping ? end - Number(scanner.isTorn && bytes[end - 1] !== Char.LineFeed) : parser!.input.pos;
        this.isSkipping = false;
        scanner.restart();
      }
    } catch (error) {
      throw parsingError(error, "JSON", settings, (offset) =>
        locator.after(bytes.subarray(located), (offset ?? parser!.input.pos) - located, sizes),
      );
    } finally {
      if (parser !== undefined) parsers.release(parser);
      if (start > located) locator.advance(bytes, located, start, sizes);
      this.consume(start);
    }
  }

  /** Reads the text that the parser stands at, and gives its value or `NO_VALUE`. */
  protected take(parser: Parser): unknown {
    return readDelimited(parser);
  }

  /** Called when the input ends between two texts. It gives a failure if the input may not end there. */
  protected finish(_parser: Parser): Failure | undefined {
    return undefined;
  }

  /** Whether the parser is sure to refuse the unfinished text. A shared value's wrapper adds a bracket but no depth. */
  private exceedsLimits(length: number): boolean {
    const { textStart, deepest: depth, isBlank } = this.scanner;
    return (
      !isBlank &&
      (length - Math.max(0, textStart) > this.settings.maxSize ||
        depth > (readsTags(this.settings) ? 2 * this.settings.maxDepth + 2 : this.settings.maxDepth) ||
        this.scanner.hasTooMany)
    );
  }
}

/** The start of the first line inside a torn text that could start a text of its own, or else `end`. */
function nextLine(bytes: Uint8Array, start: number, end: number): number {
  for (let at = Math.max(0, start) + 1; at < end; at++) {
    const byte = bytes[at]!;
    if (bytes[at - 1] === Char.LineFeed && !isSpace(byte) && byte !== Char.CloseBracket && byte !== Char.CloseBrace)
      return at;
  }
  return end;
}

/** The length of UTF-8 without a last character that is not whole yet. */
function wholeLength(bytes: Uint8Array): number {
  for (let back = 1; back <= Math.min(3, bytes.length); back++) {
    const byte = bytes[bytes.length - back]!;
    if (byte < 0x80) break;
    if (byte >= 0xc0) return Math.clz32(~byte << 24) > back ? bytes.length - back : bytes.length;
  }
  return bytes.length;
}
