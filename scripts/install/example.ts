import assert from "node:assert/strict";
import { cpSync, readdirSync } from "node:fs";
import { join, relative } from "node:path";
import { project, root, run, scratch } from "./projects.ts";

const GENERATED = /\b(dist|node_modules)\b/;

/** Starts a project from a copy of the example, by the steps in the example's README. */
export function runExample(tarball: string): void {
  // The package has the example only to be read. Its manifests stay out, since linters take them for the package's own.
  const shipped = join(project("with-example", tarball), "node_modules/freezethaw/examples/services");
  const files = readdirSync(shipped, { recursive: true, encoding: "utf8" });
  assert.deepEqual(
    files.filter((path) => GENERATED.test(path)),
    [],
  );

  const folder = join(scratch, "shop");
  const filter = (path: string): boolean => !GENERATED.test(relative(root, path));
  cpSync(join(root, "examples/services"), folder, { recursive: true, filter });
  run(folder, "npm", "install", "--no-audit", "--no-fund", tarball);
  assert.match(run(folder, "npm", "start"), /The totals agree/);
  assert.match(run(folder, "env", "CI=1", "npm", "test"), /pass 1/);
}
