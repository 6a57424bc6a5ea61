import { type DecoderConfig, decoderConfigFactory } from "./core/decode/config.ts";
import { type EncoderConfig, encoderConfigFactory } from "./core/encode/config.ts";
import { withEncoded as withAnyEncoded } from "./core/encode/encode.ts";
import type { Writer } from "./core/encode/writer.ts";
import { builtinReading } from "./features/builtins/reading.ts";
import { builtinWriting } from "./features/builtins/writing.ts";
import { canonicalReading } from "./features/canonical/reading.ts";
import { canonicalWriting } from "./features/canonical/writing.ts";
import { fastClassReading } from "./features/classes/fast-reading.ts";
import { fastClassWriting } from "./features/classes/fast-writing.ts";
import { classReading } from "./features/classes/reading.ts";
import { classWriting } from "./features/classes/writing.ts";
import { exactReading } from "./features/exact/reading.ts";
import { exactWriting } from "./features/exact/writing.ts";
import { fastDecoders } from "./features/fast-paths/reading.ts";
import { type FastWriter, fastEncoders, fastWriting } from "./features/fast-paths/writing.ts";
import { packingReading } from "./features/packing/reading.ts";
import { packingWriting } from "./features/packing/writing.ts";
import { sharingReading } from "./features/sharing/reading.ts";
import { sharingWriting } from "./features/sharing/writing.ts";
import type { Settings } from "./options.ts";

// The full codec is the core with every feature, in the order of `FEATURE_OPTIONS`, and with the fast paths.

export const encoderConfig: (settings: Settings) => EncoderConfig = /* @__PURE__ */ encoderConfigFactory(fastEncoders, [
  classWriting,
  builtinWriting,
  canonicalWriting,
  packingWriting,
  sharingWriting,
  exactWriting,
  fastWriting,
  fastClassWriting,
]);

export const decoderConfig: (settings: Settings) => DecoderConfig = /* @__PURE__ */ decoderConfigFactory(fastDecoders, [
  classReading,
  builtinReading,
  canonicalReading,
  packingReading,
  sharingReading,
  exactReading,
  fastClassReading,
]);

/** Encodes `value` with a config of the full codec's, and lends the finished bytes to `deliver`. */
export function withEncoded<Result>(
  value: unknown,
  config: EncoderConfig,
  deliver: (out: FastWriter) => Result,
): Result {
  return withAnyEncoded(value, config, deliver as (out: Writer) => Result);
}
