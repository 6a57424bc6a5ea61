// Each package manager installs the package into a new project, which then uses it.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { project, run, scratch } from "./projects.ts";
import { type Command, useCommand, useLibrary } from "./uses.ts";

let count = 0;

function newProject(...packages: string[]): string {
  return project(`managed-${count++}`, ...packages);
}

/** Installs a package manager apart from the project that it will manage. */
function tool(from: string, name: string): string {
  return join(newProject(from), "node_modules/.bin", name);
}

export function withNpm(source: string): void {
  const folder = newProject();
  assert.doesNotMatch(run(folder, "npm", "install", "--no-audit", "--no-fund", source), /npm warn/);
  useLibrary(folder);
  useCommand(folder, ["npx", "--no", "--"]);
}

export function withPnpm(source: string): void {
  const [pnpm, folder] = [tool("pnpm@latest", "pnpm"), newProject()];
  const allowBuilds = source.startsWith("git+") ? { [`freezethaw@${source}`]: true } : {};
  writeFileSync(join(folder, "pnpm-workspace.yaml"), JSON.stringify({ allowBuilds, storeDir: join(scratch, "store") }));
  run(folder, pnpm, "add", source);
  useLibrary(folder);
  useCommand(folder, [pnpm, "exec"]);
}

export function withClassicYarn(tarball: string): void {
  const folder = newProject();
  const yarn: Command = [tool("yarn@1", "yarn"), "--cache-folder", join(scratch, "yarn")];
  run(folder, ...yarn, "add", tarball);
  useLibrary(folder);
  useCommand(folder, [...yarn, "run"]);
}

/** With Plug'n'Play, its default, which refuses any import that the manifest does not declare. */
export function withModernYarn(tarball: string): void {
  const [yarn, folder] = [tool("@yarnpkg/cli-dist@latest", "yarn"), newProject()];
  const settings = {
    enableTelemetry: false,
    globalFolder: join(scratch, "berry"),
    npmRegistryServer: run(folder, "npm", "config", "get", "registry").trim(),
  };
  writeFileSync(join(folder, ".yarnrc.yml"), JSON.stringify(settings));
  run(folder, yarn, "add", `freezethaw@file:${tarball}`);
  useLibrary(folder, [yarn, "node"]);
  useCommand(folder, [yarn, "run"]);
}
