// Makes a checkout ready to run: installs what the lock file names, builds the package, then compiles its programs.
// It is plain JavaScript because it runs before the compiler is installed.
import { statSync } from "node:fs";
import { build, compile, run } from "./steps.js";

/**
 * @param {string} path
 * @returns {number} when the file last changed, or 0 if it is absent
 */
function changedAt(path) {
  return statSync(new URL(`../${path}`, import.meta.url), { throwIfNoEntry: false })?.mtimeMs ?? 0;
}

if (changedAt("node_modules/.package-lock.json") < changedAt("package-lock.json")) {
  run("npm ci --include=dev --ignore-scripts --no-audit --no-fund");
}
build(".");
compile("scripts examples");
