import type { CborParser } from "@freezethaw/cbor/toolkit";
import type { FilledLimits } from "@freezethaw/codec-kit/failures";
import { Transcoder } from "@freezethaw/json/toolkit";
import type { MsgpackOptions } from "@freezethaw/msgpack";
import type { IncrementalParser } from "@freezethaw/types-serialiser";
import { peek } from "../chunks.ts";
import { type Content, parseChunks } from "../content.ts";
import { type ChunksAndGaps, DamagedRange } from "../damage.ts";
import { Lookahead } from "../lookahead.ts";
import { CborFramer } from "./cbor.ts";
import { readRecords } from "./framing.ts";
import { LineFramer } from "./line-framer.ts";
import { isUtf16Or32, strictLines, type TextParser } from "./lines.ts";
import { MsgpackFramer } from "./msgpack.ts";

/** A format, and how to make the parser that gives its values. */
export type ParserFactory =
  | { readonly format: "json"; readonly newParser: () => TextParser }
  | { readonly format: "cbor"; readonly newParser: () => CborParser }
  | { readonly format: "msgpack"; readonly newParser: () => IncrementalParser; readonly options: MsgpackOptions };

/** How to read the records of a sequence. One that `salvages` goes on after damage. */
export type RecordReader = ParserFactory & { readonly limits: FilledLimits; readonly salvages: boolean };

/**
 * The records of a sequence, in batches. A fault is thrown, or is a `DamagedRange` among the records. `head` has the
 * first bytes, unless the content is resumed.
 */
export function readContent(
  content: Content,
  head: Buffer | undefined,
  reader: RecordReader,
): AsyncGenerator<unknown[]> {
  if (reader.salvages) return salvage(content, reader, reader.limits);
  if (reader.format === "json") return strictLines(reader.newParser(), content, !(head && isUtf16Or32(head)));
  if (reader.format === "cbor") return strictCbor(content, reader.newParser(), reader.limits);
  return strictMsgpack(content, reader.newParser());
}

/**
 * All the records that can be read of a sequence, in batches, with a `DamagedRange` in the place of each part that
 * cannot.
 */
export async function* salvage(
  content: Content,
  factory: ParserFactory,
  limits: FilledLimits,
): AsyncGenerator<unknown[]> {
  const input = new Lookahead(factory.format === "json" ? await asUtf8(content) : content);
  const framer =
    factory.format === "json"
      ? new LineFramer(input, limits.maxSize, factory.newParser)
      : factory.format === "cbor"
        ? new CborFramer(input, limits, factory.newParser(), true)
        : new MsgpackFramer(input, { ...factory.options, ...limits }, factory.newParser());
  yield* readRecords(input, framer, true);
}

/** The records of a CBOR sequence, in batches, up to a `DamagedRange` for the first that cannot be read. */
export function strictCbor(content: Content, parser: CborParser, limits: FilledLimits): AsyncGenerator<unknown[]> {
  const input = new Lookahead(content);
  return readRecords(input, new CborFramer(input, limits, parser, false), false);
}

async function* strictMsgpack(content: Content, parser: IncrementalParser): AsyncGenerator<unknown[]> {
  // `append` never cuts MessagePack.
  content.release?.(Infinity);
  for await (const values of parseChunks(content, (chunk) => parser.push(chunk))) {
    yield values;
    // This throws any fault that follows those values.
    parser.push(new Uint8Array(0));
  }
  yield parser.end();
}

/** Text in UTF-16 or UTF-32 as UTF-8, in which a line feed is one byte. */
async function asUtf8(content: Content): Promise<Content> {
  const { head, chunks } = await peek(content.pieces, 4);
  if (content.resumed || !isUtf16Or32(head)) return { ...content, pieces: chunks };
  // `append` never cuts such a file.
  content.release?.(Infinity);
  return { pieces: transcoded(chunks) };
}

async function* transcoded(pieces: ChunksAndGaps): ChunksAndGaps {
  const transcoder = new Transcoder(undefined);
  for await (const piece of pieces) yield piece instanceof DamagedRange ? piece : transcoder.convert(piece, false);
  yield transcoder.convert("", true);
  // The text ends inside a code unit. An invalid byte makes the last line fail.
  if (transcoder.isTorn) yield Uint8Array.of(0xff);
}
