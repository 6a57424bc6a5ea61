import { followLog, type ParserFactory, salvage } from "@freezethaw/store/records";
import { DamagedRange } from "@freezethaw/store/toolkit";
import type { CommonOptions } from "@freezethaw/types-serialiser";
import { CommandError, reasonOf } from "../errors.ts";
import { leniencyOf } from "../flags.ts";
import { isJson } from "../formats.ts";
import { note } from "../terminal.ts";
import type { Batches, Input, Item } from "./input.ts";

/** The items that can be read of a damaged sequence. Each damaged range is reported, and sets the exit status. */
export async function* salvageItems(input: Input, options: CommonOptions, keepsTags: boolean): Batches {
  for await (const entries of salvage(input, await parserFactoryFor(input, options, keepsTags), input.limits))
    yield itemsAmong(entries, input);
}

/** The items of a log, and then those that are added to it. It ends only at a fault. */
export async function* followItems(input: Input, options: CommonOptions, keepsTags: boolean): Batches {
  const { name, format, limits, flags } = input;
  const isLog = isJson(format) || format.startsWith("cbor");
  const factory = isLog ? await parserFactoryFor(input, options, keepsTags) : undefined;
  if (factory === undefined || factory.format === "msgpack")
    throw new CommandError(2, `--follow reads NDJSON and CBOR, and ${name} is ${format}`);
  // The input was opened only for its format, and would keep the file's space in use after a rotation.
  await input.close();
  for await (const batch of followLog({ ...factory, path: name, limits, salvages: flags.salvage === true })) {
    const entries = batch.map((entry) => (entry instanceof DamagedRange ? entry : entry.value));
    yield itemsAmong(entries, input);
  }
}

function itemsAmong(entries: unknown[], input: Input): Item[] {
  for (const { offset, length, error } of entries.filter((entry) => entry instanceof DamagedRange)) {
    input.endProgress();
    note(`${input.name}: skipped ${length} ${length === 1 ? "byte" : "bytes"} at offset ${offset}: ${reasonOf(error)}`);
    process.exitCode = 1;
  }
  const items = entries.filter((entry) => !(entry instanceof DamagedRange));
  return input.format === "msgpack" ? items.map((value) => ({ value })) : (items as Item[]);
}

async function parserFactoryFor(input: Input, options: CommonOptions, keepsTags: boolean): Promise<ParserFactory> {
  const { format } = input;
  if (isJson(format)) {
    const { JsonItemParser, jsonFor } = await import("./json.ts");
    const json = jsonFor(input, options).with({ codePage: input.flags.codePage });
    return { format: "json", newParser: () => new JsonItemParser(json) };
  }
  if (format === "msgpack") {
    const { incremental } = await import("@freezethaw/msgpack");
    const all = { ...options, ...leniencyOf(input.flags) };
    return { format, newParser: () => incremental(all), options: all };
  }
  if (!format.startsWith("cbor"))
    throw new CommandError(2, `--salvage reads NDJSON, CBOR and MessagePack, and ${input.name} is ${format}`);
  const { cborItemParser } = await import("./cbor.ts");
  return { format: "cbor", newParser: () => cborItemParser(input, options, keepsTags) };
}
