import { getSystemErrorMap } from "node:util";
import { CodecError } from "@freezethaw/types-serialiser";
import { escapeControls, note } from "./terminal.ts";

/** An error, in the words that the user sees. Status 1 is for bad data, and 2 for bad usage. */
export class CommandError extends Error {
  constructor(
    readonly status: 1 | 2,
    message: string,
    /** Lines that show the place. */
    readonly excerpt: readonly string[] = [],
  ) {
    super(message);
  }
}

/**
 * The codecs' messages name options and functions. These rules name the command's flags instead, or drop the advice.
 */
const REWORDINGS: readonly [RegExp, string][] = [
  [/\bmax(Depth|Size|Items)\b/g, "--max-$1"],
  [/set relaxed/, "use --relaxed"],
  [/set codePage/, "use --code-page"],
  [/Option codePage (.*?): turn any other .*/, "--code-page $1"],
  [/Option indent must be .*/, "--indent must be from 0 to 16"],
  [/set (preserveTypes|allowSharing)/, "use --preserve-types"],
  [/use decodeSequence for NDJSON.*/, "for a sequence, use -f ndjson"],
  [/use decodePrefix or decodeSequence/, "for a sequence, use -f cbor-seq"],
  [/set invalidText to "replace" or "bytes" to read it/, "to read it, use --invalid-text replace or bytes"],
  [/set duplicateKeys to "last".*/, "to keep its last value, use --duplicate-keys last"],
  [/: (set invalidText|to read it anyway, give it a reader in extensions).*/, ""],
  [/(not whole .*)\. Name the format.*/, "$1. It may be a sequence, or another format: name the format with -f"],
  [/Name the format, or use its extension/, "Name it with -f"],
];

const EXCERPT_WIDTH = 100;

/** An error's reason in the command's words, without its place. */
export function reasonOf({ code, message, cause }: CodecError): string {
  // The only hooks are the command's own readers of tags, which run a decoder.
  if (code === "HOOK" && cause instanceof CodecError) return reasonOf(cause);
  const worded = REWORDINGS.reduce((text, [pattern, replacement]) => text.replace(pattern, replacement), message);
  return worded
    .replace(/^Cannot decode .*? at (offset \d+|line \d+, column \d+): /, "")
    .replace(/--max-\w+/g, (flag) => flag.toLowerCase());
}

/** The text of a line, and a caret under `column`. A long line is cut to the part around that column. */
function pointAt(line: string, column: number): string[] {
  const characters = [...line.replace(/^\ufeff/, "").replaceAll("\t", " ")];
  const start = Math.max(0, column - 1 - EXCERPT_WIDTH / 2);
  const [before, after] = [
    characters.slice(start, column - 1),
    characters.slice(column - 1, start + EXCERPT_WIDTH),
  ].map((part) => escapeControls(part.join("")));
  // East Asian characters and emoji take two columns, and combining marks none.
  const width = [
    ...before!
      .replace(/\p{M}/gu, "")
      .replace(/[\u1100-\u115f\u2e80-\ud7a3\uf900-\ufaff\uff01-\uff60\u{1f300}-\u{1faff}]/gu, ".."),
  ].length;
  return [before! + after, `${" ".repeat(width)}^`];
}

/**
 * Any error as a CommandError with the file `name`. For text, `lineAround` gives the line of the fault and the column
 * in that.
 */
export function toCommandError(
  name: string,
  error: unknown,
  lineAround?: (error: CodecError) => [line: string, column: number] | undefined,
): unknown {
  if (error instanceof CodecError) {
    if (error.code === "OPTION") return new CommandError(2, reasonOf(error));
    const { line, column, offset, message } = error;
    const place =
      line !== undefined ? `:${line}:${column}` : /^Cannot decode/.test(message) ? `: offset ${offset}` : "";
    const found = line === undefined ? undefined : lineAround?.(error);
    return new CommandError(1, `${name}${place}: ${reasonOf(error)}`, found && pointAt(...found));
  }
  const { errno, code } = Object(error) as NodeJS.ErrnoException;
  if (errno === undefined || code === "EPIPE") return error;
  return new CommandError(1, `${name}: ${getSystemErrorMap().get(errno)?.[1] ?? code}`);
}

/**
 * Tells the user of an error, and returns the exit status. It is no error if the reader has closed the pipe, as `head`
 * does.
 */
export function report(error: unknown): number {
  const { code, message, status = 1, excerpt = [] } = Object(error) as CommandError & { code?: string };
  if (code === "EPIPE") return 0;
  note(message ?? String(error));
  for (const line of excerpt) process.stderr.write(`  ${line}\n`);
  return status;
}
