// Installs the project in every way that a user can, outside the checkout, and runs programs against it.
// A git URL and a clone give what is committed. npm run test:install -- [words] runs only the checks so named.
import assert from "node:assert/strict";
import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { compileWithEach } from "./compilers.ts";
import { TWO_COPIES } from "./consumer.ts";
import { runExample } from "./example.ts";
import { samplesUnderRunners, underJest, underTsJest } from "./jest.ts";
import { withClassicYarn, withModernYarn, withNpm, withPnpm } from "./managers.ts";
import { checkEach, pack, project, root, run, scratch } from "./projects.ts";
import { useCommand, useLibrary } from "./uses.ts";

const gitUrl = `git+${pathToFileURL(join(root, ".git"))}`;
const [tarball] = pack(".") as [string];
let packed: string[] | undefined;

function workspaces(): string[] {
  packed ??= pack(...readdirSync(join(root, "packages")).map((name) => `packages/${name}`));
  return packed;
}

function useWorkspaces(): void {
  const folder = project("workspaces", ...workspaces());
  useLibrary(folder, [process.execPath], "@freezethaw");
  useCommand(folder, ["npx", "--no", "--"]);
}

function useTwoCopies(): void {
  const folder = project("twice", tarball, ...workspaces());
  writeFileSync(join(folder, "copies.mjs"), TWO_COPIES);
  run(folder, process.execPath, "copies.mjs");
}

function startClone(): void {
  run(scratch, "git", "clone", "--quiet", root, "clone");
  assert.doesNotMatch(run(join(scratch, "clone"), "npm", "start"), /npm warn (?!deprecated)/);
  assert.match(run(join(scratch, "clone"), "npm", "run", "example"), /The totals agree/);
}

function lintManifests(): void {
  for (const file of [tarball, ...workspaces()]) {
    run(root, "npx", "--no", "--", "publint", "run", "--strict", file);
    run(root, "npx", "--no", "--", "attw", "--profile", "strict", "--no-definitely-typed", file);
  }
}

await checkEach({
  "the tarball under npm": () => withNpm(tarball),
  "the tarball under pnpm": () => withPnpm(tarball),
  "the tarball under classic Yarn": () => withClassicYarn(tarball),
  "the tarball under modern Yarn": () => withModernYarn(tarball),
  "Jest with its defaults": () => underJest(tarball),
  "Jest with ts-jest": () => underTsJest(tarball),
  "the sample test under Jest and node:test": () => samplesUnderRunners(tarball),
  "the example, outside the checkout": () => runExample(tarball),
  "TypeScript, from the lowest version to the newest": () => compileWithEach("typed", [tarball]),
  "the workspaces' own tarballs": useWorkspaces,
  "the workspaces' types": () => compileWithEach("typed-workspaces", workspaces(), "@freezethaw"),
  "the workspaces beside the root": useTwoCopies,
  "publint and Are the Types Wrong": lintManifests,
  "a git URL under npm": () => withNpm(gitUrl),
  "a git URL under pnpm": () => withPnpm(gitUrl),
  "a fresh clone starts with no warning, and plays the example": startClone,
});
