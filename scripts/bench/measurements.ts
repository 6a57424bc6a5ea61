import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import * as ecb from "freezethaw/ecb";
import { BUNDLES, sizesOf } from "../support/bundles.ts";
import { table } from "../support/cli.ts";

/** The output of a script beside this one, run in a fresh process. */
function output(script: string, nodeFlags: string[], ...args: string[]): string {
  const path = fileURLToPath(new URL(script, import.meta.url));
  return execFileSync(process.execPath, [...nodeFlags, path, ...args], { encoding: "utf8" }).trim();
}

function allocations(): string {
  const names = Object.keys(ecb).filter((name) => /^[a-z]/.test(name) && !/64|128/.test(name));
  const allocating = names.flatMap((name) => {
    const bytes = Number(output("allocations.js", ["--min-semi-space-size=128"], name));
    return bytes < 0.1 ? [] : [`${name}: ${bytes.toFixed(1)} bytes a call`];
  });
  const summary = `${names.length - allocating.length} of the ${names.length} functions of up to 32 bits allocate nothing.`;
  return ["== Allocations in ecb ==\n", summary, ...allocating].join("\n");
}

function builder(): string {
  return `== JsonBuilder ==\n\n${["plain", "pretty", "compressed"].map((form) => output("builder.js", [], form)).join("\n")}`;
}

function peak(): string {
  const folder = mkdtempSync(join(tmpdir(), "freezethaw-bench-"));
  try {
    const rows = ["cbor", "json", "msgpack"].map((format) => [
      format,
      ...["encode", "decode"].map(
        (operation) => `${output("peak.js", [], format, operation, join(folder, format))} MB`,
      ),
    ]);
    return `== Peak memory, on 700,000 small rows ==\n\n${table([["", "encode", "decode"], ...rows])}`;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function bundle(): string {
  const rows = BUNDLES.map(({ name, source, limit }) => {
    const { minified, gzipped } = sizesOf(source);
    return `${name}: ${minified} bytes minified, and ${gzipped} with gzip, of at most ${limit}`;
  });
  const others = ["json", "msgpack"].map((format) => {
    const { minified, gzipped } = sizesOf(`export { decode, encode } from "freezethaw/${format}";`);
    return `${format}'s encode and decode: ${minified} bytes minified, and ${gzipped} with gzip`;
  });
  return `== Bundles ==\n\n${[...rows, ...others].join("\n")}`;
}

/** What is measured against a fixed target rather than a peer, by the name that `--only` takes. */
export const MEASUREMENTS: Readonly<Record<string, () => string>> = {
  allocations,
  builder,
  bundle,
  peak,
  imports: () => output("imports.js", []),
  scaling: () => output("scaling.js", ["--expose-gc"]),
  command: () => output("command.js", []),
  calls: () => output("ipc/calls.js", []),
  logs: () => output("logs/main.js", []),
  positions: () => output("logs/positions.js", []),
  ipc: () => output("ipc/main.js", []),
  binary: () => output("ipc/binary.js", []),
};
