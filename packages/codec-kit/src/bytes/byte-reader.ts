import { DEFAULT_LIMITS, type FilledLimits, overLimit } from "../failures/limits.ts";
import type { TextReader } from "../text/text-reader.ts";

/** What a scanner returns for the end of an item that is incomplete. */
export const UNFINISHED = -1;

/** Making a DataView costs more than copying this many bytes to a buffer that already has one. */
const SCRATCH_SIZE = 2048;

/** The input that a decoder reads, and its place in it. */
export class ByteReader {
  private readonly scratch = new Uint8Array(SCRATCH_SIZE);
  private readonly scratchView = new DataView(this.scratch.buffer);
  protected limits = DEFAULT_LIMITS;
  bytes: Uint8Array = this.scratch;
  view: DataView = this.scratchView;
  /** The length of the input, which `bytes` may exceed. */
  length = 0;
  /** Where the current item starts. */
  start = 0;
  pos = 0;
  /** The end of the input or of what `maxSize` allows, whichever comes first. */
  end = 0;

  constructor(readonly textReader: TextReader) {}

  /** Starts on an input. Unless `inPlace` is set, `bytes` may be a copy of it. */
  open(input: Uint8Array, limits: FilledLimits, inPlace = false): void {
    const { length } = input;
    if (length > (inPlace ? 0 : SCRATCH_SIZE)) {
      this.bytes = new Uint8Array(input.buffer, input.byteOffset, length);
      this.view = new DataView(input.buffer, input.byteOffset, length);
    } else if (length > 0) this.scratch.set(input);
    this.length = length;
    this.limits = limits;
    this.pos = 0;
  }

  /** Lets go of the input. */
  close(): void {
    this.bytes = this.scratch;
    this.view = this.scratchView;
    this.limits = DEFAULT_LIMITS;
    this.textReader.reset();
  }

  /** Fails unless the item may reach to `end`. */
  checkSize(end: number, offset: number): void {
    if (end - this.start > this.limits.maxSize) throw overLimit("maxSize", this.limits, offset);
  }

  /** The bytes from `start` to `end` as text, or `undefined` if they are not UTF-8. */
  text(start: number, end: number): string | undefined {
    return this.textReader.read(this.bytes, this.view, start, end, this.end);
  }
}
