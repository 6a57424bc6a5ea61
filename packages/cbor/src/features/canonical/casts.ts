import { inputBytes } from "@freezethaw/codec-kit/bytes";
import { Cast as AnyCast, asFloat, type FloatForm } from "@freezethaw/codec-kit/classes";
import { NO_LIMITS } from "@freezethaw/codec-kit/failures";
import { latin1Bytes, readUtf8 } from "@freezethaw/codec-kit/text";
import { type ByteInput, CodecError } from "@freezethaw/types-serialiser";
import { scanWhole } from "../../scan/validate.ts";
import { MAX_ARGUMENT } from "../../wire/items.ts";

/** An item that is already encoded, with what an encoder must know to embed it. */
export interface Embedded {
  readonly bytes: Uint8Array;
  readonly depth: number;
  readonly items: number;
  readonly hasSharing: boolean;
  readonly hasRecords: boolean;
}

type CastForm =
  | FloatForm
  | { readonly as: "int"; readonly value: bigint }
  | { readonly as: "text"; readonly value: string }
  | { readonly as: "bytes"; readonly value: Uint8Array }
  | { readonly as: "map"; readonly value: readonly unknown[] }
  | { readonly as: "cbor"; readonly value: Embedded };

/** A value whose form on the wire is forced. It is only for handing to an encoder. */
export type Cast = AnyCast<CastForm>;

/**
 * Forces a plain integer, never a float or a bignum. A fraction is cut off, as in Perl.
 *
 * @throws CodecError `UNSUPPORTED` outside -2^64 to 2^64 - 1.
 */
export function asInt(value: number | bigint): Cast {
  const integer = Number.isFinite(value) ? BigInt(Math.trunc(value as number)) : value;
  if (typeof integer !== "bigint" || integer > MAX_ARGUMENT || integer < -1n - MAX_ARGUMENT) {
    throw new CodecError("UNSUPPORTED", "asInt takes a number from -2^64 to 2^64 - 1");
  }
  return new AnyCast({ as: "int", value: integer });
}

/**
 * Forces a text string. Bytes are taken as UTF-8, and a number as its digits.
 *
 * @throws CodecError `INVALID_TEXT` if the bytes are not UTF-8.
 */
export function asText(value: string | number | bigint | ByteInput): Cast {
  const text = ["string", "number", "bigint"].includes(typeof value)
    ? String(value)
    : readUtf8(inputBytes(value as ByteInput));
  if (text === undefined) throw new CodecError("INVALID_TEXT", "asText takes bytes only if they are UTF-8");
  return new AnyCast({ as: "text", value: text });
}

/**
 * Forces a byte string. Text is taken as Latin-1, as in Perl: the reverse of `byteStrings: "text"`.
 *
 * @throws CodecError `INVALID_TEXT` for a character beyond U+00FF.
 */
export function asBytes(value: string | ByteInput): Cast {
  const bytes = typeof value === "string" ? latin1Bytes(value) : inputBytes(value);
  if (bytes === undefined) {
    throw new CodecError("INVALID_TEXT", "asBytes takes text only if it is Latin-1: for UTF-8, use a TextEncoder");
  }
  return new AnyCast({ as: "bytes", value: bytes });
}

/** Forces a half float, rounded to nearest with ties to even. */
export function asFloat16(value: number): Cast {
  return asFloat("float16", value);
}

/**
 * Forces a map of just these `[key, value]` pairs: in this order, and with any key repeated that is repeated here.
 *
 * @throws CodecError `UNSUPPORTED` if `pairs` holds anything else.
 */
export function asMap(pairs: Iterable<readonly [key: unknown, value: unknown]>): Cast {
  const list = typeof pairs?.[Symbol.iterator] === "function" ? [...pairs] : undefined;
  if (!list?.every((pair) => Array.isArray(pair) && pair.length === 2)) {
    throw new CodecError("UNSUPPORTED", "asMap takes [key, value] pairs");
  }
  return new AnyCast({ as: "map", value: list.flat() });
}

/**
 * Embeds a copy of an item that is already encoded, byte for byte.
 *
 * @throws CodecError unless `bytes` is exactly one well-formed item.
 */
export function asCbor(bytes: ByteInput): Cast {
  const copy = new Uint8Array(inputBytes(bytes));
  // The limits are left to the encoder that embeds it.
  const { deepest, items, hasSharing, hasRecords } = scanWhole(copy, NO_LIMITS);
  return new AnyCast({ as: "cbor", value: { bytes: copy, depth: deepest, items, hasSharing, hasRecords } });
}
