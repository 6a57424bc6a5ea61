// Installs the committed project in every way that a user can, outside the checkout, and runs programs against it.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { program, TYPED_PROGRAM } from "./consumer.ts";

const root = fileURLToPath(new URL("../../..", import.meta.url));
const scratch = mkdtempSync(join(tmpdir(), "freezethaw-install-"));

function run(cwd: string, command: string, ...args: string[]): void {
  execFileSync(command, args, { cwd, stdio: ["ignore", "pipe", "inherit"], encoding: "utf8" });
}

/** Packs into a new folder, and returns the tarballs. */
function pack(name: string, ...flags: string[]): string[] {
  const folder = join(scratch, name);
  mkdirSync(folder);
  run(root, "npm", "pack", "--silent", "--pack-destination", folder, ...flags);
  return readdirSync(folder).map((tarball) => join(folder, tarball));
}

function project(name: string, ...packages: string[]): string {
  const folder = join(scratch, name);
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), '{ "private": true, "type": "module" }');
  run(folder, "npm", "install", "--no-audit", "--no-fund", "--loglevel=error", ...packages);
  return folder;
}

function execute(folder: string, file: string, source: string): void {
  writeFileSync(join(folder, file), source);
  run(folder, process.execPath, file);
}

function useRoot(folder: string): void {
  execute(folder, "imports.mjs", program("await import"));
  execute(folder, "requires.cjs", program("require"));
  writeFileSync(join(folder, "data.json"), "[1]");
  run(folder, "npx", "--no", "--", "freezethaw", "data.json", "-o", "data.yaml");
  assert.equal(readFileSync(join(folder, "data.yaml"), "utf8"), "---\n- 1\n");
  writeFileSync(join(folder, "typed.ts"), TYPED_PROGRAM);
  const compiler = join(root, "node_modules/typescript/bin/tsc");
  const types = ["--typeRoots", join(root, "node_modules/@types"), "--types", "node"];
  run(
    folder,
    process.execPath,
    compiler,
    "--strict",
    "--noEmit",
    "--module",
    "nodenext",
    "--target",
    "es2023",
    ...types,
    "typed.ts",
  );
}

const WAYS: Record<string, () => void> = {
  "the root's tarball": () => useRoot(project("from-tarball", ...pack("root"))),
  "a git URL": () => useRoot(project("from-git", `git+${pathToFileURL(root)}`)),
  "each workspace's own tarball": () => {
    const imports = readdirSync(join(root, "packages")).map((name) => `import "@freezethaw/${name}";`);
    execute(project("from-workspaces", ...pack("workspaces", "--workspaces")), "imports.mjs", imports.join("\n"));
  },
};

try {
  for (const [way, check] of Object.entries(WAYS)) {
    check();
    console.log(`ok: installed from ${way}`);
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
