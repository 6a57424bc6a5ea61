import { Json } from "@freezethaw/json";
import type { TextParser } from "@freezethaw/store/records";
import { parseChunks } from "@freezethaw/store/toolkit";
import { CodecError, type CommonOptions } from "@freezethaw/types-serialiser";
import { toCommandError } from "../errors.ts";
import type { Batches, Input, Item } from "./input.ts";
import { roundedNumbers } from "./json-numbers.ts";
import { transcoderFor } from "./text.ts";

/** How many bytes on each side of a fault are looked at for its line. */
const CONTEXT = 1024;
/** After this many bytes with no item, the white space that the parser has passed is dropped from `source`. */
const MAX_PENDING_SIZE = 1 << 24;

/** The latest chunks of UTF-8: at least those of the text that is being read. */
class RecentChunks {
  private chunks: Uint8Array[] = [];
  private start = 0;

  add(chunk: Uint8Array): Uint8Array {
    this.chunks.push(chunk);
    return chunk;
  }

  /** Call when a text has ended in the last chunk. */
  trim(): void {
    for (const chunk of this.chunks.splice(0, this.chunks.length - 2)) this.start += chunk.length;
  }

  readonly lineAround = ({ offset }: CodecError): [line: string, column: number] => {
    const bytes = Buffer.concat(this.chunks);
    const at = offset! - this.start;
    const before = bytes
      .toString("utf8", Math.max(0, at - CONTEXT), at)
      .split(/[\r\n]/)
      .at(-1)!
      .replace(/^\ufeff/, "");
    return [before + bytes.toString("utf8", at, at + CONTEXT).split(/[\r\n]/, 1)[0], [...before].length + 1];
  };
}

/** Gives each text as an item, which knows the numbers that were rounded in it. */
export class JsonItemParser implements TextParser {
  private readonly parser: TextParser;
  /** What has been pushed since the last item. */
  private source: Uint8Array[] = [];
  private room = MAX_PENDING_SIZE;

  constructor(json: Json) {
    this.parser = json.incremental();
  }

  get text(): string {
    return this.parser.text;
  }

  get spans(): number[] | undefined {
    return this.parser.spans;
  }

  set spans(spans: number[] | undefined) {
    this.parser.spans = spans;
  }

  push(chunk: Uint8Array): Item[] {
    if (chunk.length > 0) this.source.push(chunk);
    this.room -= chunk.length;
    return this.items(this.parser.push(chunk));
  }

  end(): Item[] {
    return this.items(this.parser.end());
  }

  private items(values: unknown[]): Item[] {
    if (values.length === 0 && this.room > 0) return [];
    const items = itemsOf(values, Buffer.concat(values.length > 0 ? this.source : []));
    const rest = Buffer.from(this.parser.text);
    this.source = [rest];
    this.room = MAX_PENDING_SIZE + 4 * rest.length;
    return items;
  }
}

function itemsOf(values: unknown[], { buffer, byteOffset, length }: Uint8Array): Item[] {
  const losses = roundedNumbers(Buffer.from(buffer, byteOffset, length), values.length);
  return values.map((value, i) => ({ value, losses: losses.get(i) }));
}

/** The codec for JSON input. `--preserve-types` refuses a repeated key, since its first value would be lost. */
export function jsonFor({ flags }: Input, options: CommonOptions): Json {
  const { relaxed, duplicateKeys = flags.preserveTypes ? "error" : "last" } = flags;
  return new Json({ ...options, relaxed, duplicateKeys, allowTags: true, allowCycles: true });
}

export async function* readJson(input: Input, options: CommonOptions): Batches {
  const json = jsonFor(input, options);
  const transcoder = transcoderFor(input);
  const recent = new RecentChunks();
  const finish = (): Uint8Array => {
    const rest = recent.add(transcoder.convert("", true));
    if (transcoder.isTorn) throw new CodecError("TRUNCATED", "the input ends inside a character of UTF-16 or UTF-32");
    return rest;
  };
  try {
    if (input.format !== "ndjson" && !input.isGuessed) {
      const bytes = recent.add(transcoder.convert(await input.whole(), true));
      finish();
      yield itemsOf([json.decode(bytes)], bytes);
      return;
    }
    const parser = new JsonItemParser(json);
    const parse = (chunk: Uint8Array): Item[] => parser.push(recent.add(transcoder.convert(chunk, false)));
    for await (const items of parseChunks(input, parse)) {
      yield items;
      parser.push(new Uint8Array(0));
      if (items.length > 0) recent.trim();
    }
    yield [...parser.push(finish()), ...parser.end()];
  } catch (error) {
    throw toCommandError(input.name, error, recent.lineAround);
  }
}
