import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { copyProgram, project, run } from "./projects.ts";

const TYPED_TEST = `
  import { Registry } from "freezethaw";
  import { decode, encode } from "freezethaw/cbor";
  class Cat { name = "Tom"; }
  it("carries an instance", () => {
    const classes = new Registry().register(Cat, { fields: true });
    expect(decode(encode([new Cat()], { classes }), { classes })).toStrictEqual([new Cat()]);
  });`;

function runJest(folder: string, ...args: string[]): void {
  assert.match(run(folder, "npx", "--no", "--", "jest", "--no-cache", ...args), /^Tests: +(\d+) passed, \1 total$/m);
}

export function underJest(tarball: string): void {
  const folder = project("jest", tarball, "jest@latest");
  copyProgram(folder, "job.cjs");
  copyProgram(folder, "in-jest.cjs", "freezethaw.test.js");
  runJest(folder);
}

/** Each change to a class, as `checkSamples` sees it in Jest's realm and under Node's own runner. */
export function samplesUnderRunners(tarball: string): void {
  const folder = project("samples", tarball, "jest@latest", "zod");
  copyProgram(folder, "changes.cjs");
  const program = (test: string): string => `
    delete process.env.CI;
    require("./changes.cjs")(${test}, { ...require("freezethaw"), ...require("freezethaw/testing"), ...require("zod") });`;
  writeFileSync(join(folder, "changes.test.js"), program("test"));
  writeFileSync(join(folder, "in-node.js"), program('require("node:test").test'));
  runJest(folder);
  assert.match(run(folder, process.execPath, "--test", "--test-reporter=tap", "in-node.js"), /^# pass \d\d$/m);
}

/** As NestJS sets a project up. */
export function underTsJest(tarball: string): void {
  const folder = project("ts-jest", tarball, "jest@latest", "ts-jest", "typescript@5", "@types/jest", "@types/node@20");
  const compilerOptions = {
    module: "commonjs",
    target: "es2021",
    strict: true,
    esModuleInterop: true,
    skipLibCheck: true,
  };
  writeFileSync(join(folder, "tsconfig.json"), JSON.stringify({ compilerOptions }));
  writeFileSync(join(folder, "cat.spec.ts"), TYPED_TEST);
  runJest(folder, "--preset", "ts-jest");
}
