import { ItemReader } from "@freezethaw/codec-kit/bytes";
import { Head, Short } from "../heads.ts";
import { Scanner } from "./scanner.ts";

/** Reads lengths and numbers. Each method is given the head that was just read. */
export class Reader extends ItemReader {
  /** Whether extension 26 holds a frozen object, and not whatever the user's own code reads. */
  hasFrozen = true;

  protected override skip(): void {
    new Scanner(this.limits, this.hasFrozen).scan(this.bytes, this.start, this.length);
  }

  hasMore(count: number, done: number): boolean {
    return done < count;
  }

  /** A number of 8, 16 or 32 bits, for a `step` of 0, 1 or 2. */
  unsigned(step: number): number {
    const { view } = this;
    return step === 0 ? this.byte() : step === 1 ? view.getUint16(this.take(2)) : view.getUint32(this.take(4));
  }

  /** The count of an array or a map. */
  count(head: number): number {
    return head < Head.Nil ? head & Short.Count : this.unsigned(1 + (head & 1));
  }

  /** An integer with a head from `Head.Uint8` to `Head.Int64`: a `bigint` if it is no safe integer. */
  integer(head: number): number | bigint {
    const { view } = this;
    if (head < Head.Uint64) return this.unsigned(head - Head.Uint8);
    if (head === Head.Int8) return view.getInt8(this.take(1));
    if (head === Head.Int16) return view.getInt16(this.take(2));
    if (head === Head.Int32) return view.getInt32(this.take(4));
    const at = this.take(8);
    const value = (head === Head.Int64 ? view.getInt32(at) : view.getUint32(at)) * 2 ** 32 + view.getUint32(at + 4);
    if (Number.isSafeInteger(value)) return value;
    return head === Head.Int64 ? view.getBigInt64(at) : view.getBigUint64(at);
  }
}
