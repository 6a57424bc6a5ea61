import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { copyProgram, run } from "./projects.ts";

/** A program with its first arguments. */
export type Command = readonly [string, ...string[]];

/** Makes `require` take the CommonJS files, as it does in any loader that cannot read ES modules. */
const COMMONJS_ONLY = "--no-experimental-require-module";

/** Does the main job in a project by `import`, by `require`, and from the CommonJS files. */
export function useLibrary(folder: string, node: Command = [process.execPath], scope: string = "freezethaw"): void {
  const ending = (load: string): string =>
    `job((subpath) => ${load}("${scope}/" + subpath)).then(() => console.log("done"));`;
  copyProgram(folder, "job.cjs");
  writeFileSync(join(folder, "imports.mjs"), `import job from "./job.cjs"; ${ending("import")}`);
  writeFileSync(join(folder, "requires.cjs"), `const job = require("./job.cjs"); ${ending("require")}`);
  for (const args of [["imports.mjs"], ["requires.cjs"], [COMMONJS_ONLY, "requires.cjs"]]) {
    assert.match(run(folder, ...node, ...args), /^done$/m);
  }
}

/** Has the installed command convert a file through every format, so that it loads each of its dependencies. */
export function useCommand(folder: string, exec: Command): void {
  const files = ["data.json", "data.cbor", "data.msgpack", "data.yaml"];
  writeFileSync(join(folder, "data.json"), "[1.5]");
  for (const [i, to] of files.slice(1).entries()) run(folder, ...exec, "freezethaw", files[i]!, "-o", to);
  assert.equal(readFileSync(join(folder, "data.yaml"), "utf8"), "---\n- 1.5\n");
  assert.match(run(folder, ...exec, "freezethaw", "--version"), /^\d+\.\d+\.\d+$/m);
}
