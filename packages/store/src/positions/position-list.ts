import { CHECKSUM_MASK } from "./position.ts";

/** So many positions share one string. A position that the user keeps holds at most 3 KiB of others alive. */
const GROUP_SIZE = 64;
const MAX_POSITION_SIZE = 48;
const ZERO = 0x30;
const DASH = 0x2d;
const BILLION = 1e9;

/** Where the text is put together. A list is filled and finished within one turn, so all lists share it. */
let scratch: Buffer | undefined;

/**
 * Writes positions as text. With a template string, V8 would keep the digits of every number in a cache, and collecting
 * those would cost a fifth of the time of reading small records.
 */
export class PositionList {
  private readonly texts: string[] = [];
  /** Where each position of the present group ends. */
  private readonly ends: number[] = [];
  private size = 0;

  add(start: number, length: number, checksum: number): void {
    scratch ??= Buffer.allocUnsafeSlow(GROUP_SIZE * MAX_POSITION_SIZE);
    const bytes = scratch;
    bytes[this.size] = ZERO + 1;
    const afterLength = writeField(bytes, writeField(bytes, this.size + 1, start), length);
    this.size = writeField(bytes, afterLength, checksum & CHECKSUM_MASK);
    if (this.ends.push(this.size) === GROUP_SIZE) this.finish();
  }

  /** The positions so far. */
  finish(): string[] {
    const { texts, ends } = this;
    const text = scratch?.toString("latin1", 0, this.size) ?? "";
    for (let i = 0, start = 0; i < ends.length; start = ends[i++]!) texts.push(text.slice(start, ends[i]));
    ends.length = this.size = 0;
    return texts;
  }
}

/** Writes a dash and a whole number at `at`, and returns where they end. */
function writeField(bytes: Buffer, at: number, number: number): number {
  bytes[at] = DASH;
  if (number < BILLION) return writeDigits(bytes, at + 1, number | 0, 1);
  const billions = Math.floor(number / BILLION);
  return writeDigits(bytes, writeDigits(bytes, at + 1, billions | 0, 1), (number - billions * BILLION) | 0, 9);
}

/** Writes a number below a billion, with zeros ahead of it if it has fewer than `width` digits. */
function writeDigits(bytes: Buffer, at: number, number: number, width: number): number {
  let end = at + 1;
  for (let power = 10; power <= number || end - at < width; power *= 10) end++;
  for (let i = end - 1, rest = number; i >= at; i--) {
    const tens = (rest / 10) | 0;
    bytes[i] = ZERO + rest - 10 * tens;
    rest = tens;
  }
  return end;
}
