import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { newFolder, ROOT } from "../../../test/support/processes.ts";

export const BIN = join(ROOT, "dist/bin.js");

/** Runs the real executable. */
export function run(args, input = "") {
  const { status, stdout, stderr } = spawnSync(process.execPath, [BIN, ...args], { input, maxBuffer: 1 << 28 });
  return { status, bytes: stdout, out: String(stdout), err: String(stderr) };
}

export function fileWith(name, content) {
  const path = join(newFolder(), name);
  writeFileSync(path, content);
  return path;
}
