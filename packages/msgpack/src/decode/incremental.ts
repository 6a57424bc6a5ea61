import { UNFINISHED } from "@freezethaw/codec-kit/bytes";
import { ChunkParser } from "@freezethaw/codec-kit/streams";
import type { Settings } from "../options.ts";
import { decoders } from "./decode.ts";
import { Scanner } from "./scanner.ts";

/** Decodes items from chunks. Each is scanned as it arrives, and decoded once, when it is whole. */
export class MsgpackParser extends ChunkParser {
  private readonly scanner = new Scanner();

  constructor(private readonly settings: Settings) {
    super();
    this.restart();
  }

  protected override restart(): void {
    this.scanner.restart(this.settings);
  }

  protected override parse(bytes: Uint8Array, values: unknown[], isLast: boolean): void {
    const base = this.consumed;
    const decoder = decoders.acquire();
    try {
      decoder.open(bytes, this.settings);
      for (let start = 0; start < bytes.length; start = decoder.end) {
        const value = decoder.next(this.scanner, start, base, isLast);
        if (decoder.end === UNFINISHED) return;
        values.push(value);
        this.consume(decoder.end - start);
        this.restart();
      }
    } finally {
      decoders.release(decoder);
    }
  }
}
