import { Cbor } from "@freezethaw/cbor";
import { reading, settingsOf } from "@freezethaw/cbor/toolkit";
import { CodecError } from "@freezethaw/types-serialiser";
import { CommandError } from "../errors.ts";
import { type Flags, limitsOf, noteUnusedFlags } from "../flags.ts";
import { Input } from "../input/input.ts";
import { readItems } from "../input/read.ts";
import { encoderFor } from "../output/encoders.ts";
import { TypeConverter } from "../output/type-converter.ts";
import { goesToTerminal, writeOutput } from "../output/write.ts";
import { bar, grouped, type Paint, paintFor } from "../terminal.ts";
import { SizeBreakdown, type SizeNode } from "./size-breakdown.ts";

const MAX_ROWS = 20;
const BAR_WIDTH = 24;

type Row = readonly [label: string, size: number | undefined, remark?: string];

/** Shows where the bytes go, and what each format and packing would take. */
export function stats(file: string | undefined, flags: Flags): Promise<void> {
  if (flags.follow) throw new CommandError(2, "stats reads the whole input, so it takes no --follow");
  noteUnusedFlags(flags, ["to"], "stats");
  return Input.using(file, flags, async (input) => {
    const cbor = new Cbor({ ...limitsOf(flags), allowSharing: true });
    const converter = new TypeConverter("cbor", flags, false);
    const forms = new Map<string, (value: unknown) => Uint8Array>();
    for (const format of ["json-pretty", "json", "msgpack"] as const) {
      const { encode } = await encoderFor(format, input.format, flags);
      forms.set(format, (value) => encode({ value }));
    }
    const packings = {
      cbor: {},
      "cbor-packed": { packStrings: true },
      "cbor, packRecords": { packRecords: true },
      "cbor, both packings": { packStrings: true, packRecords: true },
    };
    for (const [name, packing] of Object.entries(packings)) {
      const packed = cbor.with(packing);
      forms.set(name, (value) => packed.encode(value));
    }
    const sizes = new Map([...forms.keys()].map((name) => [name, 0]));
    const settings = settingsOf(limitsOf(flags));
    const breakdown = new SizeBreakdown();
    for await (const items of readItems(input)) {
      for (const item of items) {
        const value = input.format === "msgpack" ? converter.apply(item.value) : item.value;
        reading(cbor.encode(value), settings, (reader) => breakdown.add(reader));
        for (const [name, encode] of forms) sizes.set(name, sizes.get(name)! + sizeIn(encode, value));
      }
    }
    input.endProgress();

    const paint = paintFor(goesToTerminal(flags));
    const { size: total, count } = breakdown.byPath;
    const classes = [...breakdown.byClass.parts].sort(([, a], [, b]) => b.size - a.size).slice(0, MAX_ROWS);
    const formats = [...sizes].map(
      ([name, size]): Row => (Number.isNaN(size) ? [name, undefined, "cannot hold it"] : [name, size]),
    );
    const sections = [
      `${grouped(input.size)} bytes of ${input.format}, ${grouped(count)} ${count === 1 ? "item" : "items"}`,
      chart("Bytes by path, as plain CBOR", pathRows(breakdown.byPath), total, paint),
      chart(
        "Bytes by class",
        classes.map(([name, node]) => [name, node.size, `${grouped(node.count)} of them`]),
        total,
        paint,
      ),
      chart("Size in each format", formats, Math.max(...formats.map(([, size]) => size ?? 0)), paint),
    ];
    await writeOutput([Buffer.from(`${sections.filter(Boolean).join("\n\n")}\n`)], flags);
  });
}

function sizeIn(encode: (value: unknown) => Uint8Array, value: unknown): number {
  try {
    return encode(value).length;
  } catch (error) {
    if (error instanceof CodecError) return Number.NaN;
    throw error;
  }
}

/** The largest paths, each under its parent. An array gets no row, since the row for its elements has its size. */
function pathRows(root: SizeNode): Row[] {
  const rows: Row[] = [];
  const visit = (node: SizeNode, path: string): void => {
    for (const [step, part] of [...node.parts].sort(([, a], [, b]) => b.size - a.size)) {
      if (part.parts.size !== 1 || !part.parts.has("[]")) rows.push([(path + step).replace(/^\./, ""), part.size]);
      visit(part, path + step);
    }
  };
  visit(root, "");
  const largest = new Set(rows.toSorted((a, b) => b[1]! - a[1]!).slice(0, MAX_ROWS));
  return rows.filter((row) => largest.has(row));
}

function chart(title: string, rows: readonly Row[], whole: number, paint: Paint): string {
  if (rows.length === 0) return "";
  const width = Math.max(...rows.map(([label]) => label.length));
  const lines = rows.map(([label, size, remark = ""]) => {
    const share = (size ?? 0) / (whole || 1);
    const figures =
      size === undefined
        ? ""
        : `${paint("cyan", bar(share, BAR_WIDTH))} ${`${Math.round(100 * share)}%`.padStart(4)}  ${grouped(size).padStart(grouped(whole).length)}  `;
    return `  ${label.padEnd(width)}  ${figures}${remark}`.trimEnd();
  });
  return [title, ...lines].join("\n");
}
