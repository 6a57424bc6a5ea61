import { Json } from "@freezethaw/json";
import { CodecError } from "@freezethaw/types-serialiser";
import { type Content, parseChunks } from "../content.ts";
import { damageError, shiftOffset, tearError } from "../damage.ts";
import { withoutZeros } from "../lookahead.ts";

export const LINE_FEED: number = 0x0a;

const BYTE_ORDER_MARK = [0xef, 0xbb, 0xbf] as const;

/** What is needed of JSON's incremental parser. */
export interface TextParser {
  push(chunk: Uint8Array): unknown[];
  end(): unknown[];
  /** What has been pushed and not yet parsed. */
  readonly text: string;
  /** If this is set, the parser adds to it the offsets in its input at which each value starts and ends. */
  spans?: number[] | undefined;
}

/**
 * A parser tells the encoding from its first bytes. So one that starts inside a text is first given bytes like the
 * text's `start`. This returns how many.
 */
export function prime(parser: TextParser, start: Uint8Array): number {
  const mark = BYTE_ORDER_MARK.every((byte, i) => start[i] === byte) ? "\ufeff" : "";
  const opening = Buffer.from(`${mark}    `);
  parser.push(opening);
  return opening.length;
}

/** Moves the spans that a parser has found to the content's. The content's offsets are greater by `distance`. */
export function moveSpans({ spans }: TextParser, content: Content, distance: number): void {
  if (spans === undefined) return;
  for (const offset of spans) content.spans!.push(offset + distance);
  spans.length = 0;
}

/**
 * The values of NDJSON, or of any texts that stand back to back.
 *
 * @throws CodecError after the last whole one.
 */
export async function* strictLines(
  parser: TextParser,
  content: Content,
  hasOneByteUnits: boolean,
): AsyncGenerator<unknown[]> {
  const { resumed } = content;
  parser.spans = content.spans && [];
  let size = resumed?.offset ?? 0;
  let lastLine = size;
  const distance = resumed ? size - prime(parser, resumed.earlier) : 0;
  /** A parser that starts inside the text knows no line numbers. */
  const located = (error: unknown): unknown => (resumed ? shiftOffset(error, distance) : error);
  const push = (bytes: Uint8Array): unknown[] => {
    try {
      return parser.push(bytes);
    } catch (error) {
      throw located(error);
    }
  };
  /**
   * Zeros are kept from the parser. It would take them for the end of a number whose last digits they have replaced.
   */
  let hasZeros = false;
  let hasDataAfterZeros = false;
  const parse = (chunk: Uint8Array): unknown[] => {
    const bytes = Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
    const firstZero = hasZeros ? 0 : hasOneByteUnits ? bytes.indexOf(0) : -1;
    const data = firstZero < 0 ? bytes : bytes.subarray(0, firstZero);
    hasZeros = firstZero >= 0;
    hasDataAfterZeros = hasZeros && withoutZeros(bytes).length > data.length;
    const lineFeed = data.lastIndexOf(LINE_FEED);
    if (lineFeed >= 0) lastLine = size + lineFeed + 1;
    size += data.length;
    return push(data);
  };
  for await (const values of parseChunks(content, parse)) {
    moveSpans(parser, content, distance);
    yield values;
    // This throws any fault that follows those values.
    push(new Uint8Array(0));
    if (hasDataAfterZeros) throw damageError(size, "it has zeros in it");
  }
  const rest = parser.text.trimStart();
  let last: unknown[];
  try {
    last = parser.end();
  } catch (error) {
    if (!mayBeTorn(error, Buffer.from(rest.slice(-1)))) throw located(error);
    throw rest.includes("\n") ? brokenLine(size - Buffer.byteLength(rest)) : tearError(lastLine);
  }
  if (last.length > 0 && endsInDigit(Buffer.from(rest.slice(-1)))) throw tearError(lastLine);
  moveSpans(parser, content, distance);
  yield last;
  if (hasZeros) throw tearError(size);
}

/** Reads all that JSON can hold, and runs none of the user's hooks. */
export function tolerantJson(codePage?: string): Json {
  const limits = { maxSize: Infinity, maxItems: Infinity, maxDepth: Infinity };
  return new Json({ ...limits, allowCycles: true, relaxed: true, unknownClass: "keep", codePage });
}

/** Whether a file starts as UTF-16 or UTF-32 does. A single run of zeros is damage or a tear. */
export function isUtf16Or32(head: Buffer): boolean {
  const start = head.toString("latin1", 0, 1024);
  const opensWide = /^([^\0]\0|\0[^\0]|\0\0[\0\xfe][^\0])/.test(start);
  return /^(\xff\xfe|\xfe\xff)/.test(start) || (opensWide && /\0[^\0]+\0/.test(start));
}

/** A number at the very end of a file may have lost digits, so it counts as torn. */
export function endsInDigit(text: Uint8Array): boolean {
  return /\d/.test(String.fromCharCode(text.at(-1) ?? 0));
}

/** The offset after a line feed with one bit flipped, if such a byte follows the line's first record. */
export function endOfFlippedLine(line: Buffer): number | undefined {
  try {
    const { length } = tolerantJson().decodePrefix(line);
    const flips = (line[length] ?? LINE_FEED) ^ LINE_FEED;
    return flips !== 0 && (flips & (flips - 1)) === 0 ? length + 1 : undefined;
  } catch {
    return undefined;
  }
}

export function brokenLine(offset: number): CodecError {
  return damageError(offset, "its line ends before it does");
}

/** Whether a tear explains an error in the file's last text. A schema may refuse a number because it has lost digits. */
export function mayBeTorn(error: unknown, text: Buffer): boolean {
  return isTruncation(error) || (error instanceof CodecError && error.code === "SCHEMA" && endsInDigit(text));
}

export function isTruncation(error: unknown): boolean {
  return error instanceof CodecError && error.code === "TRUNCATED";
}
