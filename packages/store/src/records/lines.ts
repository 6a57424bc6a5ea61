import { Json } from "@freezethaw/json";
import { CodecError } from "@freezethaw/types-serialiser";
import { type Content, parseChunks } from "../content.ts";
import { damageError, tearError } from "../damage.ts";
import { withoutZeros } from "../lookahead.ts";

export const LINE_FEED: number = 0x0a;

/**
 * The values of NDJSON, or of any texts that stand back to back.
 *
 * @throws CodecError after the last whole one.
 */
export async function* strictLines(json: Json, content: Content, hasOneByteUnits: boolean): AsyncGenerator<unknown[]> {
  const parser = json.incremental();
  let size = 0;
  let lastLine = 0;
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
    return parser.push(data);
  };
  for await (const values of parseChunks(content, parse)) {
    yield values;
    // This throws any fault that follows those values.
    parser.push("");
    if (hasDataAfterZeros) throw damageError(size, "it has zeros in it");
  }
  const rest = parser.text.trimStart();
  let last: unknown[];
  try {
    last = parser.end();
  } catch (error) {
    if (!mayBeTorn(error, Buffer.from(rest.slice(-1)))) throw error;
    throw rest.includes("\n") ? brokenLine(size - Buffer.byteLength(rest)) : tearError(lastLine);
  }
  if (last.length > 0 && endsInDigit(Buffer.from(rest.slice(-1)))) throw tearError(lastLine);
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
export function endsInDigit(line: Buffer): boolean {
  return /\d/.test(line.toString("latin1", line.length - 1));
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
