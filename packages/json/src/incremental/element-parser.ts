import { Failure } from "@freezethaw/codec-kit/failures";
import { SharedValues } from "@freezethaw/codec-kit/sharing";
import type { Parser } from "../decode/parser.ts";
import { readsTags, type Settings } from "../options.ts";
import { Char, MARKER } from "../syntax.ts";
import { NO_VALUE, TextParser } from "./text-parser.ts";

/** What comes next, in the words of an error. */
const enum Expected {
  Array = '"["',
  First = 'a value or "]"',
  Comma = '"," or "]"',
  Element = "a value",
  Nothing = "the end of the text",
}

/** Reads the elements of one top-level array. The scanner treats each of its brackets and commas as a text. */
export class ElementParser extends TextParser {
  private expected = Expected.Array;
  private count = 0;
  /** Shared values are numbered through the whole array. */
  private readonly shared = new SharedValues(this.settings.allowCycles);
  protected override readonly endsWithInput = false;
  /** Whether the array began with the marker. It is plain data only if a null comes next. */
  private isMarked = false;

  constructor(settings: Settings) {
    super({ ...settings, allowNonref: true });
    this.scanner.stopsAtBracket = true;
  }

  protected override take(parser: Parser): unknown {
    const { input } = parser;
    const byte = input.peek();
    const { expected } = this;
    if (expected === Expected.Nothing) throw new Failure("TRAILING", "more text follows the array");
    if (byte === Char.CloseBracket && expected !== Expected.Array) {
      if (expected === Expected.Element && !this.settings.relaxed) throw input.trailingComma(input.pos);
      if (this.isMarked) throw notPlainArray();
      this.expected = Expected.Nothing;
    } else if (expected === Expected.First || expected === Expected.Element) {
      const value = this.element(parser.text(this.shared));
      this.expected = Expected.Comma;
      return value;
    } else {
      if (byte !== (expected === Expected.Array ? Char.OpenBracket : Char.Comma)) throw input.unexpected(expected);
      this.expected = expected === Expected.Array ? Expected.First : Expected.Element;
      this.scanner.stopsAtBracket = false;
    }
    input.pos++;
    return NO_VALUE;
  }

  /** The value, unless it is part of the escape that an array starts with. */
  private element(value: unknown): unknown {
    const isFirst = this.count++ === 0;
    if (this.isMarked) {
      if (value !== null) throw notPlainArray();
      this.isMarked = false;
    } else if (isFirst && value === MARKER && readsTags(this.settings)) this.isMarked = true;
    else return value;
    return NO_VALUE;
  }

  protected override finish({ input }: Parser): Failure | undefined {
    return this.expected === Expected.Nothing ? undefined : input.unexpected(this.expected);
  }
}

function notPlainArray(): Failure {
  return new Failure("UNSUPPORTED", "the array is a frozen or shared value, which can only be decoded whole");
}
