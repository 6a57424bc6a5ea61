import { builtinKindOf } from "@freezethaw/codec-kit/builtins";
import { Pool } from "@freezethaw/codec-kit/bytes";
import { encodingError } from "@freezethaw/codec-kit/failures";
import { CodecError } from "@freezethaw/types-serialiser";
import type { Settings } from "../options.ts";
import { Encoder } from "./encoder.ts";
import type { Writer } from "./writer.ts";

const encoders: Pool<Encoder> = /* @__PURE__ */ new Pool(() => new Encoder());

/** Encodes `value`, and lends the finished bytes to `deliver`. */
export function withEncoded<Result>(value: unknown, settings: Settings, deliver: (out: Writer) => Result): Result {
  const encoder = encoders.acquire();
  try {
    return deliver(encoder.item(value, settings));
  } catch (error) {
    throw encodingError(error, settings, "set allowSharing to write cycles");
  } finally {
    encoders.release(encoder);
  }
}

function copy(out: Writer): Uint8Array<ArrayBuffer> {
  return out.copy();
}

export function encodeWith(value: unknown, settings: Settings): Uint8Array<ArrayBuffer> {
  return withEncoded(value, settings, copy);
}

export function encodeIntoWith(value: unknown, target: Uint8Array, offset: number, settings: Settings): number {
  if (!ArrayBuffer.isView(target) || builtinKindOf(target) !== "Uint8Array") {
    throw new CodecError("OPTION", "The target of encodeInto must be a Uint8Array");
  }
  if (!Number.isInteger(offset) || offset < 0 || offset > target.length) {
    throw new CodecError("OPTION", `The offset of encodeInto must be an integer from 0 to ${target.length}`);
  }
  return withEncoded(value, settings, (out) => out.copyTo(target, offset));
}
