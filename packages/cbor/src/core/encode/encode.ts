import { encodingError } from "@freezethaw/codec-kit/failures";
import type { EncoderConfig } from "./config.ts";
import type { Encoder } from "./encoder.ts";
import type { Writer } from "./writer.ts";

/** Encodes `value`, and lends the finished bytes to `deliver`. */
export function withEncoded<Result>(
  value: unknown,
  config: EncoderConfig,
  deliver: (out: Writer, encoder: Encoder) => Result,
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

function toResult(out: Writer, encoder: Encoder): Uint8Array<ArrayBuffer> {
  return out.result(encoder.config.settings);
}

export function encodeWith(value: unknown, config: EncoderConfig): Uint8Array<ArrayBuffer> {
  return withEncoded(value, config, toResult);
}
