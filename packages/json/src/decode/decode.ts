import { inputBytes, Pool, UNFINISHED } from "@freezethaw/codec-kit/bytes";
import { checkItem, Failure, overLimit, parsingError } from "@freezethaw/codec-kit/failures";
import { type CharacterSizes, IN_STRING, IN_UTF8, Locator, utf8Bytes, writeUtf8 } from "@freezethaw/codec-kit/text";
import { CodecError, type Prefix } from "@freezethaw/types-serialiser";
import type { Settings } from "../options.ts";
import { isDigit, isLiteralByte } from "../syntax.ts";
import { Parser } from "./parser.ts";
import { Scanner } from "./scanner.ts";
import { isUtf8Input, type TextInput, Transcoder } from "./transcoder.ts";

const FIRST_WINDOW = 256;
/** The most bytes that a character takes, in any form of Unicode. */
const MAX_CHARACTER_SIZE = 4;

export const parsers: Pool<Parser> = /* @__PURE__ */ new Pool(() => new Parser());

/** A whole input as UTF-8. */
interface Utf8 {
  readonly bytes: Uint8Array;
  readonly sizes: CharacterSizes;
  /** Whether part of a UTF-16 or UTF-32 unit was left over. */
  readonly isTorn: boolean;
}

/** If `scratch` is given, a short string is converted into it. A new buffer would cost as much as parsing the string. */
function toUtf8(input: TextInput, { codePage }: Settings, scratch?: Uint8Array): Utf8 {
  if (input instanceof Uint8Array && isUtf8Input(input, codePage))
    return { bytes: input, sizes: IN_UTF8, isTorn: false };
  if (typeof input === "string" && input.isWellFormed()) {
    const fits = scratch !== undefined && MAX_CHARACTER_SIZE * input.length <= scratch.length;
    const bytes = fits ? scratch.subarray(0, writeUtf8(scratch, 0, input)) : utf8Bytes(input);
    return { bytes, sizes: IN_STRING, isTorn: false };
  }
  const transcoder = new Transcoder(codePage);
  return { bytes: transcoder.convert(input, true), sizes: transcoder.sizes, isTorn: transcoder.isTorn };
}

function open({ bytes, sizes }: Utf8, settings: Settings): Parser {
  const parser = parsers.acquire();
  parser.open(bytes, settings, sizes === IN_STRING);
  return parser;
}

function withPosition(error: unknown, { input, settings }: Parser, { bytes, sizes }: Utf8): CodecError {
  return parsingError(error, "JSON", settings, (offset) => new Locator().after(bytes, offset ?? input.pos, sizes));
}

export function tornUnit(offset: number): Failure {
  return new Failure("TRUNCATED", "the input ends inside a character of UTF-16 or UTF-32", offset);
}

/** What `schema` makes of the text that was just read. Call it once the text is known to be whole. */
export function checked({ input, settings }: Parser, value: unknown): unknown {
  return checkItem(value, settings.schema, input.start);
}

/** Reads a text of a sequence, where a number must not run into what follows it. */
export function readDelimited(parser: Parser): unknown {
  const { input } = parser;
  const value = parser.text();
  const next = input.at(input.pos);
  if (isDigit(input.bytes[input.pos - 1]!) && (isLiteralByte(next) || next >= 0x80))
    throw input.expected("white space after a number", input.pos);
  return value;
}

/** The input, or if it is sure to exceed `maxSize`, only enough to show that. The rest is not worth converting. */
function truncatedToLimit(input: TextInput, { maxSize }: Settings): TextInput {
  // A unit gives at least one byte of UTF-8, and in UTF-32 it takes four.
  const units = maxSize + MAX_CHARACTER_SIZE;
  if (typeof input === "string") return input.length > units ? input.slice(0, units) : input;
  const bytes = inputBytes(input);
  return bytes.length > MAX_CHARACTER_SIZE * units ? bytes.subarray(0, MAX_CHARACTER_SIZE * units) : bytes;
}

export function decodeWith(given: TextInput, settings: Settings): unknown {
  const parser = parsers.acquire();
  try {
    return readWhole(parser, toUtf8(truncatedToLimit(given, settings), settings, parser.scratch), settings);
  } finally {
    parsers.release(parser);
  }
}

/** Reads an input that must hold exactly one text. */
function readWhole(parser: Parser, text: Utf8, settings: Settings): unknown {
  parser.open(text.bytes, settings, text.sizes === IN_STRING);
  const { input } = parser;
  try {
    if (input.length > settings.maxSize) throw overLimit("maxSize", settings, settings.maxSize);
    const value = parser.text();
    if (input.peek() >= 0) {
      const dialect = input.dialect();
      if (dialect) throw input.unexpected("the end of the text");
      throw new Failure("TRAILING", "more text follows the value: use decodeSequence for NDJSON, or decodePrefix");
    }
    if (text.isTorn) throw tornUnit(input.length);
    return checked(parser, value);
  } catch (error) {
    throw withPosition(error, parser, text);
  }
}

export function parseWith(text: string, settings: Settings): unknown {
  if (typeof text !== "string")
    throw new CodecError("UNSUPPORTED", "parse takes a string: for bytes, use decode", { offset: 0 });
  return decodeWith(text, settings);
}

/**
 * Converts only enough of a string to hold its first text. Reading a long string text by text then takes linear time.
 */
function firstText(given: string, settings: Settings): Utf8 {
  for (let length = FIRST_WINDOW; ; length *= 4) {
    const text = toUtf8(given.slice(0, length), settings);
    if (length >= given.length) return text;
    const scanner = new Scanner(settings);
    const end = scanner.scan(text.bytes, 0);
    // The slice may have split the last character.
    const reliable = text.bytes.length - MAX_CHARACTER_SIZE;
    if (end !== UNFINISHED && end < reliable) return text;
    if (scanner.textStart !== UNFINISHED && reliable - scanner.textStart > settings.maxSize) return text;
  }
}

export function decodePrefixWith(given: TextInput, settings: Settings): Prefix {
  const text = typeof given === "string" ? firstText(given, settings) : toUtf8(given, settings);
  const parser = open(text, settings);
  try {
    const value = checked(parser, parser.text());
    const { pos } = parser.input;
    return { value, length: text.sizes === IN_UTF8 ? pos : new Locator().after(text.bytes, pos, text.sizes).offset };
  } catch (error) {
    throw withPosition(error, parser, text);
  } finally {
    parsers.release(parser);
  }
}

export function* decodeSequenceWith(given: TextInput, settings: Settings): Generator<unknown, void, undefined> {
  const text = toUtf8(given, settings);
  const parser = open(text, settings);
  try {
    while (true) {
      let value: unknown;
      try {
        if (!parser.input.seekText()) {
          if (text.isTorn) throw tornUnit(parser.input.length);
          return;
        }
        value = checked(parser, readDelimited(parser));
      } catch (error) {
        throw withPosition(error, parser, text);
      }
      yield value;
    }
  } finally {
    parsers.release(parser);
  }
}
