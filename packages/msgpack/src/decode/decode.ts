import { inputBytes, Pool } from "@freezethaw/codec-kit/bytes";
import { decodingError, Failure } from "@freezethaw/codec-kit/failures";
import type { ByteInput, Prefix } from "@freezethaw/types-serialiser";
import type { Settings } from "../options.ts";
import { Decoder } from "./decoder.ts";

export const decoders: Pool<Decoder> = /* @__PURE__ */ new Pool(() => new Decoder());

export function decodeWith(input: ByteInput, settings: Settings): unknown {
  const bytes = inputBytes(input);
  const { value, length } = decodePrefixWith(bytes, settings);
  if (length === bytes.length) return value;
  const failure = new Failure("TRAILING", "more bytes follow the item: use decodePrefix or decodeSequence");
  throw decodingError(failure, "MessagePack", settings, () => ({ offset: length }));
}

export function decodePrefixWith(input: ByteInput, settings: Settings): Prefix {
  const bytes = inputBytes(input);
  const decoder = decoders.acquire();
  try {
    decoder.open(bytes, settings);
    return { value: decoder.whole(0), length: decoder.end };
  } finally {
    decoders.release(decoder);
  }
}

export function* decodeSequenceWith(input: ByteInput, settings: Settings): Generator<unknown, void, undefined> {
  const bytes = inputBytes(input);
  const decoder = decoders.acquire();
  try {
    decoder.open(bytes, settings);
    for (let start = 0; start < bytes.length; start = decoder.end) yield decoder.whole(start);
  } finally {
    decoders.release(decoder);
  }
}
