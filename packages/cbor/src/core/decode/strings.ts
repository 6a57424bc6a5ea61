import { asBuffer, faultyText } from "@freezethaw/codec-kit/bytes";
import { readLatin1 } from "@freezethaw/codec-kit/text";
import { Info, Major, Size } from "../../wire/items.ts";
import type { CoreSettings } from "../options.ts";
import type { Decoder } from "./decoder.ts";

/** Is told where each definite string lies in the input. For a text string it is given the text too. */
export interface StringListener {
  add(start: number, length: number, text: string | undefined): void;
}

type BytesAs = CoreSettings["byteStrings"];

/** Reads a text string. Under `invalidText: "bytes"`, it gives a faulty one as it would a byte string. */
export function readText(decoder: Decoder, initial: number): string | Uint8Array {
  if (initial === (Major.Text | Info.Indefinite)) return readChunks(decoder, Major.Text, decoder.settings.byteStrings);
  const { input } = decoder;
  const offset = input.pos - 1;
  const length = input.argument(initial);
  const start = input.take(length);
  const text = textOf(decoder, start, offset);
  decoder.strings?.add(start, length, text);
  return text ?? sliceBytes(decoder, start, start + length, decoder.settings.byteStrings);
}

/** The text from `start` to the current position, or `undefined` if it is faulty and is to be read as bytes. */
function textOf({ input, settings }: Decoder, start: number, offset: number): string | undefined {
  const text = input.text(start, input.pos);
  return text !== undefined || settings.invalidText === "bytes" ? text : faultyText(input, settings, start, offset);
}

export function readBytes(decoder: Decoder, initial: number, as: BytesAs): Uint8Array | string {
  const { input } = decoder;
  if (initial === (Major.Bytes | Info.Indefinite)) return readChunks(decoder, Major.Bytes, as);
  const length = input.argument(initial);
  const start = input.take(length);
  decoder.strings?.add(start, length, undefined);
  return decoder.config.bytes(decoder, start, start + length, as);
}

/** Some bytes of the input, in the form that `byteStrings` asks for. */
export function sliceBytes(decoder: Decoder, start: number, end: number, as: BytesAs): Uint8Array | string {
  const { bytes } = decoder.input;
  if (as === "text") return readLatin1(bytes, start, end);
  if (as === "view") return bytes.subarray(start, end);
  const copy = decoder.copy(start, end);
  return as === "buffer" ? asBuffer(copy) : copy;
}

/** Reads an indefinite string. Each chunk of text must be UTF-8 on its own (RFC 8949 section 3.2.3). */
function readChunks(decoder: Decoder, major: Major, as: BytesAs): Uint8Array | string {
  const { input } = decoder;
  /** The end and the start of each chunk, in turn. */
  const ranges: number[] = [];
  let total = 0;
  let text = major === Major.Text ? "" : undefined;
  while (true) {
    const offset = input.pos;
    const length = input.chunk(major);
    if (length === Size.Indefinite) break;
    const start = input.take(length);
    ranges.push(input.pos, start);
    total += length;
    if (text === undefined) continue;
    const chunk = textOf(decoder, start, offset);
    text = chunk === undefined ? chunk : text + chunk;
  }
  if (text !== undefined) return text;
  const bytes = new Uint8Array(total);
  // From the last chunk to the first.
  while (ranges.length > 0) {
    const chunk = input.bytes.subarray(ranges.pop(), ranges.pop());
    total -= chunk.length;
    bytes.set(chunk, total);
  }
  return as === "text" ? readLatin1(bytes) : as === "buffer" ? asBuffer(bytes) : bytes;
}
