import { decode, encode, fromDiagnostic, type TagReader, tag, validate } from "@freezethaw/cbor";
import { CborParser, type Decoder, hasMagic, settingsOf, Tag } from "@freezethaw/cbor/toolkit";
import { CodecError, type CommonOptions } from "@freezethaw/types-serialiser";
import { limitsOf } from "../flags.ts";
import { fromBase64, fromHex } from "./armour.ts";
import type { Batches, Input, Item } from "./input.ts";

/** Gives each item with its bytes. One that is well-formed but invalid fails only when its value is asked for. */
class ItemParser extends CborParser {
  protected override read(decoder: Decoder, start: number, end: number, base: number): Item {
    const cbor = decoder.input.bytes.slice(start, end);
    try {
      return { cbor, value: super.read(decoder, start, end, base) };
    } catch (error) {
      return {
        cbor,
        get value(): never {
          throw error;
        },
      };
    }
  }
}

/** The tags whose content, and not their reading, is what RFC 8949 section 6.1 turns into JSON. */
function keptTags(): Record<number, TagReader> {
  const typedArrays = Array.from(
    { length: Tag.LastTypedArray - Tag.FirstTypedArray + 1 },
    (_, i) => Tag.FirstTypedArray + i,
  );
  const keep: TagReader = (content, number) => tag(number, content);
  return Object.fromEntries([Tag.DateText, Tag.DateSeconds, Tag.Uri, ...typedArrays].map((number) => [number, keep]));
}

/** A time that is finer than a Date stays a tag, so that its loss is noticed. */
function exactDate(content: unknown, number: number | bigint): unknown {
  const date = decode(encode(tag(number, content)));
  const isFiner =
    typeof content === "string"
      ? /\.\d{3}0*[1-9]/.test(content)
      : date instanceof Date && !Object.is(date.getTime() / 1000, content);
  return isFiner ? tag(number, content) : date;
}

/** The bytes that hex, base64 or diagnostic notation spells. If the text is not one item but each line is, it is a sequence. */
export async function spelledBytes(input: Input): Promise<{ bytes: Uint8Array; isSequence: boolean }> {
  const limits = limitsOf(input.flags);
  const unwrap =
    input.format === "diag"
      ? (text: string) => fromDiagnostic(text, limits)
      : input.format === "hex"
        ? fromHex
        : fromBase64;
  const itemOf = (text: string): Uint8Array | undefined => {
    try {
      const bytes = unwrap(text);
      validate(bytes, limits);
      return bytes;
    } catch {
      return undefined;
    }
  };
  return (await import("./text.ts")).parsingText(input, (text) => {
    const whole = itemOf(text);
    const lines = whole ? [] : text.split("\n").filter((line) => line.trim() !== "");
    const isSequence = lines.length > 1 && lines.every(itemOf);
    return { bytes: isSequence ? Buffer.concat(lines.map(unwrap)) : (whole ?? unwrap(text)), isSequence };
  });
}

export async function* readCbor(input: Input, options: CommonOptions, keepsTags: boolean): Batches {
  const byteStrings = input.flags.bytes === "text" ? "text" : "copy";
  const parser = new ItemParser(
    settingsOf({
      ...options,
      allowCycles: true,
      byteStrings,
      tags: keepsTags ? keptTags() : { [Tag.DateText]: exactDate, [Tag.DateSeconds]: exactDate },
    }),
  );
  const spelled = input.format.startsWith("cbor") ? undefined : await spelledBytes(input);
  let isSequence = spelled?.isSequence ?? input.format === "cbor-seq";
  /** An item is held back until it is clear that no rubbish follows it. */
  let held: Item[] = [];
  for await (const chunk of spelled ? [spelled.bytes] : input.chunks) {
    held = held.concat(parser.push(chunk) as Item[]);
    if (!isSequence && held.length > 1) {
      // A log that `append` wrote has the magic before every record.
      isSequence = hasMagic(held[1]!.cbor!);
      if (!isSequence)
        throw fault("TRAILING", held[0]!.cbor!.length, "more bytes follow the item: for a sequence, use -f cbor-seq");
    }
    if (isSequence) yield held.splice(0);
  }
  parser.end();
  if (!isSequence && held.length === 0) throw fault("TRUNCATED", 0, "the input is empty");
  yield held;
}

function fault(code: "TRAILING" | "TRUNCATED", offset: number, reason: string): CodecError {
  return new CodecError(code, `Cannot decode CBOR at offset ${offset}: ${reason}`, { offset });
}
