import { inputBytes, truncated, UNFINISHED } from "@freezethaw/codec-kit/bytes";
import type { FilledLimits } from "@freezethaw/codec-kit/failures";
import { printable, readLatin1, readUtf8Leniently, toHex } from "@freezethaw/codec-kit/text";
import type { ByteInput, CodecError } from "@freezethaw/types-serialiser";
import { type CborOptions, settingsOf } from "../options.ts";
import { readingError } from "../scan/errors.ts";
import { exactArgument, type Head, hasMember, isDefiniteString, readBareHead } from "../scan/heads.ts";
import { isFloat, type Reader, reading } from "../scan/reader.ts";
import { Scanner } from "../scan/scanner.ts";
import { inspecting } from "../scan/validate.ts";
import { Major, Size } from "../wire/items.ts";
import { formatScalar } from "./scalars.ts";
import { tagName } from "./tag-names.ts";

const BYTES_PER_LINE = 16;
/** Deeper items are indented no further, so that the text stays in proportion to the bytes. */
const MAX_INDENT = 32;
const MAX_COMMENT_COLUMN = 56;
const TYPE_NAMES = ["unsigned", "negative", "bytes", "text", "array", "map"];

type Line = readonly [hex: string, comment: string];

/**
 * The item as hex, one head to a line, indented by depth and with a `#` comment on each line. It is safe to print.
 * Text that is not UTF-8 shows with U+FFFD beside its bytes.
 *
 * @throws CodecError if the item is not well-formed, or is past a limit.
 */
export function annotate(bytes: ByteInput, options?: CborOptions): string {
  return inspecting(inputBytes(bytes), settingsOf(options), (input) => {
    const lines: Line[] = [];
    annotateItem(input, "", lines, Infinity);
    return alignComments(lines)
      .map((line) => line.join(""))
      .join("\n");
  });
}

/** The lines for a sequence of items, as far as it is well-formed, and the error if there is one. */
export function annotateSequence(bytes: Uint8Array, limits: FilledLimits): { lines: Line[]; fault?: CodecError } {
  const lines: Line[] = [];
  const scanner = new Scanner(limits);
  let fault: CodecError | undefined;
  try {
    for (let pos = 0; pos < bytes.length || pos === 0; scanner.restart()) {
      pos = scanner.scan(bytes, pos);
      if (pos === UNFINISHED) throw truncated(bytes.length);
    }
  } catch (error) {
    fault = readingError(error, limits, 0);
  }
  const end = fault?.offset ?? bytes.length;
  try {
    reading(bytes, limits, (input) => {
      while (input.pos < end) annotateItem(input, "", lines, end);
    });
  } catch (error) {
    // Annotating throws when it reaches the error that the scanner has already found.
    if (fault === undefined) throw error;
  }
  return fault ? { lines, fault } : { lines };
}

/** Puts `#` before each comment, and aligns the comments in a column. */
export function alignComments(lines: readonly Line[]): Line[] {
  const column = Math.min(
    lines.reduce((width, [hex]) => Math.max(width, hex.length), 0),
    MAX_COMMENT_COLUMN,
  );
  return lines.map(([hex, comment]) => (comment ? [`${hex.padEnd(column)}  `, `# ${comment}`] : [hex, ""]));
}

/** Nothing that starts at `end` or later is read. */
function annotateItem(input: Reader, indent: string, lines: Line[], end: number): void {
  if (input.pos >= end) throw truncated(end);
  const head = readBareHead(input);
  lines.push([
    indent + toHex(input.bytes.subarray(head.offset, head.end)).replace(/^..(?=.)/, "$& "),
    describe(input, head),
  ]);
  const inner = indent.length < 2 * MAX_INDENT ? `${indent}  ` : indent;
  if (isDefiniteString(head)) {
    input.take(Math.min(head.argument, input.length - input.pos));
    annotateContent(input, head, inner, lines);
  }
  for (let done = 0; hasMember(input, head, done); done++) annotateItem(input, inner, lines, end);
  if (head.argument === Size.Indefinite) lines.push([`${inner}ff`, "break"]);
}

function describe(input: Reader, head: Head): string {
  const { major, argument, initial } = head;
  if (major === Major.Tag) return `tag(${exactArgument(input, head)})${tagName(argument)?.replace(/^/, ": ") ?? ""}`;
  if (isFloat(initial))
    return `float${8 * (head.end - head.offset - 1)}(${formatScalar(input, head).replace(/_\d$/, "")})`;
  if (major === Major.Simple) return formatScalar(input, head);
  const detail = major <= Major.Negative ? formatScalar(input, head) : argument === Size.Indefinite ? "*" : argument;
  return `${TYPE_NAMES[major >> 5]}(${detail})`;
}

function annotateContent({ bytes, pos }: Reader, head: Head, indent: string, lines: Line[]): void {
  for (let start = head.end, end = start; start < pos; start = end) {
    end = Math.min(start + BYTES_PER_LINE, pos);
    let comment: string;
    if (head.major === Major.Text) {
      // Do not split a character across two lines.
      for (let i = 0; i < 3 && end < pos && (bytes[end]! & 0xc0) === 0x80; i++) end--;
      comment = printable(readUtf8Leniently(bytes, start, end));
    } else {
      const text = readLatin1(bytes, start, end);
      comment = /^[ -~]+$/.test(text) ? printable(text) : "";
    }
    lines.push([indent + toHex(bytes.subarray(start, end)), comment]);
  }
}
