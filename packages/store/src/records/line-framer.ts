import { sizeError } from "../chunks.ts";
import { shiftOffset, tearError } from "../damage.ts";
import { type Lookahead, withoutZeros } from "../lookahead.ts";
import type { Fault, Framer } from "./framing.ts";
import {
  brokenLine,
  endOfFlippedLine,
  endsInDigit,
  isTruncation,
  LINE_FEED,
  mayBeTorn,
  moveSpans,
  prime,
  type TextParser,
} from "./lines.ts";

const RETURN = 0x0d;
const SPACE = 0x20;
/** What a parser may hold between two records. */
const BLANK = /^\s*($|#|\/\/)/;
const MARK_SIZE = 3;

/** Finds the records of damaged NDJSON. A line is read whole or not at all, and a record may take several. */
export class LineFramer implements Framer {
  private parser: TextParser | undefined;
  /** How many bytes the parser has been given. */
  private parsed = 0;
  /** The text's first bytes, which may be a byte-order mark. */
  private start: Uint8Array | undefined;
  /** Whether the damaged record spans several lines. Its indented lines must not be taken for records. */
  private isIndented = false;
  private trimmed: { of: Buffer; bytes: Buffer } | undefined;

  constructor(
    private readonly input: Lookahead,
    private readonly maxSize: number,
    private readonly newParser: () => TextParser,
  ) {}

  read(at: number, values: unknown[]): number | Fault {
    const { input } = this;
    const offset = input.offset + at;
    const bytes = this.untilZeroTail();
    if (at >= bytes.length) return this.tear(at);
    const parser = this.parser ?? this.startParser();
    const distance = offset - this.parsed;
    // The parser is reused only if it stops between two records.
    this.parser = undefined;
    try {
      const step = this.readRecord(parser, bytes, at, values);
      if (typeof step === "number" && !input.needsMore) moveSpans(parser, input.content, distance);
      return step;
    } catch (error) {
      const end = endOfLine(bytes, at);
      if (end === undefined && mayBeTorn(error, bytes)) return this.tear(at);
      const line = bytes.subarray(at, end);
      this.isIndented = /[[{]\s*$/.test(line.toString("latin1", Math.max(0, line.length - 3)));
      const inner = endOfFlippedLine(line) ?? afterBinary(line);
      const fault = isTruncation(error) ? brokenLine(offset) : shiftOffset(error, distance);
      return { error: fault, end: inner === undefined ? undefined : at + inner };
    }
  }

  /** Gives the parser a line at a time, until one ends with a record. */
  private readRecord(parser: TextParser, bytes: Buffer, at: number, values: unknown[]): number | Fault {
    const { input } = this;
    const found: unknown[][] = [];
    for (let start = at; ; ) {
      const end = endOfLine(bytes, start);
      if (end === undefined && !input.isLast) {
        if (bytes.length - start > this.maxSize + 1) return { error: sizeError(input.offset + at) };
        input.reaches(Infinity);
        return at;
      }
      const line = bytes.subarray(start, end);
      const more = parser.push(line);
      // This throws any fault that follows those values.
      parser.push(line.subarray(0, 0));
      this.parsed += line.length;
      found.push(more);
      if (end === undefined) {
        found.push(parser.end());
        if (found.at(-1)!.length > 0 && endsInDigit(line)) return this.tear(at);
      } else if ((more.length > 0 || start === at) && BLANK.test(parser.text)) this.parser = parser;
      else {
        start = end;
        continue;
      }
      for (const some of found) for (const value of some) values.push(value);
      return end ?? bytes.length;
    }
  }

  search(from: number): number {
    const { input } = this;
    for (let at = from; ; ) {
      const end = endOfLine(input.bytes, at);
      if (end === undefined || !input.reaches(end + 1)) {
        input.reaches(Infinity);
        return input.isLast ? input.bytes.length : Math.max(at, input.bytes.length - 1);
      }
      if (!this.isIndented || !" \t]}".includes(String.fromCharCode(input.bytes[end]!))) return end;
      at = end;
    }
  }

  private tear(at: number): Fault {
    return { error: tearError(this.input.offset + at), cause: "tear", end: this.input.bytes.length };
  }

  private untilZeroTail(): Buffer {
    const { bytes, isLast } = this.input;
    if (!isLast) return bytes;
    if (this.trimmed?.of !== bytes) this.trimmed = { of: bytes, bytes: withoutZeros(bytes) };
    return this.trimmed.bytes;
  }

  /** Each new parser is primed, since it might take damage for the sign of another encoding. */
  private startParser(): TextParser {
    const { bytes, content } = this.input;
    if (bytes.length >= MARK_SIZE) this.start ??= content.resumed?.earlier ?? Buffer.from(bytes.subarray(0, MARK_SIZE));
    const parser = this.newParser();
    parser.spans = content.spans && [];
    this.parsed = prime(parser, this.start ?? bytes);
    return parser;
  }
}

/** Where the line that holds `start` ends, after its LF, its CR LF or a CR alone. */
function endOfLine(bytes: Buffer, start: number): number | undefined {
  for (let at = start; at < bytes.length; at++) {
    const byte = bytes[at]!;
    if (byte > RETURN) continue;
    if (byte === LINE_FEED || (byte === RETURN && bytes[at + 1] !== LINE_FEED)) return at + 1;
  }
  return undefined;
}

/** Where a record may start in a line whose beginning was overwritten: after the last byte that no text has. */
function afterBinary(line: Buffer): number | undefined {
  const start =
    line.findLastIndex((byte) => (byte < SPACE && ![9, LINE_FEED, RETURN].includes(byte)) || byte >= 0xf8) + 1;
  return start > 0 && /[[{"]/.test(line.toString("latin1", start, start + 1)) ? start : undefined;
}
