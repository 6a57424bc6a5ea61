import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";

/** From here, a child process imports the built packages as `freezethaw/...`. */
export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** Node's arguments for running a module from its source. */
export function nodeArguments(source) {
  return ["--input-type=module", "--eval", source];
}

/** An empty folder that goes when the test ends. */
export function newFolder() {
  const folder = mkdtempSync(join(tmpdir(), "freezethaw-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
