import { UNFINISHED } from "@freezethaw/codec-kit/bytes";
import { decodingError, Failure } from "@freezethaw/codec-kit/failures";
import type { CommonSettings } from "@freezethaw/codec-kit/options";
import { ChunkParser } from "@freezethaw/codec-kit/streams";
import type { Prefix } from "@freezethaw/types-serialiser";
import { decodeScanned } from "./decoder.ts";
import { Scanner } from "./scanner.ts";

/** Reads items one after another, each once it is whole. */
export class ItemReader {
  private scanner: Scanner;

  constructor(private readonly settings: CommonSettings) {
    this.scanner = new Scanner(settings);
  }

  /**
   * The item at `start` of bytes that stand at `base` of the user's input. If it is unfinished, the result is
   * `undefined` and the next call goes on with it, unless `isLast` says that no more bytes will come.
   */
  next(bytes: Uint8Array, start: number, base: number, isLast: boolean): Prefix | undefined {
    const { scanner, settings } = this;
    let end: number;
    try {
      end = scanner.scan(bytes, start);
      if (end === UNFINISHED && isLast)
        throw new Failure("TRUNCATED", "the input ends before the item does", bytes.length);
    } catch (error) {
      throw decodingError(error, "MessagePack", settings, (offset = start) => ({ offset: base + offset }));
    }
    if (end === UNFINISHED) return undefined;
    this.scanner = new Scanner(settings);
    return { value: decodeScanned(bytes.subarray(start, end), scanner, settings, base + start), length: end - start };
  }
}

export class MsgpackParser extends ChunkParser {
  private items: ItemReader;

  constructor(private readonly settings: CommonSettings) {
    super();
    this.items = new ItemReader(settings);
  }

  protected override restart(): void {
    this.items = new ItemReader(this.settings);
  }

  protected override parse(bytes: Uint8Array, values: unknown[], isLast: boolean): void {
    const base = this.consumed;
    while (this.consumed - base < bytes.length) {
      const item = this.items.next(bytes, this.consumed - base, base, isLast);
      if (item === undefined) return;
      values.push(item.value);
      this.consume(item.length);
    }
  }
}
