import { createRequire } from "node:module";
import { Command, CommanderError, InvalidArgumentError, Option } from "commander";
import type { Flags } from "./flags.ts";
import { FORMATS } from "./formats.ts";
import { escapeControls } from "./terminal.ts";

const EXAMPLES = `
Formats:
  json, json-utf-8, json-pretty, json-utf-16le, json-utf-16be, json-utf-32le,
  json-utf-32be, ndjson, cbor, cbor-packed, cbor-seq, msgpack, yaml, string, none,
  and CBOR as text: diag, hex, base64

Examples:
  freezethaw data.cbor                        show it as JSON
  freezethaw data.json -o data.cbor.gz        convert it
  freezethaw -t none data.json                only check it
  freezethaw -t cbor-seq <log.ndjson >log.cbors
  freezethaw --salvage log.cbor -o new.cbor   copy what can be read
  freezethaw --follow log.cbor                watch a log
  freezethaw --bytes text from-perl.cbor
  echo 'a1 61 61 01' | freezethaw inspect
  freezethaw get /users/0/name data.msgpack

Exit status: 0 for success, 1 for bad data, 2 for bad usage.`;

const UNITS = ["", "k", "m", "g"];

/** A whole number, which may end in K, M or G for a power of 1024. */
function count(text: string): number {
  const [, digits, unit = ""] = /^(\d+)([kmg]?)$/i.exec(text) ?? [];
  if (digits === undefined) throw new InvalidArgumentError("Expected a whole number, such as 100 or 64M.");
  return Number(digits) * 1024 ** UNITS.indexOf(unit.toLowerCase());
}

function formatOption(flags: string, description: string): Option {
  return new Option(flags, description).argParser((name) => {
    if ((FORMATS as readonly string[]).includes(name)) return name;
    throw new InvalidArgumentError(`The formats are ${FORMATS.join(", ")}.`);
  });
}

function program(): Command {
  const { version } = createRequire(import.meta.url)("../package.json") as { version: string };
  const file = ["[file]", "the input, which may be gzip (default: standard input)"] as const;
  const root = new Command("freezethaw")
    .description("Converts, checks and inspects CBOR, JSON and MessagePack.")
    .version(version)
    .exitOverride()
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({
      outputError: (text, write) =>
        write(
          `freezethaw: ${escapeControls(
            text
              .replace(/^error: /, "")
              .trim()
              .replaceAll("\n", " "),
          )}\n`,
        ),
    })
    .addOption(formatOption("-f, --from <format>", "the input's format (default: by extension or content)"))
    .addOption(formatOption("-t, --to <format>", "the output's format (default: by extension, or json-pretty)"))
    .option("-o, --output <file>", "write this file atomically; it may be the input")
    .option("-v, --verbose", "report the formats and the sizes")
    .option("--preserve-types", "convert without loss, or refuse")
    .option("--salvage", "read past damage in a sequence, and report each stretch")
    .option("--follow", "print a log's records, and then each new one as it arrives")
    .addOption(
      new Option("--bytes <form>", "how to show byte strings; text is Latin-1").choices(["base64url", "hex", "text"]),
    )
    .addOption(
      new Option("--invalid-text <as>", "how to read CBOR or MessagePack text that is not UTF-8").choices([
        "error",
        "replace",
        "bytes",
      ]),
    )
    .addOption(new Option("--duplicate-keys <as>", "how to read a repeated key").choices(["error", "last"]))
    .option("--canonical", "sort keys, and write CBOR's deterministic form")
    .option("--relaxed", "read JSON with comments and trailing commas")
    .option("--code-page <name>", "read text in a legacy encoding, such as windows-1252")
    .option("--ascii", "escape all other characters in JSON")
    .option("--indent <spaces>", "indent JSON or YAML by this much", count)
    .option("--max-depth <levels>", "the deepest nesting (default: 512)", count)
    .option("--max-size <bytes>", "the largest item (default: 256M)", count)
    .option("--max-items <count>", "the most values in an item (default: 16M)", count)
    .addHelpText("after", EXAMPLES);
  const flags = (): Flags => root.opts();
  // Each command is loaded when it runs.
  root.argument(...file).action(async (name) => (await import("./commands/convert.ts")).convert(name, flags()));
  root
    .command("inspect")
    .description("show the bytes as annotated hex, up to any fault")
    .argument(...file)
    .action(async (name) => (await import("./commands/inspect.ts")).inspect(name, flags()));
  root
    .command("stats")
    .description("show where the bytes go, and the size in each format")
    .argument(...file)
    .action(async (name) => (await import("./commands/stats.ts")).stats(name, flags()));
  root
    .command("get")
    .description("print the value at a JSON Pointer")
    .argument("<pointer>", "such as /users/0/name")
    .argument(...file)
    .action(async (pointer, name) => (await import("./commands/get.ts")).get(pointer, name, flags()));
  return root;
}

/** Runs the command with this process's arguments and streams, and sets its exit code. */
export async function main(): Promise<void> {
  // Each write reports its own failure. Without a listener, the error event would end the process.
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});
  try {
    await program().parseAsync();
  } catch (error) {
    process.exitCode =
      error instanceof CommanderError ? error.exitCode && 2 : (await import("./errors.ts")).report(error);
  }
}
