import { faultyText, inputBytes } from "@freezethaw/codec-kit/bytes";
import { printable, toHex } from "@freezethaw/codec-kit/text";
import type { ByteInput } from "@freezethaw/types-serialiser";
import { type CborOptions, type Settings, settingsOf } from "../options.ts";
import { exactArgument, type Head, hasMember, readHead } from "../scan/heads.ts";
import type { Reader } from "../scan/reader.ts";
import { inspecting } from "../scan/validate.ts";
import { headSize, Major, Size } from "../wire/items.ts";
import { formatScalar, indicatorOf } from "./scalars.ts";

/**
 * The item in diagnostic notation (RFC 8949 section 8), on one line and safe to print. Any encoding other than the
 * preferred one gets an indicator, so `fromDiagnostic` gives back the same bytes.
 *
 * @throws CodecError if the item is not well-formed, is past a limit, or has text that is not UTF-8.
 */
export function diagnose(bytes: ByteInput, options?: CborOptions): string {
  const settings = settingsOf(options);
  return inspecting(inputBytes(bytes), settings, (input) => formatItem(input, settings));
}

function formatItem(input: Reader, settings: Settings): string {
  const head = readHead(input);
  const { major, argument, offset, end } = head;
  if (major === Major.Simple) return formatScalar(input, head);
  const isIndefinite = argument === Size.Indefinite;
  const indicator = isIndefinite ? "_" : end - offset === headSize(argument) ? "" : indicatorOf(head);
  if (major <= Major.Negative) return formatScalar(input, head) + indicator;
  if (major === Major.Tag) return `${exactArgument(input, head)}${indicator}(${formatItem(input, settings)})`;
  if (major <= Major.Text && !isIndefinite) {
    if (major === Major.Bytes) return `h'${toHex(input.bytes.subarray(end, input.pos))}'${indicator}`;
    return printable(input.text(end, input.pos) ?? faultyText(input, settings, end, offset)) + indicator;
  }
  const members = (indicator && `${indicator} `) + formatMembers(input, head, settings);
  if (major === Major.Array) return `[${members}]`;
  if (major === Major.Map) return `{${members}}`;
  // With no chunks, the parentheses would not tell bytes from text.
  if (members === "_ ") return major === Major.Bytes ? "''_" : '""_';
  return `(${members})`;
}

function formatMembers(input: Reader, head: Head, settings: Settings): string {
  let text = "";
  for (let done = 0; hasMember(input, head, done); done++) {
    if (done > 0) text += head.major === Major.Map && done % 2 === 1 ? ": " : ", ";
    text += formatItem(input, settings);
  }
  return text;
}
