import { Failure, hookFailure } from "@freezethaw/codec-kit/failures";
import type { Context } from "@freezethaw/codec-kit/shapes";
import { latin1Bytes, toHex } from "@freezethaw/codec-kit/text";
import { badValue } from "../../scan/errors.ts";
import { Tagged } from "../../values/tagged.ts";
import { Major } from "../../wire/items.ts";
import { Tag } from "../../wire/tags.ts";
import { featureToRead, needs } from "../missing-features.ts";
import type { Tags } from "../options.ts";
import type { ContentReader } from "./config.ts";
import type { Decoder, Mark } from "./decoder.ts";
import { readBytes } from "./strings.ts";

/**
 * Reads a tagged item whose initial byte was just read: by the user's entry, by a built-in reader, or as a `Tagged`.
 */
export function readTag(
  decoder: Decoder,
  initial: number,
  depth: number,
  context: Context,
  mark: Mark | undefined,
): unknown {
  const { input, settings } = decoder;
  const offset = input.pos - 1;
  const tag = input.unsigned(initial);
  input.claim(1, offset);
  const entry = settings.tags?.[tag as number];
  if (entry !== undefined) return applyEntry(entry, tag, decoder.content(offset, depth, context), offset);
  if (!settings.rawTags) {
    const read = decoder.config.readers.get(tag as number);
    if (read !== undefined) return read(decoder, tag as number, offset, depth, context, mark);
    const feature = featureToRead(tag);
    if (feature)
      throw new Failure("UNSUPPORTED", `tag ${tag} says how other items are laid out, and ${needs(feature)}`, offset);
  }
  return readTagged(decoder, tag, offset, depth, context, mark);
}

function applyEntry(entry: Tags[string], tag: number | bigint, content: unknown, offset: number): unknown {
  const reader = typeof entry === "function" ? entry : entry.decode;
  try {
    return reader(content, tag);
  } catch (cause) {
    throw hookFailure(`the reader of tag ${tag}`, cause, offset);
  }
}

export function readTagged(
  decoder: Decoder,
  tag: number | bigint,
  offset: number,
  depth: number,
  context: Context,
  mark: Mark | undefined,
): Tagged {
  const tagged = new Tagged<unknown>(tag, undefined);
  mark?.assign(tagged);
  tagged.value = decoder.content(offset, depth, context);
  return tagged;
}

/** Reads a tag that stands for the value inside it. */
export function readThrough(
  decoder: Decoder,
  _tag: number,
  offset: number,
  depth: number,
  context: Context,
  mark: Mark | undefined,
): unknown {
  return decoder.value(decoder.descend(depth, offset), context, mark);
}

function readBignum(decoder: Decoder, tag: number, offset: number, depth: number): bigint {
  // Hexadecimal is the only conversion that takes linear time.
  const magnitude = BigInt(`0x0${toHex(readByteContent(decoder, tag, offset, depth))}`);
  return tag === Tag.Bignum ? magnitude : -1n - magnitude;
}

/** The byte string inside a tag, whatever `byteStrings` says. It may be a view of the input. */
export function readByteContent(decoder: Decoder, tag: number, offset: number, depth: number): Uint8Array {
  const { input, settings, rootContext } = decoder;
  const inner = decoder.descend(depth, offset);
  if ((input.peek() & Major.Mask) === Major.Bytes) return readBytes(decoder, input.byte(), "view") as Uint8Array;
  const content = decoder.value(inner, rootContext, undefined);
  // With text_strings, Perl writes even the bytes of a bignum as text.
  const isLatin1 = settings.byteStrings === "text" && typeof content === "string";
  const bytes = isLatin1 ? latin1Bytes(content) : content;
  if (!(bytes instanceof Uint8Array)) throw badValue(tag, "a byte string", offset);
  return bytes;
}

export const CORE_READERS: ReadonlyMap<number, ContentReader> = /* @__PURE__ */ new Map<number, ContentReader>([
  [Tag.Bignum, readBignum],
  [Tag.NegativeBignum, readBignum],
  [Tag.SelfDescribed, readThrough],
]);
