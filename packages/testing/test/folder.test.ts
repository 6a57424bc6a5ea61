import { execFile } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { checkSamples } from "@freezethaw/testing";
import { Registry } from "@freezethaw/types-serialiser";
import { describe, expect, it, vi } from "vitest";
import { newFolder, nodeArguments, ROOT } from "../../../test/support/processes.ts";
import { SLOW } from "../../../test/support/slow.ts";
import { complaint, filesIn, folderWith, outsideCi } from "./support.ts";

outsideCi();

class Line {
  qty = 2;
  note = "a\r\n # b\u2028é\u202e";
}
const SAMPLES = { line: new Line() };
const named = (name = "Line", formerly) => ({
  classes: new Registry().register(Line, { name, formerly, fields: true }),
});

/** A folder with one form, whose text has been through `edit`. */
async function edited(edit) {
  const folder = await folderWith(SAMPLES, named());
  const [[file, text]] = Object.entries(filesIn(folder));
  writeFileSync(join(folder, file), edit(text));
  return { folder, file };
}

it("writes one file for a form, in a folder that it makes", async () => {
  const folder = join(newFolder(), "a", "b");
  await checkSamples(pathToFileURL(folder), SAMPLES, named());
  expect(filesIn(folder)).toMatchInlineSnapshot(`
    {
      "line-d8f738ceef6a.sample": "# Written by checkSamples of freezethaw/testing. Commit this file, and never edit it.
    {
      "sample": "line",
      "formats": [
        "CBOR",
        "JSON",
        "MSGPACK"
      ],
      "value": ("Line")[{
        "qty": 2,
        "note": "a\\r\\n # b\\u2028é\\u202e"
      }]
    }
    ",
    }
  `);
});

it("adds a new form beside the old, and nothing when a class goes back to the old", async () => {
  const folder = await folderWith(SAMPLES, named());
  const first = filesIn(folder);
  await checkSamples(folder, SAMPLES, named("Item", ["Line"]));
  await checkSamples(folder, SAMPLES, named("Line", ["Item"]));
  expect(readdirSync(folder)).toHaveLength(2);
  expect(filesIn(folder)).toMatchObject(first);
});

it("takes the same keys in another order for the same form", async () => {
  const shared = [1];
  const folder = await folderWith({ it: { a: shared, b: shared } });
  await checkSamples(folder, { it: { b: shared, a: shared } });
  expect(readdirSync(folder)).toHaveLength(1);
});

it("keeps the files of a removed sample", async () => {
  const folder = await folderWith({ ...SAMPLES, constructor: 1 }, named());
  await checkSamples(folder, SAMPLES, named());
  expect(readdirSync(folder)).toHaveLength(2);
});

describe("where CI is set", () => {
  it.each(["true", "1", "woodpecker"])("to %j, a new form is an error", async (value) => {
    const folder = await folderWith(SAMPLES, named());
    vi.stubEnv("CI", value);
    await checkSamples(folder, SAMPLES, named());
    expect(await complaint(folder, SAMPLES, named("Item", ["Line"]))).toMatch(/Sample "line".*CI.*commit/s);
    await expect(checkSamples(join(folder, "absent"), { a: 1 })).rejects.toThrow("CI");
    expect(existsSync(join(folder, "absent"))).toBe(false);
  });

  it.each(["", "false", "0"])("to %j, it counts as not set", async (value) => {
    vi.stubEnv("CI", value);
    expect(readdirSync(await folderWith({ a: 1 }))).toHaveLength(1);
  });
});

it("gives any name a safe file of its own", async () => {
  const names = [
    "a",
    "A",
    "../a",
    "a/",
    "a\\b",
    "CON",
    "nul.txt",
    "",
    ".",
    "é",
    "e\u0301",
    "注文",
    "a\nb\0",
    "\ud800",
    "-rf",
  ];
  const all = [...names, "__proto__", "x".repeat(300), "x".repeat(301)];
  const samples = Object.fromEntries(all.map((name, i) => [name, i]));
  const folder = await folderWith(samples);
  const files = readdirSync(folder);
  expect(files.filter((file) => /^[a-z\d_][a-z\d_-]{0,39}-[\da-f]{12}\.sample$/.test(file))).toHaveLength(all.length);
  await checkSamples(folder, samples);
  expect(readdirSync(folder)).toEqual(files);
  const shifted = Object.fromEntries(all.map((name, i) => [name, i + 1]));
  expect(await complaint(folder, shifted)).toContain(`found ${all.length} problems`);
});

