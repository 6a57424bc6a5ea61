import { pooledCopy } from "@freezethaw/codec-kit/bytes";
import type { EncodingReport } from "@freezethaw/codec-kit/classes";
import { encodingError } from "@freezethaw/codec-kit/failures";
import type { EncoderConfig } from "./config.ts";
import type { Writer } from "./writer.ts";

/** Encodes `value`, and lends the finished bytes to `deliver`. */
export function withEncoded<Result>(
  value: unknown,
  config: EncoderConfig,
  deliver: (out: Writer, report: EncodingReport) => Result,
): Result {
  const encoder = config.encoders.acquire();
  try {
    return deliver(encoder.item(value, config), encoder);
  } catch (error) {
    throw encodingError(error, config.settings, config.cycleAdvice);
  } finally {
    config.encoders.release(encoder);
  }
}

function copy(out: Writer): Uint8Array<ArrayBuffer> {
  return out.copy();
}

function copyToPool(out: Writer): Uint8Array<ArrayBuffer> {
  return pooledCopy(out) ?? out.copy();
}

export function encodeWith(value: unknown, config: EncoderConfig): Uint8Array<ArrayBuffer> {
  return withEncoded(value, config, config.settings.pooled ? copyToPool : copy);
}
