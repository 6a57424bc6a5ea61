import { decode, encode, type Tagged, type TagReader, tag } from "@freezethaw/cbor";
import { Tag } from "@freezethaw/cbor/toolkit";
import { brandOf } from "@freezethaw/types-serialiser/internal";

/** The tags whose content, and not their reading, is what RFC 8949 section 6.1 turns into JSON. */
function keptNumbers(): number[] {
  const length = Tag.LastTypedArray - Tag.FirstTypedArray + 1;
  return [Tag.DateText, Tag.DateSeconds, Tag.Uri, ...Array.from({ length }, (_, i) => Tag.FirstTypedArray + i)];
}

/** Readers that leave dates, URIs and typed arrays as tags. */
export function keptTags(): Record<number, TagReader> {
  const keep: TagReader = (content, number) => tag(number, content);
  return Object.fromEntries(keptNumbers().map((number) => [number, keep]));
}

/** Readers that leave a time as a tag if it is finer than a Date, so that its loss is noticed. */
export function exactTags(): Record<number, TagReader> {
  return { [Tag.DateText]: exactReading, [Tag.DateSeconds]: exactReading };
}

function exactReading(content: unknown, number: number | bigint): unknown {
  const reading = decode(encode(tag(number, content)));
  const isFiner =
    reading instanceof Date &&
    (typeof content === "string" ? /\.\d{3}0*[1-9]/.test(content) : !Object.is(reading.getTime() / 1000, content));
  return isFiner ? tag(number, content) : reading;
}

/** A test of whether a tag that was kept stands for a type which `--preserve-types` carries to other formats. */
export function preservableTags(): (tagged: Tagged) => boolean {
  const kept = new Set<unknown>(keptNumbers());
  return ({ tag: number, value }) => {
    try {
      return kept.has(number) && brandOf(exactReading(value, number) as object) !== "Tagged";
    } catch {
      return false;
    }
  };
}
