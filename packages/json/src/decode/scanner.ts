import { UNFINISHED } from "@freezethaw/codec-kit/bytes";
import { readLatin1 } from "@freezethaw/codec-kit/text";
import { readsTags, type Settings } from "../options.ts";
import { Char, isBare, isSpace } from "../syntax.ts";

const enum State {
  Between,
  InString,
  AfterBackslash,
  /** In a number or a word that stands in no container. */
  InBare,
  AfterSlash,
  InLineComment,
  InBlockComment,
  AfterStar,
}

/** A shared frozen object has two markers, two names and two brackets, and counts as one value. */
const MAX_STARTS_PER_VALUE = 6;
const WORDS = /^(true|false|null)$/;
const MARK = [0xef, 0xbb, 0xbf];

/**
 * Finds where a text ends, by its brackets and quotes, and leaves the checking to the parser. It can stop at any
 * byte and go on when there are more. Offsets are counted from the `start` that `scan` is given.
 */
export class Scanner {
  /** Where the text starts, after white space and comments, or `UNFINISHED` if it has not. */
  textStart = UNFINISHED;
  /** Whether the text was given up at a line break that no valid text could have there, as in a torn line of NDJSON. */
  isTorn = false;
  /** Whether an opening bracket is a text by itself. */
  stopsAtBracket = false;
  /** The most brackets that have been open at once. */
  deepest = 0;
  private depth = 0;
  /** How many strings, numbers, words and opening brackets there have been. */
  private starts = 0;
  private scanned = 0;
  private state = State.Between;
  /** The last byte of the last token. */
  private last = 0;

  constructor(private readonly isRelaxed: boolean) {}

  /** Prepares for a new text. */
  restart(): void {
    this.textStart = UNFINISHED;
    this.isTorn = false;
    this.deepest = 0;
    this.depth = 0;
    this.starts = 0;
    this.scanned = 0;
    this.state = State.Between;
    this.last = 0;
  }

  /** Whether all so far was white space and whole comments. */
  get isBlank(): boolean {
    return this.textStart === UNFINISHED && this.state === State.Between;
  }

  /** Whether the text so far is sure to have more values than `maxItems`. */
  hasTooMany(settings: Settings): boolean {
    return this.starts > settings.maxItems * (readsTags(settings) ? MAX_STARTS_PER_VALUE : 1);
  }

  /** Notes that the bytes so far have been dropped, and returns their number. The next call starts after them. */
  forget(): number {
    const { scanned } = this;
    this.scanned = 0;
    if (this.textStart > 0) this.textStart = 0;
    return scanned;
  }

  /** Goes on with the text at `start`, and returns where it ends in `bytes`, or `UNFINISHED`. */
  scan(bytes: Uint8Array, start: number): number {
    let pos = start + this.scanned;
    for (; pos < bytes.length; pos++) {
      const byte = bytes[pos]!;
      switch (this.state) {
        case State.Between: {
          if (isSpace(byte)) break;
          if (
            byte === MARK[0] &&
            this.textStart === UNFINISHED &&
            MARK.every((part, i) => (bytes[pos + i] ?? part) === part)
          ) {
            if (pos + MARK.length > bytes.length) return this.pause(pos - start);
            pos += MARK.length - 1;
            break;
          }
          const end = this.token(bytes, start, pos);
          if (end !== UNFINISHED) return end;
          break;
        }
        case State.InString:
          pos = plainEnd(bytes, pos);
          if (bytes[pos] === Char.Backslash) this.state = State.AfterBackslash;
          else if (bytes[pos] === Char.LineFeed) return this.tear(pos + 1);
          else if (bytes[pos] === Char.Quote) {
            this.state = State.Between;
            if (this.depth === 0) return pos + 1;
          }
          break;
        case State.AfterBackslash:
          if (byte === Char.LineFeed) return this.tear(pos + 1);
          this.state = State.InString;
          break;
        case State.InBare: {
          if (!isBare(byte) && byte < 0x80) return pos;
          const first = start + this.textStart;
          if (pos - first < "false".length && bytes[first]! >= Char.F && WORDS.test(readLatin1(bytes, first, pos + 1)))
            return pos + 1;
          break;
        }
        case State.AfterSlash:
          if (byte === Char.Slash || byte === Char.Star)
            this.state = byte === Char.Star ? State.InBlockComment : State.InLineComment;
          else if (this.depth === 0) {
            if (this.textStart === UNFINISHED) this.textStart = Math.max(0, pos - 1 - start);
            return pos;
          } else {
            this.state = State.Between;
            pos--;
          }
          break;
        case State.InLineComment:
          if (byte === Char.LineFeed || byte === Char.Return) this.state = State.Between;
          break;
        default:
          if (byte === Char.Slash && this.state === State.AfterStar) this.state = State.Between;
          else this.state = byte === Char.Star ? State.AfterStar : State.InBlockComment;
      }
    }
    return this.pause(pos - start);
  }

  /** Takes the byte at `pos`, which is outside strings and comments, and returns the text's end if it shows it. */
  private token(bytes: Uint8Array, start: number, pos: number): number {
    const byte = bytes[pos]!;
    if (this.isRelaxed && (byte === Char.Hash || byte === Char.Slash)) {
      this.state = byte === Char.Hash ? State.InLineComment : State.AfterSlash;
      return UNFINISHED;
    }
    const { last } = this;
    this.last = byte;
    if (byte === Char.Quote || byte === Char.OpenBracket || byte === Char.OpenBrace || (isBare(byte) && !isBare(last)))
      this.starts++;
    if (this.textStart === UNFINISHED) this.textStart = pos - start;
    else if (pos > 0 && bytes[pos - 1] === Char.LineFeed && cannotFollow(last, byte)) return this.tear(pos + 1);
    if (byte === Char.Quote) this.state = State.InString;
    else if (byte === Char.OpenBracket || byte === Char.OpenBrace || byte === Char.OpenParen) {
      if (this.stopsAtBracket) return pos + 1;
      if (++this.depth > this.deepest) this.deepest = this.depth;
    } else if (this.depth === 0) {
      if (last === Char.CloseParen || !(isBare(byte) || byte >= 0x80)) return pos + 1;
      this.state = State.InBare;
    } else if (byte === Char.CloseParen) this.depth--;
    else if ((byte === Char.CloseBracket || byte === Char.CloseBrace) && --this.depth === 0) return pos + 1;
    return UNFINISHED;
  }

  private tear(end: number): number {
    this.isTorn = true;
    return end;
  }

  private pause(scanned: number): number {
    this.scanned = scanned;
    return UNFINISHED;
  }
}

/** The next byte from `pos` on that may end a string, or else the last byte. */
function plainEnd(bytes: Uint8Array, pos: number): number {
  const last = bytes.length - 1;
  let at = pos;
  for (
    let byte = bytes[at]!;
    at < last && byte !== Char.Quote && byte !== Char.Backslash && byte !== Char.LineFeed;
    byte = bytes[at]!
  )
    at++;
  return at;
}

/** Whether `byte` starts a value, though the token that ended in `last` has completed one. */
function cannotFollow(last: number, byte: number): boolean {
  const endedValue = last === Char.Quote || last === Char.CloseBracket || last === Char.CloseBrace || isBare(last);
  return endedValue && (byte === Char.Quote || byte === Char.OpenBracket || byte === Char.OpenBrace || isBare(byte));
}
