import { createReadStream } from "node:fs";
import type { FilledLimits } from "@freezethaw/codec-kit/failures";
import type { Json } from "@freezethaw/json";
import { type Codec, CodecError } from "@freezethaw/types-serialiser";
import { type Chunks, gunzipped, peek, readWhole, SAMPLE_SIZE } from "./chunks.ts";
import { detectFormat } from "./detection/detection.ts";
import { kindOfName, pathOf } from "./names.ts";
import { Choices, type StoreOptions } from "./options.ts";
import { damageError, endOfCborRecords, isTornLine } from "./tails.ts";

function chunksOf(path: string): Chunks {
  return gunzipped(createReadStream(path));
}

/**
 * The value in a file of CBOR, JSON or MessagePack, compressed with gzip or not.
 *
 * @throws CodecError if the format is not clear or the content is faulty, or else the system's own error.
 */
export async function load(path: string | URL, options?: StoreOptions): Promise<unknown> {
  const name = pathOf(path);
  const choices = new Choices(options);
  const bytes = await readWhole(chunksOf(name), choices.limits.maxSize);
  const format =
    choices.format ?? detectFormat(bytes, { named: kindOfName(name)?.format, isSequence: false, isPartial: false });
  return choices.codec(format).decode(bytes);
}

/**
 * The records of a file that `append` wrote, or of any other sequence, one at a time.
 *
 * @throws CodecError after the last whole record: `TRUNCATED` for a torn end, and another code for damage.
 */
export async function* loadAll(path: string | URL, options?: StoreOptions): AsyncGenerator<unknown, void, undefined> {
  const name = pathOf(path);
  const choices = new Choices(options);
  const { head, isAll, chunks } = await peek(chunksOf(name), SAMPLE_SIZE);
  try {
    if (head.length === 0) return;
    const format =
      choices.format ?? detectFormat(head, { named: kindOfName(name)?.format, isSequence: true, isPartial: !isAll });
    const codec = choices.codec(format);
    if (format === "json") yield* lines(codec as Json, chunks);
    else yield* format === "cbor" ? cborRecords(codec, chunks, name) : codec.decodeStream(chunks);
  } finally {
    await chunks[Symbol.asyncIterator]().return?.();
  }
}

async function* cborRecords(codec: Codec, chunks: Chunks, path: string): AsyncGenerator<unknown, void, undefined> {
  try {
    yield* codec.decodeStream(chunks);
  } catch (error) {
    if (!isTruncation(error)) throw error;
    throw tearError(await endOfCborRecords(chunksOf(path), 0, codec.options as FilledLimits));
  }
}

async function* lines(json: Json, chunks: Chunks): AsyncGenerator<unknown, void, undefined> {
  const parser = json.incremental();
  let size = 0;
  let lastLine = 0;
  for await (const chunk of chunks) {
    const lineFeed = chunk.lastIndexOf(0x0a);
    if (lineFeed >= 0) lastLine = size + lineFeed + 1;
    size += chunk.length;
    for (const value of parser.push(chunk)) yield value;
    parser.push("");
  }
  const rest = parser.text.trimStart();
  let last: unknown[];
  try {
    last = parser.end();
  } catch (error) {
    if (!isTruncation(error)) throw error;
    throw rest.includes("\n")
      ? damageError(size - Buffer.byteLength(rest), "its line ends before it does")
      : tearError(lastLine);
  }
  if (rest !== "" && isTornLine(rest, lastLine)) throw tearError(lastLine);
  for (const value of last) yield value;
}

function isTruncation(error: unknown): boolean {
  return error instanceof CodecError && error.code === "TRUNCATED";
}

function tearError(offset: number): CodecError {
  return new CodecError("TRUNCATED", `The last record, at offset ${offset}, is torn. All before it were whole`, {
    offset,
  });
}
