import { asBuffer, copyOf } from "@freezethaw/codec-kit/bytes";
import { Failure } from "@freezethaw/codec-kit/failures";
import { danglingReference } from "@freezethaw/codec-kit/sharing";
import { readLatin1, readUtf8Leniently } from "@freezethaw/codec-kit/text";
import type { Settings } from "../options.ts";
import type { Reader } from "../scan/reader.ts";
import { Info, Major, Size } from "../wire/items.ts";
import { entersStringTable } from "../wire/tags.ts";
import type { Decoder } from "./decoder.ts";

/** A string that a reference may name. Bytes are read again each time, so that every result is independent. */
interface Entry {
  readonly start: number;
  readonly length: number;
  readonly text: string | undefined;
}

/** The strings met so far inside one tag 256. */
export type StringTable = Entry[];

type BytesAs = Settings["byteStrings"];

export function readText(decoder: Decoder, initial: number): string {
  if (initial === (Major.Text | Info.Indefinite)) return readTextChunks(decoder);
  const { input, strings } = decoder;
  const offset = input.pos - 1;
  const length = input.argument(initial);
  const start = input.take(length);
  const text = input.text(start, start + length) ?? faultyText(input, decoder.settings, start, offset);
  if (strings !== undefined && entersStringTable(length, strings.length)) strings.push({ start, length, text });
  return text;
}

/** Reads a key or a class name. If it is short text outside a string table, it may need no new string. */
export function readName(decoder: Decoder, depth: number): unknown {
  const { input } = decoder;
  const offset = input.pos;
  const initial = input.peek();
  if (initial < Major.Text || initial > (Major.Text | Info.OneByte) || decoder.strings !== undefined) {
    return decoder.value(depth, decoder.shapes.root, undefined);
  }
  const start = input.take(input.argument(input.byte()));
  return input.name(start, input.pos) ?? faultyText(input, decoder.settings, start, offset);
}

/** Each chunk must be UTF-8 on its own (RFC 8949 section 3.2.3). */
function readTextChunks(decoder: Decoder): string {
  const { input } = decoder;
  let text = "";
  while (true) {
    const offset = input.pos;
    const length = input.chunk(Major.Text);
    if (length === Size.Indefinite) return text;
    const start = input.take(length);
    text += input.text(start, start + length) ?? faultyText(input, decoder.settings, start, offset);
  }
}

/** What to make of the string that was just passed, from `start`, when it is not UTF-8. */
export function faultyText(input: Reader, settings: Settings, start: number, offset: number): string {
  if (settings.invalidText === "replace") return readUtf8Leniently(input.bytes, start, input.pos);
  throw new Failure("INVALID_TEXT", 'a text string is not UTF-8: set invalidText to "replace" to read it', offset);
}

export function readBytes(decoder: Decoder, initial: number, as: BytesAs): Uint8Array | string {
  if (initial === (Major.Bytes | Info.Indefinite)) {
    const bytes = readByteChunks(decoder);
    return as === "text" ? readLatin1(bytes) : as === "buffer" ? asBuffer(bytes) : bytes;
  }
  const { input, strings } = decoder;
  const length = input.argument(initial);
  const start = input.take(length);
  if (strings !== undefined && entersStringTable(length, strings.length))
    strings.push({ start, length, text: undefined });
  return present(input.bytes, start, start + length, as);
}

function present(bytes: Uint8Array, start: number, end: number, as: BytesAs): Uint8Array | string {
  if (as === "copy") return copyOf(bytes, start, end);
  if (as === "text") return readLatin1(bytes, start, end);
  return as === "view" ? bytes.subarray(start, end) : asBuffer(copyOf(bytes, start, end));
}

function readByteChunks({ input }: Decoder): Uint8Array {
  const ranges: number[] = [];
  let total = 0;
  for (let length = input.chunk(Major.Bytes); length !== Size.Indefinite; length = input.chunk(Major.Bytes)) {
    ranges.push(input.take(length), input.pos);
    total += length;
  }
  const bytes = new Uint8Array(total);
  for (let i = 0, at = 0; i < ranges.length; at += ranges[i + 1]! - ranges[i]!, i += 2) {
    bytes.set(input.bytes.subarray(ranges[i], ranges[i + 1]), at);
  }
  return bytes;
}

/** The string that tag 25, at `offset`, names. */
export function referencedString(decoder: Decoder, index: number, offset: number): Uint8Array | string {
  const entry = decoder.strings?.[index];
  if (entry === undefined) throw danglingReference("string", offset);
  decoder.expand(entry.length, offset);
  return (
    entry.text ?? present(decoder.input.bytes, entry.start, entry.start + entry.length, decoder.settings.byteStrings)
  );
}
