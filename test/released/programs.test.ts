import { execFileSync } from "node:child_process";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { entriesOf, RELEASES } from "../../scripts/support/releases.ts";
import { checkExample, examplesOf, pagesOf, project } from "../support/examples.ts";
import { built, ROOT } from "../support/processes.ts";

// A program that was written against a release keeps working.

/** The names of a class's methods and accessors, inherited ones included. A mere function has none. */
function membersOf(type) {
  const names = [];
  for (let link = type.prototype; link && link !== Object.prototype; link = Object.getPrototypeOf(link)) {
    names.push(...Object.getOwnPropertyNames(link));
  }
  return names.filter((name) => name !== "constructor");
}

const flagsOf = (checkout) =>
  execFileSync(process.execPath, [join(checkout, "dist/bin.js"), "--help"], { encoding: "utf8" }).match(
    /(?<=\s)--?[a-z][a-z-]*|(?<=^ {2})[a-z]+(?= [[<])/gm,
  );

describe.each(RELEASES)("of $version", ({ checkout }) => {
  it.each(entriesOf(checkout))("%s has every export, with its methods", (entry) => {
    const [then, now] = [built(entry, checkout), built(entry)];
    for (const [name, value] of Object.entries(then)) {
      expect(typeof now[name], name).toBe(typeof value);
      if (typeof value === "function") expect(membersOf(now[name])).toEqual(expect.arrayContaining(membersOf(value)));
    }
  });

  it.each(["Cbor", "Json", "Msgpack"])("%s has every option, with its default", (name) => {
    const [then, now] = [checkout, ROOT].map((root) => new (built(name.toLowerCase(), root)[name])().options);
    expect(now).toMatchObject(then);
  });

  it("the command has every flag and subcommand", () => {
    expect(flagsOf(checkout)).toContain("inspect");
    expect(flagsOf(ROOT)).toEqual(expect.arrayContaining(flagsOf(checkout)));
  });

  describe.each(pagesOf(checkout).filter((page) => examplesOf(checkout, page).length > 0))("%s", (page) => {
    it.each(examplesOf(checkout, page))("has a block of %s that still does what it says (%#)", checkExample);
  });

  it("the example of a migration prints the same", () => {
    const folder = project();
    cpSync(join(checkout, "examples/migration.js"), join(folder, "migration.mjs"));
    const [then, now] = [join(checkout, "examples/migration.js"), join(folder, "migration.mjs")].map((file) =>
      execFileSync(process.execPath, [file], { encoding: "utf8" }),
    );
    expect(now).toBe(then);
  });
});
