import { MissingGlobal, tooLarge } from "../failures/failure.ts";

/**
 * The methods behind `Buffer`'s `toString` and `write`, in Node, Bun and Deno. They take any Uint8Array as
 * `this` and a range within it, which saves making a view for each string.
 */
interface NativeText {
  latin1Slice?(this: Uint8Array, start: number, end: number): string;
  utf8Slice?(this: Uint8Array, start: number, end: number): string;
  ucs2Slice?(this: Uint8Array, start: number, end: number): string;
  utf8Write?(this: Uint8Array, text: string, offset: number, length: number): number;
}

interface NodeBuffer {
  readonly prototype: NativeText;
  byteLength(text: string): number;
}

const NodeBuffer = /* @__PURE__ */ (() => (globalThis as { Buffer?: NodeBuffer }).Buffer)();
const native: NativeText = /* @__PURE__ */ (() => NodeBuffer?.prototype ?? {})();

/** As many character codes as every engine takes in one call. */
const CODES_PER_CALL = 8192;

/** A wrong guess about longer text would waste too much memory. */
const MAX_TRIED_AS_ASCII = 0x8_0000;

/** A multiple of three, so that no piece but the last is padded. */
const BASE64_PIECE = 0x30_0000;

let encoder: TextEncoder | undefined;
let lenientDecoder: TextDecoder | undefined;
let strictDecoder: TextDecoder | undefined;

const charCodeAt = /* @__PURE__ */ (() => String.prototype.charCodeAt)();

/**
 * `text.charCodeAt(index)`, for a loop over the user's text. V8 has many kinds of string: sliced, joined, wide. Once a
 * call site has seen five, V8 looks the method up for every character, which halves the speed of an encoder.
 */
export function unitAt(text: string, index: number): number {
  return charCodeAt.call(text, index);
}

function requireGlobal<Name extends "TextEncoder" | "TextDecoder">(name: Name): (typeof globalThis)[Name] {
  if (!globalThis[name]) throw new MissingGlobal(name);
  return globalThis[name];
}

function fromCodes(codes: Uint8Array | Uint16Array, start: number, end: number): string {
  let text = "";
  for (let at = start; at < end; at += CODES_PER_CALL) {
    text += Reflect.apply(String.fromCharCode, undefined, codes.subarray(at, Math.min(at + CODES_PER_CALL, end)));
  }
  return text;
}

/** One character for each byte. */
export function readLatin1(bytes: Uint8Array, start = 0, end = bytes.length): string {
  return native.latin1Slice ? native.latin1Slice.call(bytes, start, end) : fromCodes(bytes, start, end);
}

/** One byte for each character, or `undefined` if a character is beyond U+00FF. */
export function latin1Bytes(text: string): Uint8Array<ArrayBuffer> | undefined {
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code > 0xff) return undefined;
    bytes[i] = code;
  }
  return bytes;
}

/** The first `count` code units of `units`, whose bytes are `bytes`. The host must be little-endian. */
export function readUtf16(units: Uint16Array, bytes: Uint8Array, count: number): string {
  return native.ucs2Slice ? native.ucs2Slice.call(bytes, 0, 2 * count) : fromCodes(units, 0, count);
}

/** UTF-8 as text, with U+FFFD for each faulty sequence. A leading U+FEFF is kept. */
export function readUtf8Leniently(bytes: Uint8Array, start: number, end: number): string {
  if (native.utf8Slice) return native.utf8Slice.call(bytes, start, end);
  // The bytes are copied, since a browser's TextDecoder refuses shared memory.
  lenientDecoder ??= new (requireGlobal("TextDecoder"))("utf-8", { ignoreBOM: true });
  return lenientDecoder.decode(bytes.slice(start, end));
}

/** UTF-8 as text, or `undefined` if it is faulty. A leading U+FEFF is kept. */
export function readUtf8(bytes: Uint8Array, start = 0, end = bytes.length): string | undefined {
  const text = readUtf8Leniently(bytes, start, end);
  // Every fault leaves a U+FFFD, so text without one needs no second look.
  if (!text.includes("\ufffd")) return text;
  strictDecoder ??= new (requireGlobal("TextDecoder"))("utf-8", { ignoreBOM: true, fatal: true });
  try {
    return strictDecoder.decode(bytes.slice(start, end));
  } catch {
    return undefined;
  }
}

/**
 * Like `readUtf8`, for long text that starts as ASCII. If all of it is ASCII, reading it as Latin-1 and checking its
 * UTF-8 length saves a third of the time.
 */
export function readLikelyAscii(bytes: Uint8Array, start: number, end: number): string | undefined {
  if (NodeBuffer && end - start <= MAX_TRIED_AS_ASCII) {
    const text = readLatin1(bytes, start, end);
    if (NodeBuffer.byteLength(text) === text.length) return text;
  }
  return readUtf8(bytes, start, end);
}

/** Writes `text` at `offset`, with U+FFFD for a lone surrogate, and returns the length. It must fit. */
export function writeUtf8(bytes: Uint8Array, offset: number, text: string): number {
  if (native.utf8Write) return native.utf8Write.call(bytes, text, offset, bytes.length - offset);
  encoder ??= new (requireGlobal("TextEncoder"))();
  return encoder.encodeInto(text, bytes.subarray(offset)).written;
}

/** `text` as UTF-8, with U+FFFD for a lone surrogate. */
export function utf8Bytes(text: string): Uint8Array<ArrayBuffer> {
  encoder ??= new (requireGlobal("TextEncoder"))();
  return encoder.encode(text);
}

/** Bytes in base64. They go in pieces, since `btoa` ends the process if its result is too long for a string. */
export function toBase64(bytes: Uint8Array): string {
  let text = "";
  for (let at = 0; at < bytes.length; at += BASE64_PIECE) {
    const piece = btoa(readLatin1(bytes, at, Math.min(bytes.length, at + BASE64_PIECE)));
    try {
      text += piece;
    } catch {
      throw tooLarge();
    }
  }
  return text;
}

/** Two lower-case digits for each byte. */
export function toHex(bytes: Uint8Array): string {
  const digits = new Uint8Array(2 * bytes.length);
  for (let i = 0; i < digits.length; i++) {
    const nibble = (bytes[i >>> 1]! >> (i & 1 ? 0 : 4)) & 0xf;
    digits[i] = nibble + (nibble < 10 ? 0x30 : 0x61 - 10);
  }
  return readLatin1(digits);
}
