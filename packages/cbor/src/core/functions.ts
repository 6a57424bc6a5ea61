import { dataOptions, OptionSchema } from "@freezethaw/codec-kit/options";
import type { ByteInput, OutputOf, Prefix, WithSchema } from "@freezethaw/types-serialiser";
import type { Settings } from "../options.ts";
import { coreDecoderConfig } from "./decode/config.ts";
import { decodePrefixWith, decodeSequenceWith, decodeWith } from "./decode/decode.ts";
import { coreDecoders } from "./decode/keys.ts";
import { coreEncoderConfig } from "./encode/config.ts";
import { encodeWith } from "./encode/encode.ts";
import { smallEncoders } from "./encode/small-encoder.ts";
import { missingOptions } from "./missing-features.ts";
import { type CoreOptions, coreOptions } from "./options.ts";
import { perCall } from "./per-call.ts";

// These check their options on every call. `createCbor` checks them once.

let schema: OptionSchema<Settings> | undefined;

function settingsOf(options: CoreOptions | undefined): Settings {
  schema ??= new OptionSchema<Settings>([missingOptions, dataOptions, coreOptions]);
  return schema.settingsOf(options);
}

const forEncoder = /* @__PURE__ */ perCall(settingsOf, (settings) => coreEncoderConfig(settings, smallEncoders));
const forDecoder = /* @__PURE__ */ perCall(settingsOf, (settings) => coreDecoderConfig(settings, coreDecoders));

/**
 * The CBOR item for `value`, in a buffer of its own unless `pooled` is set.
 *
 * @throws CodecError with the `path` to whatever cannot be encoded, and the name of the feature that it needs.
 */
export function encode(value: unknown, options?: CoreOptions): Uint8Array<ArrayBuffer> {
  return encodeWith(value, forEncoder(options));
}

/**
 * The value of the one item that `bytes` holds.
 *
 * @throws CodecError with the `offset` of the fault.
 */
export function decode<Given = never>(bytes: ByteInput, options?: WithSchema<CoreOptions, Given>): OutputOf<Given> {
  return decodeWith(bytes, forDecoder(options));
}

/**
 * The value and length of the first item of `bytes`, whatever follows it.
 *
 * @throws CodecError with the `offset` of the fault.
 */
export function decodePrefix<Given = never>(
  bytes: ByteInput,
  options?: WithSchema<CoreOptions, Given>,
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
  options?: WithSchema<CoreOptions, Given>,
): Generator<OutputOf<Given>, void, undefined> {
  return decodeSequenceWith(bytes, forDecoder(options));
}
