import { truncated, UNFINISHED } from "@freezethaw/codec-kit/bytes";
import { LARGE_ITEM } from "@freezethaw/codec-kit/failures";
import { ChunkParser } from "@freezethaw/codec-kit/streams";
import type { CodecError } from "@freezethaw/types-serialiser";
import type { DecoderConfig } from "./core/decode/config.ts";
import { acquire, readItem, release } from "./core/decode/decode.ts";
import type { Decoder } from "./core/decode/decoder.ts";
import { decoderConfig } from "./full.ts";
import type { Settings } from "./options.ts";
import { readingError } from "./scan/errors.ts";
import { Scanner } from "./scan/scanner.ts";

/** Decodes a CBOR sequence from chunks. Each item is scanned as it arrives, and decoded once, when it is whole. */
export class CborParser extends ChunkParser {
  /** If set, gives the value for an item that is well-formed but cannot be decoded, and the sequence goes on. */
  recover: ((error: CodecError, item: Uint8Array) => unknown) | undefined;
  private readonly config: DecoderConfig;
  protected readonly scanner: Scanner;
  private sequenceState: Decoder["sequenceState"];
  /** The decoder of `decodeScanned`, which stays open on its bytes. Opening it for each item costs a tenth more. */
  private scanned: { readonly bytes: Uint8Array; readonly decoder: Decoder } | undefined;

  constructor(settings: Settings) {
    super();
    // A view would show a buffer that the next chunk overwrites.
    this.config = decoderConfig(settings.byteStrings === "view" ? { ...settings, byteStrings: "copy" } : settings);
    this.scanner = new Scanner(settings);
  }

  protected override restart(): void {
    this.scanner.restart();
    this.sequenceState = undefined;
    this.closeScanned();
  }

  /**
   * In place of `push`, for a caller that finds the items itself: the value of the well-formed item from `start` to
   * `end`. The bytes start at `base` of their stream. Call `reset` after the last item.
   */
  decodeScanned(bytes: Uint8Array, start: number, end: number, base: number): unknown {
    if (this.scanned?.bytes !== bytes) {
      this.closeScanned();
      this.scanned = { bytes, decoder: acquire(bytes, this.config) };
    }
    const { decoder } = this.scanned;
    decoder.sequenceState = this.sequenceState;
    try {
      const value = this.read(decoder, start, end, base);
      this.sequenceState = decoder.sequenceState;
      return value;
    } catch (error) {
      this.restart();
      throw error;
    }
  }

  private closeScanned(): void {
    if (this.scanned) release(this.scanned.decoder);
    this.scanned = undefined;
  }

  protected override parse(bytes: Uint8Array, values: unknown[], isLast: boolean): void {
    const base = this.consumed;
    let decoder: Decoder | undefined;
    try {
      for (let start = 0; start < bytes.length; start = this.consumed - base) {
        const end = this.scan(bytes, start, isLast);
        if (end === UNFINISHED) return;
        if (decoder === undefined) {
          decoder = acquire(bytes, this.config);
          decoder.sequenceState = this.sequenceState;
        }
        if (typeof end !== "number") throw firstFault(decoder, start, base, end);
        values.push(this.read(decoder, start, end, base));
        this.sequenceState = decoder.sequenceState;
        this.scanner.restart();
        this.consume(end - start);
      }
    } finally {
      if (decoder !== undefined) release(decoder);
    }
  }

  /** The value of a whole item. */
  protected read(decoder: Decoder, start: number, end: number, base: number): unknown {
    try {
      return readItem(decoder, start, base);
    } catch (error) {
      if (this.recover === undefined) throw error;
      return this.recover(error as CodecError, decoder.input.bytes.subarray(start, end));
    }
  }

  /** Where the item at `start` ends, or `UNFINISHED`, or why it never will. */
  private scan(bytes: Uint8Array, start: number, isLast: boolean): number | CodecError {
    try {
      const end = this.scanner.scan(bytes, start);
      if (end === UNFINISHED && isLast) throw truncated(bytes.length);
      return end;
    } catch (error) {
      return readingError(error, this.config.settings, start, this.consumed - start);
    }
  }
}

/** The decoder may find a fault ahead of the scanner's. Its error wins, so that chunks and whole input agree. */
function firstFault(decoder: Decoder, start: number, base: number, scanned: CodecError): CodecError {
  if (scanned.offset! - base - start > LARGE_ITEM) return scanned;
  try {
    readItem(decoder, start, base);
  } catch (error) {
    if ((error as CodecError).code !== "TRUNCATED") return error as CodecError;
  }
  return scanned;
}
