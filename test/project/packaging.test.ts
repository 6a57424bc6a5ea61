import { execFileSync, spawnSync } from "node:child_process";
import { readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join, posix } from "node:path";
import { describe, expect, it } from "vitest";
import { compact } from "../../scripts/bundle/compact.ts";
import { minifyWithinLines } from "../../scripts/bundle/minify.ts";
import { underOneMap } from "../../scripts/bundle/source-map.ts";
import { CLEAN, compile } from "../support/compiler.ts";
import { newFolder, nodeArguments, ROOT } from "../support/processes.ts";
import { SLOW } from "../support/slow.ts";

const MAX_UNPACKED_SIZE = 3_500_000;
/** Makes `require` take the CommonJS files. */
const COMMONJS_ONLY = "--no-experimental-require-module";

const read = (...path) => readFileSync(join(ROOT, ...path), "utf8");
const WORKSPACES = readdirSync(join(ROOT, "packages")).map((name) => `packages/${name}`);
const SPECIFIERS = WORKSPACES.flatMap((folder) => {
  const { name, exports } = JSON.parse(read(folder, "package.json"));
  return Object.keys(exports).flatMap((subpath) => (subpath.endsWith(".json") ? [] : posix.join(name, subpath)));
});

function node(...args) {
  return spawnSync(process.execPath, args, { cwd: ROOT, encoding: "utf8" });
}

function packed(folder) {
  const args = ["pack", "--dry-run", "--ignore-scripts", "--json"];
  return JSON.parse(execFileSync("npm", args, { cwd: join(ROOT, folder), encoding: "utf8", stdio: "pipe" }))[0];
}

describe("inside the checkout, every workspace", () => {
  const program = (load) => `(async () => {
    for (const specifier of ${JSON.stringify(SPECIFIERS)}) if (Object.keys(await ${load}(specifier)).length === 0) throw specifier;
    const [{ Frozen }, { decode, encode }] = [await ${load}("@freezethaw/types-serialiser"), await ${load}("@freezethaw/cbor")];
    console.log(decode(encode(new Frozen("A")), { unknownClass: "keep" }).constructor === Frozen);
  })()`;

  it.each([
    ["import", nodeArguments(program("import"))],
    ["require", ["--eval", program("require")]],
    ["require, from the CommonJS files", [COMMONJS_ONLY, "--eval", program("require")]],
  ])("loads by %s, with one copy of each class", (_how, args) => {
    expect(node(...args)).toMatchObject({ status: 0, stdout: "true\n" });
  });

  it("has its types", SLOW, () => {
    const folder = newFolder();
    symlinkSync(join(ROOT, "node_modules"), join(folder, "node_modules"));
    const program = `${SPECIFIERS.map((specifier, i) => `export * as entry${i} from "${specifier}";`).join("\n")}
      import { encode } from "@freezethaw/cbor";
      // @ts-expect-error
      export const text: string = encode(1);`;
    expect(compile(folder, [program])).toEqual(CLEAN);
  });
});

it("unpacks to at most 3.5 MB", SLOW, () => {
  expect(packed(".").unpackedSize).toBeLessThanOrEqual(MAX_UNPACKED_SIZE);
});

it.each([".", "packages/cbor"])("%s ships each source once, in a map, with its lines in place", SLOW, (folder) => {
  const sources = packed(folder)
    .files.filter(({ path }) => path.endsWith(".map"))
    .flatMap(({ path }) => {
      const { sources, sourcesContent } = JSON.parse(read(folder, path));
      return sources.map((source, i) => [posix.join(path, "..", source), sourcesContent[i].split("\n")]);
    });
  expect(new Map(sources).size).toBe(sources.length);
  expect(sources.length).toBeGreaterThan(50);
  for (const [source, shipped] of sources) {
    const changed = read(folder, source)
      .split("\n")
      .filter((line, i) => line !== shipped[i]);
    expect(changed.filter((line) => !/^ *(\/\/|\/?\*)/.test(line))).toEqual([]);
  }
});

it.each([[[]], [[COMMONJS_ONLY]]])("with %j, a stack leads to the line of TypeScript", (flags) => {
  const { stderr } = node("--enable-source-maps", ...flags, "--eval", 'require("freezethaw/json").parse(1)');
  const [, file, line] = /at parseWith \((.*\.ts):(\d+)/.exec(stderr);
  expect(readFileSync(file, "utf8").split("\n")[line - 1]).toContain(
    'throw new CodecError("UNSUPPORTED", "parse takes',
  );
});

it("drops comments from shipped code, but no annotation and no text", () => {
  const template = "`\n    // text\n        \n    /* too */\n`";
  const code = `/**\n * Gone.\n */\nif (a) {\n    // Gone.\n    /* @__PURE__ */ f(${template}, 1 /* Kept */);\n}\n`;
  expect(
    compact(code, "")
      .map(({ text }) => text)
      .join("\n"),
  ).toBe(`if (a) {\n\t/* @__PURE__ */ f(${template}, 1 /* Kept */);\n}\n`);
});

it("refuses one map for forms whose lines differ", () => {
  const lines = (...origins) => origins.map((line) => ({ text: "x", origin: line && [0, line] }));
  expect(underOneMap("a", [lines(1, 2), lines(undefined, 1, 2)]).codes).toEqual(["\nx\nx", "x\nx\nx"]);
  expect(() => underOneMap("a", [lines(1, 2), lines(1, undefined, 2)])).toThrow("do not match line for line");
});

it("minifies CommonJS without moving a token to another line, or renaming a class", () => {
  const script =
    "\nfunction make(first) {\n\tconst text = `a\n  b`;\n\n\treturn class Inner { x = first + text; };\n}\n";
  expect(minifyWithinLines("a.cjs", script)).toMatch(
    /^\nfunction make\(.\)\{\nconst .=`a\n {2}b`;\n\nreturn class Inner\{/,
  );
  expect(() => minifyWithinLines("a.cjs", "function f() { return (\n1); }")).toThrow("A line break alters a.cjs");
});
