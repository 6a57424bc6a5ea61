import { createReadStream, fstatSync, statSync } from "node:fs";
import { DEFAULT_LIMITS } from "@freezethaw/codec-kit/failures";
import { type Chunks, gunzipped, peek, readWhole, SAMPLE_SIZE } from "@freezethaw/store/toolkit";
import { formatOfName } from "../extensions.ts";
import type { Flags } from "../flags.ts";
import type { Format } from "../formats.ts";
import { Problem, problemWith } from "../problems.ts";
import { Progress } from "./progress.ts";

/** One top-level value. */
export interface Item {
  readonly value: unknown;
  /** Its exact bytes, if it was read as CBOR. */
  readonly cbor?: Uint8Array;
}

/** The items that each chunk of input completes. */
export type Batches = AsyncIterable<Item[]>;

/** The file or standard input, decompressed. */
export class Input {
  readonly name: string;
  format: Format = "none";
  chunks!: Chunks;
  /** The bytes read so far, before decompression. */
  size = 0;
  /** The same, after it. */
  expandedSize = 0;
  /** Whether the format was told from the content, and so may be a sequence of what it names. */
  isGuessed = false;
  private progress: Progress | undefined;

  private constructor(
    path: string | undefined,
    readonly flags: Flags,
  ) {
    this.name = path ?? "<stdin>";
  }

  /** Lends `use` the input. `fallback` is the format of content that shows none. */
  static async using(
    file: string | undefined,
    flags: Flags,
    use: (input: Input) => Promise<void>,
    fallback?: Format,
  ): Promise<void> {
    const path = file === "-" ? undefined : file;
    const input = new Input(path, flags);
    try {
      if (flags.from !== "none") await input.open(path, fallback);
      await use(input);
    } catch (error) {
      throw problemWith(input.name, error);
    } finally {
      input.endProgress();
      await input.chunks?.[Symbol.asyncIterator]().return?.();
    }
  }

  private async open(path: string | undefined, fallback: Format | undefined): Promise<void> {
    const { from, output } = this.flags;
    if (path === undefined && process.stdin.isTTY && from === undefined) {
      throw new Problem(2, "name a file, or pipe data in. For more, see --help");
    }
    const { size } = path === undefined ? fstatSync(0) : statSync(path);
    // It would be mixed into output that goes to the same terminal.
    if (process.stderr.isTTY && (output !== undefined || !process.stdout.isTTY || this.flags.to === "none"))
      this.progress = new Progress(size);
    const named = from ?? formatOfName(path);
    const raw = watched(path === undefined ? process.stdin : createReadStream(path), (length) => {
      this.size += length;
      this.progress?.show(this.size);
    });
    const expanded = watched(gunzipped(raw), (length) => {
      this.expandedSize += length;
    });
    const { head, isAll, chunks } = await peek(expanded, named ? 1 : SAMPLE_SIZE);
    this.chunks = chunks;
    this.isGuessed = named === undefined;
    this.format = named ?? (await import("./guess.ts")).guessFormat(head, isAll, fallback);
  }

  endProgress(): void {
    this.progress?.clear();
  }

  get maxSize(): number {
    return this.flags.maxSize ?? DEFAULT_LIMITS.maxSize;
  }

  whole(): Promise<Buffer> {
    return readWhole(this.chunks, this.maxSize);
  }
}

async function* watched(chunks: Chunks, onChunk: (length: number) => void): Chunks {
  for await (const chunk of chunks) {
    onChunk(chunk.length);
    yield chunk;
  }
}
