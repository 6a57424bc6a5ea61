import { inputBytes, Pool, trailing, truncated, UNFINISHED } from "@freezethaw/codec-kit/bytes";
import { checkItem, decodingError } from "@freezethaw/codec-kit/failures";
import type { ByteInput, CodecError, Limits, Prefix } from "@freezethaw/types-serialiser";
import type { Config } from "../config.ts";
import { Decoder } from "./decoder.ts";
import { Scanner } from "./scanner.ts";

export const decoders: Pool<Decoder> = /* @__PURE__ */ new Pool(() => new Decoder());

/** A decoder that is open on `bytes`. Release it to `decoders` afterwards. */
export function acquire(bytes: Uint8Array, config: Config): Decoder {
  const decoder = decoders.acquire();
  decoder.open(bytes, config);
  return decoder;
}

/** Decodes the item at `start` of the open input. `base` is that input's offset in the user's stream. */
export function readItem<Value>(decoder: Decoder, start: number, base = 0): Value {
  try {
    return checkItem(decoder.item(start), decoder.settings.schema, start) as Value;
  } catch (error) {
    throw readingError(scannerFault(decoder, start) ?? error, decoder.settings, start, base);
  }
}

/** What a scanner finds wrong with the item. That goes before any other fault, as it does in a stream. */
function scannerFault({ input, settings }: Decoder, start: number): unknown {
  try {
    const end = new Scanner(settings).scan(input.bytes, start, input.length);
    return end === UNFINISHED ? truncated(input.length) : undefined;
  } catch (error) {
    return error;
  }
}

/** The CodecError for what was thrown in the item at `start`, in bytes that start at `base` of the user's input. */
export function readingError(error: unknown, limits: Limits, start: number, base = 0): CodecError {
  return decodingError(error, "MessagePack", limits, (offset = start) => ({ offset: base + offset }));
}

export function decodeWith<Value>(bytes: ByteInput, config: Config): Value {
  const decoder = acquire(inputBytes(bytes), config);
  try {
    const value = readItem<Value>(decoder, 0);
    const { pos, length } = decoder.input;
    if (pos < length) throw readingError(trailing(pos), config.settings, pos);
    return value;
  } finally {
    decoders.release(decoder);
  }
}

export function decodePrefixWith<Value>(bytes: ByteInput, config: Config): Prefix<Value> {
  const decoder = acquire(inputBytes(bytes), config);
  try {
    return { value: readItem(decoder, 0), length: decoder.input.pos };
  } finally {
    decoders.release(decoder);
  }
}

export function* decodeSequenceWith<Value>(bytes: ByteInput, config: Config): Generator<Value, void, undefined> {
  const decoder = acquire(inputBytes(bytes), config);
  try {
    const { input } = decoder;
    while (input.pos < input.length) yield readItem(decoder, input.pos);
  } finally {
    decoders.release(decoder);
  }
}
