import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { describe, expect, it } from "vitest";
import { REGISTRATIONS } from "../../scripts/install/registrations.ts";
import { UNTYPED_READS } from "../../scripts/install/typed-reads.ts";
import { compiledFolder, entriesOf, RELEASES } from "../../scripts/support/releases.ts";
import { CLEAN, compile } from "../support/compiler.ts";
import { examplesOf, pagesOf, project } from "../support/examples.ts";
import { newFolder, ROOT } from "../support/processes.ts";

// A program that compiled against a release still compiles.

/** Members that no program can name. They would make the classes of two copies unlike. */
const HIDDEN = /^ +(?:#private|private |protected |(?:readonly |get )?\[[A-Z_]+\])(?:[^;{]|\{[^}]*\})*;/gm;

/** The classes whose instances a program passes in. Those are today's, so each earlier class is compared on its own. */
const PASSED_IN = ["Registry", "Json", "Channel"];

/** Copies the packages' declarations to `folder`, where they import one another by path. */
function copyDeclarations(checkout, folder, edit) {
  for (const name of readdirSync(join(checkout, "packages"))) {
    const dist = compiledFolder(checkout, name);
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

/** Makes a module export the class `name` of `replacement`, and its own class as `Earlier`. */
function replaceClass(module, name, replacement) {
  const [text, declaration] = [readFileSync(`${module}.d.ts`, "utf8"), `export declare class ${name}`];
  expect(text).toContain(declaration);
  const todays = `import { ${name} } from ${JSON.stringify(replacement)}; export { ${name} };`;
  writeFileSync(`${module}.d.ts`, text.replace(declaration, `${todays} export declare class Earlier`));
}

/** Compiles, for each entry, the lines that `check` gives for its exports, as `then` and as `now`. */
function compare(checkout, edit, check) {
  const folder = newFolder();
  copyDeclarations(checkout, join(folder, "then"), edit);
  copyDeclarations(ROOT, join(folder, "now"), edit);
  const programs = entriesOf(checkout).map((entry) => {
    const index = readFileSync(join(folder, "then", entry, "index.d.ts"), "utf8");
    const exported = [...index.matchAll(/export (?:type )?\{([^}]*)\} from "(.*)\.[jt]s"/g)].flatMap(([, list, from]) =>
      list.match(/\w+(?=,|\s*$)/g).map((name) => ({ name, module: join(folder, "then", entry, from) })),
    );
    const passedIn = exported.filter(({ name }) => PASSED_IN.includes(name));
    for (const { name, module } of passedIn) replaceClass(module, name, join(folder, "now", entry, "index.js"));
    const names = exported.map(({ name }) => name);
    const imports = ["then", "now"].map((copy) => `import * as ${copy} from "./${copy}/${entry}/index.js";`);
    return [...imports, ...check({ names, passedIn, now: `./now/${entry}/index.js` })].join("\n");
  });
  return compile(folder, programs);
}

describe.each(RELEASES)("of $version", ({ checkout }) => {
  it("every type is exported, and every options object is accepted", () => {
    const isInput = (name) =>
      /^[A-Z]/.test(name) && /(Options|Address|Limits|Input|Transport|Form|Code|Model)$/.test(name);
    const check = ({ names, now }) => [
      `import type { ${names} } from "${now}";`,
      ...names.filter(isInput).map((name) => `(given: then.${name}): now.${name} => given;`),
    ];
    // An option's function is given today's errors, whose codes may have gained members.
    const codes = /type CodecErrorCode = [^;]+;/;
    const [todays] = codes.exec(
      readFileSync(join(compiledFolder(ROOT, "types-serialiser"), "codec-error.d.ts"), "utf8"),
    );
    const withTodaysCodes = (text) =>
      text.replace(codes, (earlier) => {
        for (const code of earlier.match(/"\w+"/g)) expect(todays).toContain(code);
        return todays;
      });
    expect(compare(checkout, withTodaysCodes, check)).toEqual(CLEAN);
  });

  it("every function and class fits its type", () => {
    const widen = (text) =>
      text
        // An error's codes and the options that a codec shows may gain members. The keys of a `Pick` stay.
        .replace(/(Pick<\w+, )?"[^"\n]*"(?: \| "[^"\n]*")+/g, (union, pick) => (pick ? union : "string"))
        .replace(/^ +(?:abstract )?readonly options:.*\n/gm, "")
        // The compiler can compare neither two copies' symbols, nor their mapped types until they are applied.
        .replaceAll("typeof KEY", "symbol")
        .replaceAll('Side<Schemas, "', 'Side<[Schema<number, string>, Schema<Date, Date | undefined>], "')
        .replaceAll(": Remote<Functions>", ": Remote<{ add(a: number, b?: number): Date; ping(): Promise<void> }>");
    const check = ({ passedIn }) => [
      "export const fits: typeof then = now;",
      ...passedIn.map(
        ({ name, module }) =>
          `export const ${name}: typeof import(${JSON.stringify(`${module}.js`)}).Earlier = now.${name};`,
      ),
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

  it("its reads are as untyped as they were", () => {
    expect(compile(project(), [UNTYPED_READS])).toEqual(CLEAN);
  });

  it("its typed programs compile, and its type errors are still errors", async () => {
    const { TYPED_PROGRAM } = await import(join(checkout, "scripts/install/consumer.ts"));
    const examples = pagesOf(checkout).flatMap((page) => examplesOf(checkout, page));
    const typed = examples.filter(([language]) => language === "ts").map(([, source]) => source);
    expect(compile(project(), [TYPED_PROGRAM, ...typed])).toEqual(CLEAN);
  });
});
