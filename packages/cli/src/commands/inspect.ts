import { decodeSequence } from "@freezethaw/cbor";
import { alignComments, annotateSequence, settingsOf } from "@freezethaw/cbor/toolkit";
import { CommandError } from "../errors.ts";
import { type Flags, leniencyOf, limitsOf, noteUnusedFlags } from "../flags.ts";
import { isCbor } from "../formats.ts";
import { bytesFromText } from "../input/cbor.ts";
import { Input } from "../input/input.ts";
import { readItems } from "../input/read.ts";
import { encoderFor } from "../output/encoders.ts";
import { goesToTerminal, writeOutput } from "../output/write.ts";
import { note, type Paint, paintFor } from "../terminal.ts";

const LINES_PER_WRITE = 1000;

/** Shows CBOR as annotated hex, up to any fault. Other formats are shown as the CBOR that they convert to. */
export function inspect(file: string | undefined, flags: Flags): Promise<void> {
  if (flags.salvage) throw new CommandError(2, "inspect stops at the first fault, so it takes no --salvage");
  if (flags.follow) throw new CommandError(2, "inspect reads the whole input, so it takes no --follow");
  const run = async (input: Input): Promise<void> => {
    noteUnusedFlags(flags, ["to", "indent", "ascii"], "inspect");
    if (isCbor(input.format)) noteUnusedFlags(flags, ["canonical", "bytes"], "inspect, which shows CBOR as it is");
    const bytes = await cborOf(input);
    const limits = limitsOf(flags);
    const { lines, fault } = annotateSequence(bytes, settingsOf(limits));
    const paint = paintFor(goesToTerminal(flags));
    const laidOut = alignComments(lines);
    function* chunks(): Iterable<Uint8Array> {
      for (let at = 0; at < laidOut.length; at += LINES_PER_WRITE) {
        yield Buffer.from(
          laidOut
            .slice(at, at + LINES_PER_WRITE)
            .map(([hex, comment]) => `${hex}${painted(comment, paint)}\n`)
            .join(""),
        );
      }
      const rest = bytes.subarray(fault?.offset ?? bytes.length).subarray(0, 16);
      if (rest.length > 0)
        yield Buffer.from(`${paint("red", `${Buffer.from(rest).toString("hex")}  # the fault is here`)}\n`);
    }
    await writeOutput(chunks(), flags);
    if (fault) throw fault;
    // Well-formed CBOR can still be invalid, for example by faulty UTF-8. Decoding finds that.
    for (const _ of decodeSequence(bytes, {
      ...limits,
      ...leniencyOf(flags),
      unknownClass: "keep",
      allowCycles: true,
    }));
  };
  return Input.using(file, flags, run, "cbor");
}

async function cborOf(input: Input): Promise<Uint8Array> {
  if (isCbor(input.format)) return input.format.startsWith("cbor") ? input.whole() : (await bytesFromText(input)).bytes;
  const encoder = await encoderFor("cbor-seq", input.format, input.flags);
  const parts: Uint8Array[] = [];
  const { losses } = encoder.converter;
  for await (const items of readItems(input)) {
    for (const item of items) {
      for (const loss of item.losses ?? []) losses.add(loss);
      parts.push(encoder.encode(item));
    }
  }
  if (losses.summary) note(losses.summary);
  note(`${input.name} is ${input.format}, and is shown as CBOR`);
  return Buffer.concat(parts);
}

function painted(comment: string, paint: Paint): string {
  if (comment.startsWith('# "')) return paint("green", comment);
  if (comment.startsWith("# tag")) return paint("yellow", comment);
  return paint(/^# (array|map|text|bytes|break)/.test(comment) ? "dim" : "cyan", comment);
}
