// Runs the quick suite, and every test of logs and of calls, on the other versions of Node that people run.
// npm run test:nodes -- [versions] runs only on those that are named.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { delimiter, dirname } from "node:path";
import { installNode } from "./nodes.ts";
import { cleanEnv, root } from "./projects.ts";

/** In 24.12, `rmSync` skips a dangling link. Later releases of 24 do not, so they would hide that fault. */
const VERSIONS = ["22", "24.12", "26"];

/** Vitest's arguments for each run. The stress tests that are left out are those of the codecs alone. */
const SUITES = [
  ["--project", "unit", "--tags-filter=!slow"],
  [
    "--project",
    "unit",
    "--tags-filter=slow",
    "packages/store",
    "packages/ipc",
    "packages/cli/test/logs",
    "packages/json",
  ],
  ["--project", "unit", "test/project/example", "--testNamePattern", "totals that agree|sample test"],
  ["--project", "released", "calls", "data", "restarts"],
  ["--project", "interop", "nats", "tls"],
  ["--project", "stress", "--exclude", "**/{hostile,json-limits}.test.ts"],
];

function runSuites(version: string): void {
  const node = installNode(version);
  // A child that is started by name, or through `#!/usr/bin/env node`, must get this Node too.
  const env = { ...cleanEnv, PATH: dirname(node) + delimiter + cleanEnv.PATH };
  const found = execFileSync("env", ["node", "--version"], { env, encoding: "utf8" }).trim();
  assert.ok(found.startsWith(`v${version}.`), `Expected Node ${version} on PATH, but found ${found}`);
  for (const suite of SUITES) {
    console.log(`Node ${found}: vitest run ${suite.join(" ")}`);
    execFileSync(node, ["node_modules/vitest/vitest.mjs", "run", ...suite], { cwd: root, env, stdio: "inherit" });
  }
}

const named = process.argv.slice(2);
for (const version of named.length > 0 ? named : VERSIONS) runSuites(version);
