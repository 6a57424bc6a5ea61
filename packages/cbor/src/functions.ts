import type { ByteInput, OutputOf, Prefix, WithSchema } from "@freezethaw/types-serialiser";
import { decodePrefixWith, decodeSequenceWith, decodeWith } from "./core/decode/decode.ts";
import { encodeWith } from "./core/encode/encode.ts";
import { perCall } from "./core/per-call.ts";
import { encodeIntoWith } from "./encode-into.ts";
import { decoderConfig, encoderConfig } from "./full.ts";
import { type CborOptions, settingsOf } from "./options.ts";

// These check their options on every call. A `Cbor` checks them once.

const forEncoder = /* @__PURE__ */ perCall(settingsOf, encoderConfig);
const forDecoder = /* @__PURE__ */ perCall(settingsOf, decoderConfig);

/**
 * The CBOR item for `value`, in a buffer of its own unless `pooled` is set.
 *
 * @throws CodecError with the `path` to whatever cannot be encoded.
 */
export function encode(value: unknown, options?: CborOptions): Uint8Array<ArrayBuffer> {
  return encodeWith(value, forEncoder(options));
}

/**
 * Writes the item for `value` into `target` at `offset`, and returns its length. No other byte changes.
 *
 * @throws CodecError as `encode` does, or `LIMIT` if the item does not fit. The target is then untouched.
 */
export function encodeInto(value: unknown, target: Uint8Array, offset = 0, options?: CborOptions): number {
  return encodeIntoWith(value, target, offset, forEncoder(options));
}

/**
 * The value of the one item that `bytes` holds.
 *
 * @throws CodecError with the `offset` of the fault.
 */
export function decode<Given = never>(bytes: ByteInput, options?: WithSchema<CborOptions, Given>): OutputOf<Given> {
  return decodeWith(bytes, forDecoder(options));
}

/**
 * The value and length of the first item of `bytes`, whatever follows it.
 *
 * @throws CodecError with the `offset` of the fault.
 */
export function decodePrefix<Given = never>(
  bytes: ByteInput,
  options?: WithSchema<CborOptions, Given>,
): Prefix<OutputOf<Given>> {
  return decodePrefixWith(bytes, forDecoder(options));
}

/**
 * The values of items that follow one another (RFC 8742), decoded one at a time. The limits apply to each.
 *
 * @throws CodecError on reaching a faulty item.
 */
export function decodeSequence<Given = never>(
  bytes: ByteInput,
  options?: WithSchema<CborOptions, Given>,
): Generator<OutputOf<Given>, void, undefined> {
  return decodeSequenceWith(bytes, forDecoder(options));
}
