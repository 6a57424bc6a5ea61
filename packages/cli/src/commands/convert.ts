import { CommandError } from "../errors.ts";
import { formatOfName } from "../extensions.ts";
import { type Flags, noteUnusedFlags } from "../flags.ts";
import { type Format, isBinary, isCbor, isJson } from "../formats.ts";
import { type Batches, Input, type Item } from "../input/input.ts";
import { readItems } from "../input/read.ts";
import { encoderFor } from "../output/encoders.ts";
import { goesToTerminal, outputPath, writeOutput } from "../output/write.ts";
import { escapeControls, grouped, note } from "../terminal.ts";

/** Converts the input. `select` picks the part of each item to write. */
export async function convert(file: string | undefined, flags: Flags, select?: (item: Item) => Item): Promise<void> {
  const chosen = flags.to ?? formatOfOutput(flags);
  const to = chosen ?? "json-pretty";
  if (isBinary(to) && goesToTerminal(flags)) {
    throw new CommandError(
      2,
      `${to} is binary, and is not written to a terminal: use -o or a pipe, or -t diag, hex or base64`,
    );
  }
  if (to === "cbor-packed" && flags.canonical)
    throw new CommandError(2, "--canonical and cbor-packed contradict each other");
  if (to === "none" && outputPath(flags) !== undefined)
    throw new CommandError(2, "-t none writes nothing, so it takes no -o");
  if (flags.follow && outputPath(flags) !== undefined)
    throw new CommandError(2, "--follow never ends, and -o writes its file at the end: redirect the output instead");
  if (to !== "none") noteUnusedFlags(flags, unusedBy(to), `${to} output`);

  await Input.using(file, flags, async (input) => {
    const encoder = await encoderFor(to, input.format, flags);
    const { losses } = encoder.converter;
    const needsTagsRead = to === "msgpack" || to === "none" || (flags.preserveTypes === true && !isCbor(to));
    let batches = readItems(input, !needsTagsRead);
    if (select) batches = mapped(batches, select);
    if (chosen !== undefined && holdsOneItem(chosen) && !flags.follow) batches = asOneItem(batches, input);
    let written = 0;
    async function* chunks(): AsyncIterable<Uint8Array> {
      for await (const items of batches) {
        const parts: Uint8Array[] = [];
        const { kindCount } = losses;
        try {
          for (const item of items) {
            if (item.losses && to !== "none") for (const loss of item.losses) losses.add(loss);
            parts.push(encoder.encode(item));
          }
        } finally {
          // Following never ends, so it reports each new kind of loss at once.
          if (flags.follow && losses.kindCount > kindCount) note(losses.summary!);
          // The items before a fault are still written.
          const chunk = safeForTerminal(Buffer.concat(parts), to, flags);
          written += chunk.length;
          yield chunk;
        }
      }
    }
    await writeOutput(chunks(), flags);
    input.endProgress();
    if (losses.summary) note(losses.summary);
    if (flags.verbose)
      note(`read ${grouped(input.size)} bytes of ${input.format}, and wrote ${grouped(written)} bytes of ${to}`);
  });
}

/** The flags for layout that a format has no use for. */
function unusedBy(format: Format): (keyof Flags)[] {
  if (format === "ndjson") return ["indent"];
  if (format === "yaml") return ["ascii"];
  return isJson(format) ? [] : ["indent", "ascii"];
}

/**
 * The format that the name of the output implies. With `--salvage`, `.cbor` means a sequence, since logs have that
 * name.
 */
function formatOfOutput(flags: Flags): Format | undefined {
  const format = formatOfName(outputPath(flags));
  return flags.salvage && format === "cbor" ? "cbor-seq" : format;
}

function holdsOneItem(format: Format): boolean {
  return format.startsWith("json") || format === "cbor" || format === "cbor-packed";
}

async function* mapped(batches: Batches, select: (item: Item) => Item): Batches {
  for await (const items of batches) {
    const selected: Item[] = [];
    try {
      for (const item of items) selected.push(select(item));
    } finally {
      yield selected;
    }
  }
}

/** Passes a lone item on as it is. Any other number of items becomes one array. */
async function* asOneItem(batches: Batches, input: Input): Batches {
  const all: Item[] = [];
  for await (const items of batches) {
    for (const item of items) all.push(all.length === 0 ? item : { value: item.value, losses: item.losses });
    if (all.length > 1 && input.expandedSize > input.limits.maxSize) {
      throw new CommandError(
        1,
        `${input.name}: as one array, the items take more bytes than --max-size allows: use -t ndjson or -t cbor-seq`,
      );
    }
  }
  if (all.length === 1) return yield all;
  const losses = all.flatMap((item, i) => item.losses?.map((loss) => ({ ...loss, path: [i, ...loss.path] })) ?? []);
  yield [{ value: all.map(({ value }) => value), losses }];
}

/** Escapes the control characters in text for standard output. In JSON and YAML the escapes mean the same. */
function safeForTerminal(chunk: Buffer, to: Format, flags: Flags): Buffer {
  if (isBinary(to) || outputPath(flags) !== undefined) return chunk;
  if (goesToTerminal(flags)) return Buffer.from(escapeControls(chunk.toString(), "\n\t"));
  // A pipe may end at a terminal too. The encoders have escaped all controls but those from U+0080 to U+009F.
  if ((!isJson(to) && to !== "yaml") || !chunk.includes(0xc2)) return chunk;
  return Buffer.from(chunk.toString().replace(/[\x80-\x9f]/g, (control) => escapeControls(control)));
}
