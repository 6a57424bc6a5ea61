import { readUtf8 } from "@freezethaw/codec-kit/text";
import { parseChunks } from "@freezethaw/store/toolkit";
import type { CommonOptions } from "@freezethaw/types-serialiser";
import { leniencyOf, limitsOf, noteUnusedFlags } from "../flags.ts";
import { isCbor, isJson } from "../formats.ts";
import type { Batches, Input } from "./input.ts";

/** The items of the input. With `keepsTags`, CBOR's dates, URIs and typed arrays stay tags. Readers load on demand. */
export async function* readItems(input: Input, keepsTags = false): Batches {
  const { format, flags } = input;
  // As ERROR, an undefined value is never dropped without a word.
  const options: CommonOptions = { ...limitsOf(flags), unknownClass: "keep", singletons: true };
  if (!isCbor(format) && format !== "msgpack")
    noteUnusedFlags(flags, isJson(format) ? ["invalidText"] : ["invalidText", "duplicateKeys"], `${format} input`);
  if (flags.follow) yield* (await import("./records.ts")).followItems(input, options, keepsTags);
  else if (flags.salvage) yield* (await import("./records.ts")).salvageItems(input, options, keepsTags);
  else if (isJson(format)) yield* (await import("./json.ts")).readJson(input, options);
  else if (isCbor(format)) yield* (await import("./cbor.ts")).readCbor(input, options, keepsTags);
  else if (format === "yaml") yield* (await import("../yaml/read.ts")).readYaml(input, options);
  else if (format === "msgpack") {
    const parser = (await import("@freezethaw/msgpack")).incremental({ ...options, ...leniencyOf(flags) });
    yield* parseChunks(input, (chunk) => parser.push(chunk).map((value) => ({ value })));
    parser.end();
  } else if (format === "none") yield [{ value: null }];
  else if (flags.codePage) yield [{ value: await (await import("./text.ts")).parsingText(input, (text) => text) }];
  else {
    const bytes = await input.whole();
    yield [{ value: readUtf8(bytes) ?? bytes.toString("latin1") }];
  }
}
