import type { CborOptions } from "@freezethaw/cbor";
import { checkOption } from "@freezethaw/codec-kit/options";
import { CodecError } from "@freezethaw/types-serialiser";
import { CborFormat } from "./cbor-format.ts";
import { CodecFormat } from "./codec-format.ts";
import type { Encoded } from "./encoded.ts";
import { type ChannelOptions, CODEC, channelSettings, type FormatOptions, splitOptions } from "./settings.ts";

/** Decodes messages from chunks, as an `IncrementalParser` does. */
export interface MessageParser {
  /** If set, gives the value for a message that is whole but cannot be decoded, and the sequence goes on. */
  recover: ((error: CodecError, message: Uint8Array) => unknown) | undefined;
  push(chunk: Uint8Array): unknown[];
  /**
   * Like pushing two chunks, where `before` ends with the head of a byte string and `content` is that string's content.
   * The parser keeps the buffer of `content`. If it returns undefined, it has taken neither chunk.
   */
  pushAttachment?(before: Uint8Array, content: Uint8Array<ArrayBuffer>): unknown[] | undefined;
  end(): unknown[];
  reset(): void;
}

/** How messages become bytes and back. Each method throws a CodecError if it fails. Other versions' `rpc` uses these names. */
export interface Format {
  readonly maxSize: number;
  /** Whether it writes null or undefined for a value that has no form, where `check` would throw. */
  readonly isLenient: boolean;
  /** Encodes a message, and passes the bytes to `deliver`. */
  lend<Result>(message: unknown, deliver: (bytes: Encoded) => Result): Result;
  /** Throws unless the format has a form for `value`. Options such as `allowUnknown` do not count. */
  check(value: unknown): void;
  /** Decodes the one message that `bytes` hold. */
  decode(bytes: Uint8Array): unknown;
  parser(): MessageParser;
  /** Reads one member of a message that could not be decoded as a whole. Unknown classes come back as `Frozen`. */
  salvage(message: Uint8Array, key: string): unknown;
}

/** @throws CodecError `OPTION` for a faulty option. */
export function formatOf(options: FormatOptions): Format {
  const [{ codec }, others] = splitOptions(options, ["codec"]);
  checkOption({ codec: CODEC }, "codec", codec);
  if ((options as CborOptions).schema ?? codec?.options?.schema) {
    throw new CodecError(
      "OPTION",
      "Option schema does not apply to channels and calls: register a class with a schema, or check a function's arguments with validated",
    );
  }
  // A view would show other messages, in a buffer that the transport may overwrite.
  if ((others.byteStrings ?? (codec?.options as CborOptions | undefined)?.byteStrings) === "view")
    others.byteStrings = "copy";
  if (codec === undefined) return new CborFormat(others);
  const changes = Object.entries(others).filter(([, value]) => value !== undefined);
  return new CodecFormat(changes.length > 0 ? codec.with(Object.fromEntries(changes)) : codec);
}

/**
 * Checks the options before any channel is made.
 *
 * @throws CodecError `OPTION` for a faulty option.
 */
export function checkChannelOptions(options: ChannelOptions | undefined): void {
  formatOf(channelSettings(options)[1]);
}

/** The bytes of a message, in a buffer of their own. */
export function encodeMessage(format: Format, message: unknown): Uint8Array<ArrayBuffer> {
  return format.lend(message, (bytes) => bytes.copy());
}
