import assert from "node:assert/strict";
import { cpSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { project, run, scratch } from "./projects.ts";

/** Starts a project from the example as the package ships it, by the steps in the example's README. */
export function runExample(tarball: string): void {
  const shipped = join(project("with-example", tarball), "node_modules/freezethaw/examples/services");
  const files = readdirSync(shipped, { recursive: true, encoding: "utf8" });
  assert.deepEqual(
    files.filter((path) => /\b(dist|node_modules)\b/.test(path)),
    [],
  );

  const folder = join(scratch, "shop");
  cpSync(shipped, folder, { recursive: true });
  run(folder, "npm", "install", "--no-audit", "--no-fund", tarball);
  assert.match(run(folder, "npm", "start"), /The totals agree/);
  assert.match(run(folder, "env", "CI=1", "npm", "test"), /pass 1/);
}
