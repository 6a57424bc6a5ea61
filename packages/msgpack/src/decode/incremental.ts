import { truncated, UNFINISHED } from "@freezethaw/codec-kit/bytes";
import { ChunkParser } from "@freezethaw/codec-kit/streams";
import type { Config } from "../config.ts";
import { acquire, decoders, readItem, readingError } from "./decode.ts";
import type { Decoder } from "./decoder.ts";
import { Scanner } from "./scanner.ts";

/** Decodes items from chunks. Each is scanned as it arrives, and decoded once, when it is whole. */
export class MsgpackParser extends ChunkParser {
  private readonly scanner: Scanner;

  constructor(private readonly config: Config) {
    super();
    this.scanner = new Scanner(config.settings);
  }

  protected override restart(): void {
    this.scanner.restart();
  }

  protected override parse(bytes: Uint8Array, values: unknown[], isLast: boolean): void {
    const base = this.consumed;
    let decoder: Decoder | undefined;
    try {
      for (let start = 0; start < bytes.length; start = this.consumed - base) {
        const end = this.scan(bytes, start, isLast);
        if (end === UNFINISHED) return;
        decoder ??= acquire(bytes, this.config);
        values.push(readItem(decoder, start, base));
        this.restart();
        this.consume(end - start);
      }
    } finally {
      if (decoder !== undefined) decoders.release(decoder);
    }
  }

  private scan(bytes: Uint8Array, start: number, isLast: boolean): number {
    try {
      const end = this.scanner.scan(bytes, start, bytes.length);
      if (end === UNFINISHED && isLast) throw truncated(bytes.length);
      return end;
    } catch (error) {
      throw readingError(error, this.config.settings, start, this.consumed - start);
    }
  }
}
