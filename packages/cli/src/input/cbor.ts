import { fromDiagnostic, validate } from "@freezethaw/cbor";
import { CborParser, type Decoder, hasMagic, type Settings, settingsOf } from "@freezethaw/cbor/toolkit";
import { DamagedRange, parseChunks } from "@freezethaw/store/toolkit";
import { CodecError, type CommonOptions } from "@freezethaw/types-serialiser";
import { leniencyOf, limitsOf } from "../flags.ts";
import { fromBase64, fromHex } from "./byte-encodings.ts";
import { tagReaders } from "./cbor-tags.ts";
import type { Batches, Input, Item } from "./input.ts";

/**
 * Gives each item with its bytes. With `defersErrors`, a well-formed but invalid item throws only when its value is
 * read.
 */
class ItemParser extends CborParser {
  constructor(
    settings: Settings,
    private readonly defersErrors: boolean,
  ) {
    super(settings);
  }

  protected override read(decoder: Decoder, start: number, end: number, base: number): Item {
    const cbor = new Uint8Array(decoder.input.bytes.subarray(start, end));
    try {
      return { cbor, value: super.read(decoder, start, end, base) };
    } catch (error) {
      if (!this.defersErrors) throw error;
      return {
        cbor,
        get value(): never {
          throw error;
        },
      };
    }
  }
}

/**
 * The bytes that hex, base64 or diagnostic notation spells. If the text is not one item but each line is, it is a
 * sequence.
 */
export async function bytesFromText(input: Input): Promise<{ bytes: Uint8Array; isSequence: boolean }> {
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

export function cborItemParser({ flags }: Input, options: CommonOptions, keepsTags: boolean): CborParser {
  const byteStrings = flags.bytes === "text" ? "text" : "copy";
  const tags = tagReaders(keepsTags);
  return new ItemParser(
    settingsOf({ ...options, ...leniencyOf(flags), allowCycles: true, byteStrings, tags }),
    !flags.salvage,
  );
}

async function* parsed(parser: CborParser, source: Input | Uint8Array): AsyncIterable<unknown[]> {
  if (source instanceof Uint8Array) yield parser.push(source);
  else yield* parseChunks(source, (chunk) => parser.push(chunk));
  parser.end();
}

export async function* readCbor(input: Input, options: CommonOptions, keepsTags: boolean): Batches {
  const parser = cborItemParser(input, options, keepsTags);
  const fromText = input.format.startsWith("cbor") ? undefined : await bytesFromText(input);
  // Input that starts with the magic may be a log, where a crash can leave zeros that are not records.
  const batches =
    !fromText && hasMagic(input.head)
      ? (await import("@freezethaw/store/records")).strictCbor(input, parser, input.limits)
      : parsed(parser, fromText?.bytes ?? input);
  let isSequence = fromText?.isSequence ?? input.format === "cbor-seq";
  /** An item is held back until it is clear that nothing else follows it. */
  let held: Item[] = [];
  for await (const entries of batches) {
    const damage = entries.find((entry) => entry instanceof DamagedRange);
    held = held.concat((damage ? entries.slice(0, entries.indexOf(damage)) : entries) as Item[]);
    if (!isSequence && held.length > 1) {
      // A log that `append` wrote has the magic before every record.
      isSequence = hasMagic(held[1]!.cbor!);
      const advice = fromText ? "put each item on a line of its own" : "use -f cbor-seq";
      if (!isSequence)
        throw fault("TRAILING", held[0]!.cbor!.length, `more bytes follow the item: for a sequence, ${advice}`);
    }
    if (isSequence) yield held.splice(0);
    if (damage) throw damage.error;
  }
  if (!isSequence && held.length === 0) throw fault("TRUNCATED", 0, "the input is empty");
  yield held;
}

function fault(code: "TRAILING" | "TRUNCATED", offset: number, reason: string): CodecError {
  return new CodecError(code, `Cannot decode CBOR at offset ${offset}: ${reason}`, { offset });
}
