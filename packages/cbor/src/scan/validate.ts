import { inputBytes, trailing, truncated, UNFINISHED } from "@freezethaw/codec-kit/bytes";
import type { FilledLimits } from "@freezethaw/codec-kit/failures";
import { type ByteInput, CodecError } from "@freezethaw/types-serialiser";
import { type CborOptions, settingsOf } from "../options.ts";
import { readingError } from "./errors.ts";
import { type Reader, reading } from "./reader.ts";
import { Scanner } from "./scanner.ts";

/** Checks that `bytes` is exactly one well-formed item, and returns the scanner that has passed it. */
export function scanWhole(bytes: Uint8Array, limits: FilledLimits): Scanner {
  const scanner = new Scanner(limits);
  try {
    const end = scanner.scan(bytes, 0);
    if (end === UNFINISHED) throw truncated(bytes.length);
    if (end < bytes.length) throw trailing(end);
  } catch (error) {
    throw readingError(error, limits, 0);
  }
  return scanner;
}

/**
 * Checks that `bytes` is exactly one well-formed item, within the limits of `options`, and builds no values.
 * It does not check validity: UTF-8, repeated keys and the content of tags are left to `decode`.
 *
 * @throws CodecError `SYNTAX`, `TRUNCATED`, `TRAILING` or `LIMIT`, or `OPTION` if it is given a `schema`.
 */
export function validate(bytes: ByteInput, options?: CborOptions): void {
  const settings = settingsOf(options);
  if (settings.schema) throw new CodecError("OPTION", "validate builds no values for a schema to check: use decode");
  scanWhole(inputBytes(bytes), settings);
}

/** Checks that `bytes` is one well-formed item, and gives `inspect` a reader that stands at its start. */
export function inspecting<Result>(
  bytes: Uint8Array,
  limits: FilledLimits,
  inspect: (input: Reader) => Result,
): Result {
  scanWhole(bytes, limits);
  return reading(bytes, limits, inspect);
}
