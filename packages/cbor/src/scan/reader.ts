import { ItemReader, Pool } from "@freezethaw/codec-kit/bytes";
import { type FilledLimits, overLimit } from "@freezethaw/codec-kit/failures";
import { TextReader } from "@freezethaw/codec-kit/text";
import { halfToNumber, Info, Initial, Major, Size } from "../wire/items.ts";
import { badChunk, badInitial, badSimple, readingError } from "./errors.ts";

/** With a greater high word, a 64-bit argument is no safe integer. */
const MAX_SAFE_HIGH = 0x1f_ffff;

/** Reads heads, numbers and the bytes of strings. */
export class Reader extends ItemReader {
  /** Passes one data item, and claims all that is inside it. Only arrays and maps count as levels here. */
  protected override skip(depth: number): void {
    let initial = this.byte();
    for (; (initial & Major.Mask) === Major.Tag; initial = this.byte()) {
      this.claim(1, this.pos - 1);
      this.argument(initial);
    }
    const major = initial & Major.Mask;
    const isString = major === Major.Bytes || major === Major.Text;
    if (major === Major.Array || major === Major.Map || (isString && (initial & Info.Mask) === Info.Indefinite)) {
      if (depth < 0) throw overLimit("maxDepth", this.limits, this.pos - 1);
      const width = major === Major.Map ? 2 : 1;
      const count = this.count(initial, width);
      for (let done = 0; this.hasMore(count, done, width); done++) for (let i = 0; i < width; i++) this.skip(depth - 1);
    } else {
      const argument = this.argument(initial);
      if (isString) this.take(argument);
    }
  }

  /** The argument of the head whose initial byte was just read. Beyond 2^53 it is rounded. */
  argument(initial: number): number {
    const info = initial & Info.Mask;
    return info < Info.OneByte ? info : this.longArgument(initial);
  }

  /** An argument of one, two or four bytes. */
  private smallArgument(initial: number): number {
    const info = initial & Info.Mask;
    const at = this.take(1 << (info - Info.OneByte));
    const { view } = this;
    return info === Info.OneByte ? view.getUint8(at) : info === Info.TwoBytes ? view.getUint16(at) : view.getUint32(at);
  }

  private longArgument(initial: number): number {
    const info = initial & Info.Mask;
    if (info < Info.EightBytes) return this.smallArgument(initial);
    if (info > Info.EightBytes) throw badInitial(initial, this.pos - 1);
    const at = this.take(8);
    return this.view.getUint32(at) * 2 ** 32 + this.view.getUint32(at + 4);
  }

  /** The exact argument: a `bigint` if it is no safe integer. */
  unsigned(initial: number): number | bigint {
    const argument = this.argument(initial);
    if ((initial & Info.Mask) !== Info.EightBytes || this.view.getUint32(this.pos - 8) <= MAX_SAFE_HIGH)
      return argument;
    return this.view.getBigUint64(this.pos - 8);
  }

  /** The value of an integer of either sign: a `bigint` if it is no safe integer. */
  integer(initial: number): number | bigint {
    if (initial < Info.OneByte) return initial;
    if (initial < Info.EightBytes) return this.smallArgument(initial);
    return initial < Major.Negative ? this.unsigned(initial) : this.negative(initial);
  }

  private negative(initial: number): number | bigint {
    const argument = this.argument(initial);
    return argument < Number.MAX_SAFE_INTEGER ? -1 - argument : -1n - this.view.getBigUint64(this.pos - 8);
  }

  /** The count of an array or map, claimed at `width` data items each, or `Size.Indefinite`. */
  count(initial: number, width: 1 | 2): number {
    if ((initial & Info.Mask) === Info.Indefinite) return Size.Indefinite;
    const offset = this.pos - 1;
    const count = this.argument(initial);
    this.claim(count * width, offset);
    return count;
  }

  /** Whether a container of `count` has a member after the first `done`. It reads the break of an indefinite one. */
  hasMore(count: number, done: number, width: 1 | 2): boolean {
    if (count !== Size.Indefinite) return done < count;
    if (this.peek() === Initial.Break) {
      this.pos++;
      return false;
    }
    this.claim(width, this.pos);
    return true;
  }

  /** The length of the next chunk of an indefinite string, or `Size.Indefinite` after the last. */
  chunk(major: Major): number {
    if (!this.hasMore(Size.Indefinite, 0, 1)) return Size.Indefinite;
    const initial = this.byte();
    if ((initial & Major.Mask) !== major || (initial & Info.Mask) === Info.Indefinite) throw badChunk(this.pos - 1);
    return this.argument(initial);
  }

  /** The value of a float of any width. */
  float(initial: number): number {
    if (initial === Initial.Float64) return this.view.getFloat64(this.take(8));
    if (initial === Initial.Float32) return this.view.getFloat32(this.take(4));
    return halfToNumber(this.view.getUint16(this.take(2)));
  }

  /** The number of a simple value that is no float. */
  simple(initial: number): number {
    const value = this.argument(initial);
    if (initial === Initial.Simple && value < Size.FirstLongSimple) throw badSimple(this.pos - 2);
    return value;
  }
}

export function isFloat(initial: number): boolean {
  return initial >= Initial.Float16 && initial <= Initial.Float64;
}

export const readers: Pool<Reader> = /* @__PURE__ */ new Pool(() => new Reader(new TextReader()));

/** Lends `read` a reader at the start of `bytes`, and turns a failure into a CodecError. */
export function reading<Result>(bytes: Uint8Array, limits: FilledLimits, read: (input: Reader) => Result): Result {
  const input = readers.acquire();
  try {
    input.open(bytes, limits);
    input.begin(0);
    return read(input);
  } catch (error) {
    throw readingError(error, limits, input.pos);
  } finally {
    readers.release(input);
  }
}
