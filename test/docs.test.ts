import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { transformSync } from "esbuild";
import { describe, expect, it } from "vitest";
import { newFolder, ROOT } from "./support/processes.ts";

const PAGES = [
  "README.md",
  "CONTRIBUTING.md",
  "SECURITY.md",
  ...readdirSync(join(ROOT, "docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];

/** An empty project that has this checkout installed. */
function project() {
  const folder = newFolder();
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(ROOT, join(folder, "node_modules/freezethaw"));
  symlinkSync(join(ROOT, "node_modules/keyv"), join(folder, "node_modules/keyv"));
  return folder;
}

function checkProgram(source, loader) {
  const cwd = project();
  writeFileSync(join(cwd, "example.mjs"), transformSync(source, { loader, target: "node20" }).code);
  const printed = execFileSync(process.execPath, ["example.mjs"], {
    cwd,
    encoding: "utf8",
    env: { ...process.env, FORCE_COLOR: "0" },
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

describe.each(PAGES)("%s", (page) => {
  const text = readFileSync(join(ROOT, page), "utf8");
  const blocks = [...text.matchAll(/^```(js|ts|console)\n(.*?)^```/gms)].map(([, language, source]) => [
    language,
    source,
  ]);

  it.each(blocks)("has a block of %s that does what it says (%#)", (language, source) => {
    if (language === "console") checkTranscript(source);
    else checkProgram(source, language);
  });

  it("links only to what exists", () => {
    const links = [...text.matchAll(/\]\(([\w./-]+)(?:#[\w-]+)?\)/g)].map(([, target]) => target);
    expect(links.filter((target) => !existsSync(join(ROOT, dirname(page), target)))).toEqual([]);
  });
});
