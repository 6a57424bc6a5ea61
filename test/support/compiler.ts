import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { COMPILER } from "../../scripts/support/releases.ts";
import { ROOT } from "./processes.ts";

export const CLEAN = { status: 0, stdout: "" };

/** What the compiler finds wrong with these programs. */
export function compile(folder, programs) {
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
  const files = programs.map((_, i) => `program${i}.ts`);
  for (const [i, file] of files.entries()) writeFileSync(join(folder, file), programs[i]);
  const flags = "--strict --noEmit --skipLibCheck --module nodenext --target es2023 --types node".split(" ");
  const args = [COMPILER, ...flags, "--typeRoots", join(ROOT, "node_modules/@types"), ...files];
  const { status, stdout } = spawnSync(process.execPath, args, { cwd: folder, encoding: "utf8" });
  return { status, stdout };
}
