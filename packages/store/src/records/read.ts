import type { FilledLimits } from "@freezethaw/codec-kit/failures";
import { Transcoder } from "@freezethaw/json/toolkit";
import type { IncrementalParser } from "@freezethaw/types-serialiser";
import { peek } from "../chunks.ts";
import { type Pieces, Stretch } from "../damage.ts";
import { Lookahead } from "../lookahead.ts";
import { CborFramer } from "./cbor.ts";
import { framed } from "./framing.ts";
import { LineFramer, type TextParser } from "./line-framer.ts";
import { isWide } from "./lines.ts";
import { MsgpackFramer } from "./msgpack.ts";

/** A format, and how to make the parser that gives its values. */
export type Reading =
  | { readonly format: "json"; readonly newParser: () => TextParser }
  | { readonly format: "cbor" | "msgpack"; readonly newParser: () => IncrementalParser };

/** All the records that can be read of a sequence, in batches, with a `Stretch` in the place of the rest. */
export async function* salvage(pieces: Pieces, reading: Reading, limits: FilledLimits): AsyncGenerator<unknown[]> {
  const view = new Lookahead(reading.format === "json" ? narrowed(pieces) : pieces);
  const framer =
    reading.format === "json"
      ? new LineFramer(view, limits.maxSize, reading.newParser)
      : reading.format === "cbor"
        ? new CborFramer(view, limits, reading.newParser(), true)
        : new MsgpackFramer(view, limits, reading.newParser());
  yield* framed(view, framer, true);
}

/** The records of a CBOR sequence, in batches, up to a `Stretch` for the first that cannot be read. */
export function strictCbor(pieces: Pieces, parser: IncrementalParser, limits: FilledLimits): AsyncGenerator<unknown[]> {
  const view = new Lookahead(pieces);
  return framed(view, new CborFramer(view, limits, parser, false), false);
}

/** Text in UTF-16 or UTF-32 as UTF-8, in which a line feed is one byte. */
async function* narrowed(pieces: Pieces): Pieces {
  const { head, chunks } = await peek(pieces, 4);
  if (!isWide(head)) return yield* chunks;
  const transcoder = new Transcoder(undefined);
  for await (const piece of chunks) yield piece instanceof Stretch ? piece : transcoder.convert(piece, false);
  yield transcoder.convert("", true);
  // Part of a unit is left, and stands for a character that no text has.
  if (transcoder.isTorn) yield Uint8Array.of(0xff);
}
