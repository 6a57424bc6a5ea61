import { decodingError, Failure } from "@freezethaw/codec-kit/failures";
import type { CodecError, Limits } from "@freezethaw/types-serialiser";
import { Info, Initial } from "../wire/items.ts";

// The ways in which bytes fail to be well-formed (RFC 8949 appendix F), worded once for every reader.

/** For an initial byte that cannot start an item. */
export function badInitial(initial: number, offset: number): Failure {
  if (initial === Initial.Break) return new Failure("SYNTAX", "expected an item, but found a break", offset);
  const isIndefinite = (initial & Info.Mask) === Info.Indefinite;
  return new Failure(
    "SYNTAX",
    isIndefinite ? "this type has no indefinite length" : "this initial byte is reserved",
    offset,
  );
}

export function badChunk(offset: number): Failure {
  return new Failure("SYNTAX", "a chunk of an indefinite string must be a definite string of the same type", offset);
}

export function badSimple(offset: number): Failure {
  return new Failure("SYNTAX", "a simple value below 32 cannot take two bytes", offset);
}

/** For well-formed content that its tag does not allow. */
export function badContent(tag: number | bigint, expected: string, offset: number): Failure {
  return new Failure("INVALID_TAG", `tag ${tag} must hold ${expected}`, offset);
}

/** Like `badContent`, for a tag that stands for a value, which the user may read in another way. */
export function badValue(tag: number, expected: string, offset: number): Failure {
  return badContent(tag, `${expected}: to read it anyway, give it a reader in tags, or set rawTags`, offset);
}

export function badDefinition(tag: number, offset: number): Failure {
  return badContent(tag, "a record's tag and its keys, as text", offset);
}

export function surplusValue(offset: number): Failure {
  return new Failure("INVALID_TAG", "a record has more values than keys", offset);
}

/** The CodecError for what a reader threw at `pos`, in bytes that start at `base` of the user's input. */
export function readingError(error: unknown, limits: Limits, pos: number, base = 0): CodecError {
  return decodingError(error, "CBOR", limits, (offset) => ({ offset: base + (offset ?? pos) }));
}
