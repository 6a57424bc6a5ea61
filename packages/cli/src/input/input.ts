import { fstatSync, statSync } from "node:fs";
import { DEFAULT_LIMITS, type FilledLimits } from "@freezethaw/codec-kit/failures";
import {
  type ChunksAndGaps,
  type Content,
  decompressed,
  deferHoles,
  failAtGap,
  fileContent,
  isCompressedName,
  peek,
  readWhole,
  SAMPLE_SIZE,
} from "@freezethaw/store/toolkit";
import { CommandError, toCommandError } from "../errors.ts";
import { formatOfName } from "../extensions.ts";
import type { Flags } from "../flags.ts";
import type { Format } from "../formats.ts";
import type { Loss } from "../losses.ts";
import { Progress } from "./progress.ts";

/** One top-level value. */
export interface Item {
  readonly value: unknown;
  /** Its exact bytes, if it was read as CBOR. */
  readonly cbor?: Uint8Array;
  /** What the input had and the value lacks. */
  readonly losses?: readonly Loss[] | undefined;
}

/** The items that each chunk of input completes. */
export type Batches = AsyncIterable<Item[]>;

/** The file or standard input, decompressed. */
export class Input implements Content {
  readonly name: string;
  format: Format = "none";
  readonly limits: FilledLimits;
  /** Its bytes, with a gap wherever its gzip is damaged. */
  pieces!: ChunksAndGaps;
  release: Content["release"];
  /** Its first bytes. */
  head: Uint8Array = new Uint8Array(0);
  /** The bytes read so far, before decompression. */
  size = 0;
  /** The bytes read so far, after decompression. */
  expandedSize = 0;
  /** Whether the format was guessed from the content. The input may then be a sequence in that format. */
  isGuessed = false;
  private progress: Progress | undefined;

  private constructor(
    path: string | undefined,
    readonly flags: Flags,
  ) {
    this.name = path ?? "<stdin>";
    const {
      maxDepth = DEFAULT_LIMITS.maxDepth,
      maxSize = DEFAULT_LIMITS.maxSize,
      maxItems = DEFAULT_LIMITS.maxItems,
    } = flags;
    this.limits = { maxDepth, maxSize, maxItems };
  }

  /** Opens the input, calls `use`, and closes it. `fallback` is the format to assume if the content shows none. */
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
      throw toCommandError(input.name, error);
    } finally {
      await input.close();
    }
  }

  private async open(path: string | undefined, fallback: Format | undefined): Promise<void> {
    const { from, output, salvage, follow } = this.flags;
    if (follow && (path === undefined || !statSync(path, { bigint: true }).isFile()))
      throw new CommandError(2, "--follow needs the name of a file. A pipe is read as it comes, without that flag");
    if (path === undefined && process.stdin.isTTY && from === undefined) {
      throw new CommandError(2, "name a file, or pipe data in. For more, see --help");
    }
    // After a plain stat of a pipe, Node's loader stops following links, and loads a linked package a second time.
    const { size } = path === undefined ? fstatSync(0, { bigint: true }) : statSync(path, { bigint: true });
    // Progress is not shown if the output goes to the same terminal, where the two would be mixed.
    if (process.stderr.isTTY && (output !== undefined || !process.stdout.isTTY || this.flags.to === "none"))
      this.progress = new Progress(Number(size));
    const named = from ?? formatOfName(path);
    const file: Content = path === undefined ? { pieces: process.stdin } : fileContent(path, this.limits.maxSize);
    const raw = counted(file.pieces, (length) => {
      this.size += length;
      this.progress?.show(this.size);
    });
    const expectation = { maxSize: this.limits.maxSize, isCompressedName: isCompressedName(path ?? "") };
    const content = await decompressed({ ...file, pieces: raw }, expectation);
    const pieces = counted(content.pieces, (length) => {
      this.expandedSize += length;
    });
    const { head, isAll, chunks } = await peek(salvage ? pieces : deferHoles(pieces), named ? 1 : SAMPLE_SIZE);
    this.pieces = chunks;
    this.release = content.release;
    this.head = head;
    this.isGuessed = named === undefined;
    // Gzip that is damaged from its start shows no format. Any reader will report it.
    const known = named ?? (head.length === 0 && !isAll ? "ndjson" : undefined);
    this.format = known ?? (await import("./guess.ts")).guessFormat(head, isAll, fallback);
  }

  async close(): Promise<void> {
    this.endProgress();
    await this.pieces?.[Symbol.asyncIterator]().return?.();
  }

  endProgress(): void {
    this.progress?.clear();
  }

  whole(): Promise<Buffer> {
    return readWhole(failAtGap(this.pieces), this.limits.maxSize);
  }
}

async function* counted<Piece>(pieces: AsyncIterable<Piece>, onChunk: (length: number) => void): AsyncIterable<Piece> {
  for await (const piece of pieces) {
    if (piece instanceof Uint8Array) onChunk(piece.length);
    yield piece;
  }
}