it.each([
  ["CRLF", (text) => text.replaceAll("\n", "\r\n")],
  ["CR", (text) => text.replaceAll("\n", "\r")],
  ["no final newline", (text) => text.trimEnd()],
  ["more final newlines", (text) => `${text}\n\n`],
  ["tabs and trailing spaces", (text) => text.replace(/^ +/gm, "\t").replaceAll("\n", " \n")],
  ["a licence", (text) => `# Licence\n\n// MIT\n${text}`],
  ["a byte-order mark", (text) => `\ufeff${text}`],
  ["UTF-16LE", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
  ["UTF-16BE", (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16()],
])("takes a file with %s for the same form", async (_what, edit) => {
  const { folder } = await edited(edit);
  vi.stubEnv("CI", "true");
  await expect(checkSamples(folder, SAMPLES, named())).resolves.toBeUndefined();
});

it("is not fooled by a search and replace that reaches its files", async () => {
  const { folder, file } = await edited((text) => text.replace('"Line"', '"Item"'));
  expect(await complaint(folder, SAMPLES, named("Item"))).toContain(`${file}:\n  - The file has been edited`);
});

it.each([
  ["empty", () => ""],
  ["cut short", (text) => text.slice(0, -20)],
  ["in conflict", (text) => `<<<<<<< ours\n${text}=======\n>>>>>>> theirs\n`],
  ["other JSON", () => "[1]"],
  ["for no format", (text) => text.replace(/"(CBOR|JSON|MSGPACK)"/g, '"XML"')],
])("names a file that is %s", async (_what, edit) => {
  const { folder, file } = await edited(edit);
  expect(await complaint(folder, SAMPLES, named())).toMatch(new RegExp(`${file}:\n.*cannot be read.*\n.*Restore`));
});

it("checks a form that was written by hand", async () => {
  const folder = newFolder();
  writeFileSync(join(folder, "2019.sample"), '{"sample": "line", "formats": ["JSON"], "value": ("Line")[{"qty": 2}]}');
  expect(await complaint(folder, SAMPLES, named())).toMatch(/1 problem.*2019\.sample.*line\.note is missing/s);
});

it("leaves other files alone", async () => {
  const folder = newFolder();
  for (const name of ["README.md", "._a.sample", "a.sample.orig"]) writeFileSync(join(folder, name), "<");
  mkdirSync(join(folder, "more"));
  await checkSamples(folder, { a: 1 });
  expect(readdirSync(folder)).toHaveLength(5);
});

it("checks the forms of both branches after a merge", async () => {
  const [ours, theirs] = [await folderWith(SAMPLES, named()), await folderWith(SAMPLES, named())];
  expect(filesIn(ours)).toEqual(filesIn(theirs));
  await checkSamples(ours, SAMPLES, named("Ours", ["Line"]));
  await checkSamples(theirs, SAMPLES, named("Theirs", ["Line"]));
  cpSync(theirs, ours, { recursive: true });
  expect(readdirSync(ours)).toHaveLength(3);
  expect(await complaint(ours, SAMPLES, named("Ours", ["Line"]))).toContain('formerly: ["Theirs"]');
});

it("can be run by several processes at once", SLOW, async () => {
  const folder = join(newFolder(), "samples");
  const program = `import { checkSamples } from "freezethaw/testing";
    const samples = {};
    for (let i = 0; i < 10; i++) await checkSamples(process.argv[1], Object.assign(samples, { [i]: "x".repeat(50_000) }));`;
  const run = () => promisify(execFile)(process.execPath, [...nodeArguments(program), folder], { cwd: ROOT });
  await Promise.all([run(), run(), run(), run()]);
  expect(readdirSync(folder)).toHaveLength(10);
});
