import { positionIn } from "@freezethaw/codec-kit/text";
import { CodecError } from "@freezethaw/types-serialiser";

/** The error for what stands at `offset` of a text. */
export function textError(text: string, offset: number, reason: string): CodecError {
  return new CodecError("SYNTAX", reason, positionIn(text, offset));
}

/** Hex as people have it: in either case, with white space, commas, colons, `0x` or `\x`, and `#` comments. */
export function fromHex(text: string): Uint8Array {
  const blanked = text.replace(/#.*|0x|\\x|[,:]/gi, (ignored) => " ".repeat(ignored.length));
  const stray = blanked.search(/[^\da-f\s]/i);
  if (stray >= 0) throw textError(text, stray, "expected a hexadecimal digit");
  // After 0x, one digit is a whole byte.
  const digits = text
    .replace(/#.*/g, "")
    .replace(/0x([\da-f])\b/gi, "0$1")
    .replace(/0x|\\x|[,:\s]/gi, "");
  if (digits.length % 2 !== 0) throw textError(text, blanked.trimEnd().length, "expected one more hexadecimal digit");
  return Buffer.from(digits, "hex");
}

/** Base64 in either alphabet, padded or not, with any white space. */
export function fromBase64(text: string): Uint8Array {
  const body = text.trimEnd().replace(/==?$/, "");
  const stray = body.search(/[^\w+/\s-]/);
  if (stray >= 0) throw textError(text, stray, "expected a digit of base64");
  const digits = body.replace(/\s/g, "");
  if (digits.length % 4 === 1) throw textError(text, body.length, "expected more digits of base64");
  return Buffer.from(digits, "base64");
}
