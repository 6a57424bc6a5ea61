import { Json } from "@freezethaw/json";
import { CodecError, type CommonOptions } from "@freezethaw/types-serialiser";
import { problemWith } from "../problems.ts";
import type { Batches, Input } from "./input.ts";
import { transcoderFor } from "./text.ts";

/** How many bytes on each side of a fault are looked at for its line. */
const CONTEXT = 1024;

/** The latest chunks of UTF-8: at least those of the text that is being read. */
class Recent {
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

export async function* readJson(input: Input, options: CommonOptions): Batches {
  const json = new Json({ ...options, relaxed: input.flags.relaxed, allowTags: true, allowCycles: true });
  const transcoder = transcoderFor(input);
  const recent = new Recent();
  const finish = (): Uint8Array => {
    const rest = recent.add(transcoder.convert("", true));
    if (transcoder.isTorn) throw new CodecError("TRUNCATED", "the input ends inside a character of UTF-16 or UTF-32");
    return rest;
  };
  try {
    if (input.format !== "ndjson" && !input.isGuessed) {
      const bytes = recent.add(transcoder.convert(await input.whole(), true));
      finish();
      yield [{ value: json.decode(bytes) }];
      return;
    }
    const parser = json.incremental();
    for await (const chunk of input.chunks) {
      const values = parser.push(recent.add(transcoder.convert(chunk, false)));
      yield values.map((value) => ({ value }));
      parser.push("");
      if (values.length > 0) recent.trim();
    }
    yield [...parser.push(finish()), ...parser.end()].map((value) => ({ value }));
  } catch (error) {
    throw problemWith(input.name, error, recent.lineAround);
  }
}
