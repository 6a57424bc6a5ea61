import { inputBytes, trailing } from "@freezethaw/codec-kit/bytes";
import { checkItem } from "@freezethaw/codec-kit/failures";
import type { ByteInput, Prefix } from "@freezethaw/types-serialiser";
import { readingError } from "../../scan/errors.ts";
import type { DecoderConfig } from "./config.ts";
import type { Decoder } from "./decoder.ts";

/** A decoder that is open on `bytes`. Pass it to `release` afterwards. */
export function acquire(bytes: Uint8Array, config: DecoderConfig): Decoder {
  const decoder = config.decoders.acquire();
  decoder.open(bytes, config);
  return decoder;
}

export function release(decoder: Decoder): void {
  decoder.config.decoders.release(decoder);
}

/** Decodes the item at `start` of the open input. `base` is that input's offset in the user's stream. */
export function readItem(decoder: Decoder, start: number, base = 0): unknown {
  try {
    return checkItem(decoder.item(start), decoder.settings.schema, start);
  } catch (error) {
    throw readingError(error, decoder.settings, decoder.input.pos, base);
  }
}

export function decodeWith(bytes: ByteInput, config: DecoderConfig): unknown {
  const decoder = acquire(inputBytes(bytes), config);
  try {
    const value = readItem(decoder, 0);
    const { pos, length } = decoder.input;
    if (pos < length) throw readingError(trailing(pos), config.settings, pos);
    return value;
  } finally {
    release(decoder);
  }
}

export function decodePrefixWith(bytes: ByteInput, config: DecoderConfig): Prefix {
  const decoder = acquire(inputBytes(bytes), config);
  try {
    return { value: readItem(decoder, 0), length: decoder.input.pos };
  } finally {
    release(decoder);
  }
}

export function* decodeSequenceWith(bytes: ByteInput, config: DecoderConfig): Generator<unknown, void, undefined> {
  const decoder = acquire(inputBytes(bytes), config);
  try {
    const { input } = decoder;
    while (input.pos < input.length) yield readItem(decoder, input.pos);
  } finally {
    release(decoder);
  }
}
