// Makes a checkout ready to run: installs what the lock file names, builds every package, then compiles the programs.
// It is plain JavaScript because it runs before the compiler is installed.
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { build, compile, run } from "./steps.js";

/**
 * @param {string} path
 * @returns {number} when the file last changed, or 0 if it is absent
 */
function changedAt(path) {
  return statSync(new URL(`../${path}`, import.meta.url), { throwIfNoEntry: false })?.mtimeMs ?? 0;
}

/**
 * Makes the links that `npm install` would make in the example's workspace. Its other dependencies are the root's too.
 * @returns {void}
 */
function linkExample() {
  const example = new URL("../examples/services/", import.meta.url);
  /** @type {{ workspaces: string[] }} */
  const { workspaces } = JSON.parse(readFileSync(new URL("package.json", example), "utf8"));
  const links = {
    freezethaw: "../../..",
    ...Object.fromEntries(workspaces.map((name) => [`@shop/${name}`, `../../${name}`])),
  };
  mkdirSync(new URL("node_modules/@shop", example), { recursive: true });
  for (const [name, target] of Object.entries(links)) {
    const link = new URL(`node_modules/${name}`, example);
    if (!existsSync(link)) symlinkSync(target, link, "junction");
  }
}

if (changedAt("node_modules/.package-lock.json") < changedAt("package-lock.json")) {
  run("npm ci --include=dev --ignore-scripts --no-audit --no-fund");
}
const workspaces = readdirSync(new URL("../packages", import.meta.url)).map((name) => `packages/${name}`);
build([".", ...workspaces].join(" "));
linkExample();
compile("scripts examples examples/services/day");
