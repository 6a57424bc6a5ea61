import { Failure } from "@freezethaw/codec-kit/failures";
import { SharedValues } from "@freezethaw/codec-kit/sharing";
import type { Parser } from "../decode/parser.ts";
import { readsTags, type Settings } from "../options.ts";
import { Char, MARKER } from "../syntax.ts";
import { TextParser } from "./text-parser.ts";

/** What comes next, in the words of an error. */
const enum Next {
  Array = '"["',
  First = 'a value or "]"',
  Comma = '"," or "]"',
  Element = "a value",
  Nothing = "the end of the text",
}

/** Reads the elements of one top-level array. To the scanner, each bracket and comma around them is a text. */
export class ElementParser extends TextParser {
  private next = Next.Array;
  private count = 0;
  /** Shared values are numbered through the whole array. */
  private readonly shared = new SharedValues(this.settings.allowCycles);
  protected override readonly endsWithInput = false;
  /** Whether the array began with the marker, and the null that makes it data is still to come. */
  private isMarked = false;

  constructor(settings: Settings) {
    super({ ...settings, allowNonref: true });
    this.scanner.stopsAtBracket = true;
  }

  protected override take(parser: Parser, values: unknown[]): void {
    const { input } = parser;
    const byte = input.peek();
    const { next } = this;
    if (next === Next.Nothing) throw new Failure("TRAILING", "more text follows the array");
    if (byte === Char.CloseBracket && next !== Next.Array) {
      if (next === Next.Element && !this.settings.relaxed) throw input.trailingComma(input.pos);
      if (this.isMarked) throw notData();
      this.next = Next.Nothing;
    } else if (next === Next.First || next === Next.Element) {
      this.element(parser.text(this.shared), values);
      this.next = Next.Comma;
      return;
    } else {
      if (byte !== (next === Next.Array ? Char.OpenBracket : Char.Comma)) throw input.unexpected(next);
      this.next = next === Next.Array ? Next.First : Next.Element;
      this.scanner.stopsAtBracket = false;
    }
    input.pos++;
  }

  private element(value: unknown, values: unknown[]): void {
    if (this.isMarked) {
      if (value !== null) throw notData();
      this.isMarked = false;
    } else if (this.count === 0 && value === MARKER && readsTags(this.settings)) this.isMarked = true;
    else values.push(value);
    this.count++;
  }

  protected override finish({ input }: Parser): Failure | undefined {
    return this.next === Next.Nothing ? undefined : input.unexpected(this.next);
  }
}

function notData(): Failure {
  return new Failure("UNSUPPORTED", "the array is a frozen or shared value, which can only be decoded whole");
}
