import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { describe, expect, it } from "vitest";
import { REGISTRATIONS } from "../../scripts/install/registrations.ts";
import { entriesOf, RELEASES } from "../../scripts/support/releases.ts";
import { CLEAN, compile } from "../support/compiler.ts";
import { examplesOf, pagesOf, project } from "../support/examples.ts";
import { newFolder, ROOT } from "../support/processes.ts";

// A program that compiled against a release still compiles.

/** Members that no program can name. They would make the classes of two copies unlike. */
const HIDDEN = /^ +(?:#private|private |protected |(?:readonly |get )?\[[A-Z_]+\])(?:[^;{]|\{[^}]*\})*;/gm;

/** The classes whose instances a program passes in. Those are today's, so each earlier class is compared on its own. */
const PASSED_IN = { Registry: "types-serialiser/registry", Json: "json/json", Channel: "ipc/channel" };

/** Copies the packages' declarations to `folder`, where they import one another by path. */
function copyDeclarations(checkout, folder, edit) {
  const packages = join(checkout, "packages");
  for (const name of readdirSync(packages)) {
    const dist = join(packages, name, checkout === ROOT ? "build" : "dist");
    for (const path of readdirSync(dist, { recursive: true }).filter((file) => file.endsWith(".d.ts"))) {
      const target = join(folder, name, path);
      const text = readFileSync(join(dist, path), "utf8")
        .replace(HIDDEN, "")
        .replace(/"@freezethaw\/([^"]+)"/g, (_, to) => `"./${relative(dirname(target), join(folder, to))}/index.js"`);
      mkdirSync(dirname(target), { recursive: true });
      writeFileSync(target, edit(text));
    }
  }
}

/** Compiles, for each entry, the lines that `check` gives for its exports, as `then` and as `now`. */
function compare(checkout, edit, check) {
  const folder = newFolder();
  copyDeclarations(checkout, join(folder, "then"), edit);
  copyDeclarations(ROOT, join(folder, "now"), edit);
  for (const [name, path] of Object.entries(PASSED_IN)) {
    const file = join(folder, "then", `${path}.d.ts`);
    const todays = `import { ${name} } from "../../now/${dirname(path)}/index.js"; export { ${name} };`;
    writeFileSync(
      file,
      readFileSync(file, "utf8").replace(`export declare class ${name}`, `${todays} export declare class Earlier`),
    );
  }
  const programs = entriesOf(checkout).map((entry) => {
    const index = readFileSync(join(folder, "then", entry, "index.d.ts"), "utf8");
    const names = [...index.matchAll(/export (?:type )?\{(.*?)\}/gs)].flatMap(([, list]) =>
      list.match(/\w+(?=,|\s*$)/g),
    );
    const imports = ["then", "now"].map((copy) => `import * as ${copy} from "./${copy}/${entry}/index.js";`);
    return [...imports, ...check(names, `./now/${entry}/index.js`)].join("\n");
  });
  return compile(folder, programs);
}

describe.each(RELEASES)("of $commit", ({ checkout }) => {
  it("every type is exported, and every options object is accepted", () => {
    const isInput = (name) => /(Options|Address|Limits|Input|Transport|Form|Code|Model)$/.test(name);
    const check = (names, now) => [
      `import type { ${names} } from "${now}";`,
      ...names.filter(isInput).map((name) => `(given: then.${name}): now.${name} => given;`),
    ];
    expect(compare(checkout, (text) => text, check)).toEqual(CLEAN);
  });

  it("every function and class fits its type", () => {
    const widen = (text) =>
      text
        // An error's codes and the options that a codec shows may gain members.
        .replace(/"[^"\n]*"(?: \| "[^"\n]*")+/g, "string")
        .replace(/^ +(?:abstract )?readonly options:.*\n/gm, "")
        // The compiler can compare neither two copies' symbols, nor their mapped types until they are applied.
        .replaceAll("typeof KEY", "symbol")
        .replaceAll(": Remote<Functions>", ": Remote<{ add(a: number, b?: number): Date; ping(): Promise<void> }>");
    const check = (names) => [
      "export const fits: typeof then = now;",
      ...names
        .filter((name) => name in PASSED_IN)
        .map((name) => `export const ${name}: typeof import("./then/${PASSED_IN[name]}.js").Earlier = now.${name};`),
    ];
    expect(compare(checkout, widen, check)).toEqual(CLEAN);
  });

  it("every way to register a class that it compiled still compiles", () => {
    for (const root of [checkout, ROOT]) {
      const folder = newFolder();
      mkdirSync(join(folder, "node_modules"));
      symlinkSync(root, join(folder, "node_modules/freezethaw"));
      expect(compile(folder, [REGISTRATIONS])).toEqual(CLEAN);
    }
  });

  it("its typed programs compile, and its type errors are still errors", async () => {
    const { TYPED_PROGRAM } = await import(join(checkout, "scripts/install/consumer.ts"));
    const examples = pagesOf(checkout).flatMap((page) => examplesOf(checkout, page));
    const typed = examples.filter(([language]) => language === "ts").map(([, source]) => source);
    expect(compile(project(), [TYPED_PROGRAM, ...typed])).toEqual(CLEAN);
  });
});
