import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { transformSync } from "esbuild";
import { expect } from "vitest";
import { newFolder, ROOT } from "./processes.ts";

const LIBRARIES =
  "@msgpack @opentelemetry arktype axios bson dayjs decimal.js immutable keyv luxon mobx multiformats valibot ws zod".split(
    " ",
  );

/** The pages of the manual in a checkout. */
export function pagesOf(checkout) {
  const pagesIn = (folder) => readdirSync(join(checkout, folder)).filter((name) => name.endsWith(".md"));
  return [...pagesIn("."), ...pagesIn("docs").map((name) => `docs/${name}`)];
}

/** Its blocks are the files of one project, and need libraries that only `test/frameworks/` installs. */
export const FRAMEWORKS_PAGE = "docs/frameworks.md";

/** The blocks of a page that can be run by themselves, as `[language, source]`. */
export function examplesOf(checkout, page) {
  return page === FRAMEWORKS_PAGE ? [] : blocksOf(checkout, page);
}

/** The blocks of a page that hold a program or a transcript, as `[language, source]`. */
export function blocksOf(checkout, page) {
  const blocks = readFileSync(join(checkout, page), "utf8").matchAll(/^```(js|ts|console)\n(.*?)^```/gms);
  return [...blocks].map((match) => match.slice(1));
}

/** Runs a block against this checkout, and checks that it prints what it says. */
export function checkExample(language, source) {
  if (language === "console") checkTranscript(source);
  else checkProgram(source, language);
}

/** An empty project that has this checkout installed. */
export function project() {
  const folder = newFolder();
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(ROOT, join(folder, "node_modules/freezethaw"));
  for (const name of LIBRARIES) symlinkSync(join(ROOT, "node_modules", name), join(folder, "node_modules", name));
  return folder;
}

/** A block as Node runs it. */
export function toJavaScript(source, loader) {
  return transformSync(source, { loader, target: "node20" }).code;
}

/** Runs a block in the project `cwd`, and checks that it prints what it says. */
export function checkProgram(source, loader, cwd = project(), env = {}) {
  writeFileSync(join(cwd, "example.mjs"), toJavaScript(source, loader));
  const printed = execFileSync(process.execPath, ["example.mjs"], {
    cwd,
    encoding: "utf8",
    env: { ...process.env, CI: "", ...env, FORCE_COLOR: "0" },
    timeout: 50_000,
  });
  const promised = [...source.matchAll(/\/\/ → (.*)/g)].map(([, text]) => text);
  expect(promised).not.toEqual([]);
  for (const text of promised) expect(printed).toContain(text);
}

function checkTranscript(transcript) {
  const cwd = project();
  for (const [, command, output] of transcript.matchAll(/^\$ (.*)\n((?:[^$].*\n)*)/gm)) {
    const line = command.replaceAll("npx freezethaw", `"${process.execPath}" node_modules/freezethaw/dist/bin.js`);
    expect(spawnSync("sh", ["-c", `{ ${line}; } 2>&1`], { cwd, encoding: "utf8" }).stdout).toBe(output);
  }
}
