import { createReadStream } from "node:fs";
import { readUtf8 } from "@freezethaw/codec-kit/text";
import type { Json } from "@freezethaw/json";
import { peek, readWhole, SAMPLE_SIZE } from "./chunks.ts";
import { type Pieces, Stretch } from "./damage.ts";
import { detectFormat, fits } from "./detection/detection.ts";
import { expanded, holesLast, unbroken } from "./gzip/expand.ts";
import { type Format, isCompressedName, isYamlName, kindOfName, pathOf, yamlError } from "./names.ts";
import { Choices, type StoreOptions } from "./options.ts";
import { isWide, strictLines } from "./records/lines.ts";
import { type Reading, salvage, strictCbor } from "./records/read.ts";

/**
 * The value in a file of CBOR, JSON or MessagePack, compressed with gzip or not.
 *
 * @throws CodecError if the format is not clear or the content is faulty, or else the system's own error.
 */
export async function load(path: string | URL, options?: StoreOptions): Promise<unknown> {
  const name = pathOf(path);
  const choices = new Choices(options);
  const bytes = await readWhole(unbroken(piecesOf(name, choices)), choices.limits.maxSize);
  return choices.codec(choices.format ?? formatOf(name, bytes, false, false)).decode(bytes);
}

/**
 * The records of a file that `append` wrote, or of any other sequence, one at a time. With `onDamage`, it reports
 * what it cannot read and goes on.
 *
 * @throws CodecError after the last whole record: `TRUNCATED` for a torn end, and another code for damage.
 */
export async function* loadAll(path: string | URL, options?: StoreOptions): AsyncGenerator<unknown, void, undefined> {
  const name = pathOf(path);
  const choices = new Choices(options);
  const { onDamage } = choices;
  const pieces = piecesOf(name, choices);
  const { head, isAll, chunks } = await peek(onDamage ? pieces : holesLast(pieces), SAMPLE_SIZE);
  try {
    // With no content, there may still be damaged gzip to report.
    const format = choices.format ?? (head.length === 0 ? "json" : formatOf(name, head, true, !isAll));
    const batches = onDamage
      ? salvage(chunks, { format, newParser: () => choices.codec(format).incremental() } as Reading, choices.limits)
      : strictly(chunks, head, format, choices);
    for await (const entries of batches) {
      for (const entry of entries) {
        if (!(entry instanceof Stretch)) yield entry;
        else if (onDamage) await onDamage({ offset: entry.offset, length: entry.length, error: entry.error });
        else throw entry.error;
      }
    }
  } finally {
    await chunks[Symbol.asyncIterator]().return?.();
  }
}

function piecesOf(name: string, { limits }: Choices): Pieces {
  return expanded(createReadStream(name), { maxSize: limits.maxSize, isCompressedName: isCompressedName(name) });
}

function formatOf(name: string, bytes: Buffer, isSequence: boolean, isPartial: boolean): Format {
  const evidence = { named: kindOfName(name)?.format, isSequence, isPartial };
  // Some YAML is also JSON, and much of it happens to be a sequence of CBOR or MessagePack.
  if (isYamlName(name) && isText(bytes) && !fits("json", bytes, evidence)) throw yamlError("read");
  return detectFormat(bytes, evidence);
}

function isText(bytes: Buffer): boolean {
  return isWide(bytes) || readUtf8(bytes.subarray(0, bytes.findLastIndex((byte) => byte < 0x80) + 1)) !== undefined;
}

async function* strictly(pieces: Pieces, head: Buffer, format: Format, choices: Choices): AsyncGenerator<unknown[]> {
  const codec = choices.codec(format);
  if (format === "json") yield* strictLines(codec as Json, unbroken(pieces), !isWide(head));
  else if (format === "msgpack") for await (const value of codec.decodeStream(unbroken(pieces))) yield [value];
  else yield* strictCbor(pieces, codec.incremental(), choices.limits);
}
