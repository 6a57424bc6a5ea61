import { checkOption, dataOptions, OptionSchema, ownOptions, type Rule } from "@freezethaw/codec-kit/options";
import type { ByteInput, OutputOf, Prefix, WithSchema } from "@freezethaw/types-serialiser";
import type { CborOptions, Settings } from "../options.ts";
import { decoderConfigFactory } from "./decode/config.ts";
import { decodePrefixWith, decodeSequenceWith, decodeWith } from "./decode/decode.ts";
import { coreDecoders } from "./decode/keys.ts";
import { encoderConfigFactory } from "./encode/config.ts";
import { encodeWith } from "./encode/encode.ts";
import { smallEncoders } from "./encode/small-encoder.ts";
import type { Feature } from "./feature.ts";
import { FeatureParts } from "./feature-parts.ts";
import { FEATURE_OPTIONS, missingOptions } from "./missing-features.ts";
import { coreOptions } from "./options.ts";

/** The features to add to the core, with the core's options and theirs. */
export interface CreateCborOptions extends CborOptions {
  /** In any order. Default: none. */
  features?: readonly Feature[] | undefined;
}

/** The core's four functions, with their features and options fixed. Each also works unbound. `Value` is what `schema` gives. */
export interface CoreCodec<Value = unknown> {
  /** The CBOR item for `value`, in a buffer of its own unless `pooled` is set. */
  readonly encode: (value: unknown) => Uint8Array<ArrayBuffer>;
  /** The value of the one item that `bytes` holds. */
  readonly decode: (bytes: ByteInput) => Value;
  /** The value and length of the first item of `bytes`, whatever follows it. */
  readonly decodePrefix: (bytes: ByteInput) => Prefix<Value>;
  /** The values of items that follow one another, decoded one at a time. */
  readonly decodeSequence: (bytes: ByteInput) => Generator<Value, void, undefined>;
}

const FEATURES: Rule = {
  expects: "an array of features, such as withClasses, from the same copy of this package",
  accepts: (value) => Array.isArray(value) && [...value].every((feature) => feature instanceof FeatureParts),
};

/**
 * A codec that is the core with some features, and has its options checked once.
 *
 * @throws CodecError `OPTION` for an unknown option, a wrong value, or an option whose feature is not given.
 */
export function createCbor<Given = never>(
  options: WithSchema<CreateCborOptions, Given> = {},
): CoreCodec<OutputOf<Given>> {
  ownOptions(options);
  const { features = [], ...others } = options;
  checkOption({ features: FEATURES }, "features", features);
  const parts = Object.keys(FEATURE_OPTIONS).flatMap(
    (name) => (features as readonly object[] as FeatureParts[]).find((feature) => feature.name === name) ?? [],
  );
  const groups = [missingOptions, dataOptions, coreOptions, ...parts.flatMap((part) => part.options)];
  const settings = new OptionSchema<Settings>(groups).settingsOf(others);
  const forEncoder = encoderConfigFactory(
    smallEncoders,
    parts.map((part) => part.writing),
  )(settings);
  const forDecoder = decoderConfigFactory(
    coreDecoders,
    parts.map((part) => part.reading),
  )(settings);
  return Object.freeze<CoreCodec>({
    encode: (value) => encodeWith(value, forEncoder),
    decode: (bytes) => decodeWith(bytes, forDecoder),
    decodePrefix: (bytes) => decodePrefixWith(bytes, forDecoder),
    decodeSequence: (bytes) => decodeSequenceWith(bytes, forDecoder),
  });
}
