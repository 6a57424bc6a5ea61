import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("../../..", import.meta.url));
const scratch = mkdtempSync(join(tmpdir(), "freezethaw-install-"));

export function run(cwd: string, command: string, ...args: string[]): string {
  return execFileSync(command, args, { cwd, stdio: ["ignore", "pipe", "inherit"], encoding: "utf8" });
}

/** Packs into a new folder, and returns the tarballs. */
export function pack(name: string, ...flags: string[]): string[] {
  const folder = join(scratch, name);
  mkdirSync(folder);
  run(root, "npm", "pack", "--silent", "--pack-destination", folder, ...flags);
  return readdirSync(folder).map((tarball) => join(folder, tarball));
}

export function project(name: string, ...packages: string[]): string {
  const folder = join(scratch, name);
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), '{ "private": true, "type": "module" }');
  run(folder, "npm", "install", "--no-audit", "--no-fund", "--loglevel=error", ...packages);
  return folder;
}

export function execute(folder: string, file: string, source: string): void {
  writeFileSync(join(folder, file), source);
  run(folder, process.execPath, file);
}

/** Runs each check, stops at the first that fails, and removes every project. */
export async function checkEach(checks: Record<string, () => unknown>): Promise<void> {
  try {
    for (const [name, check] of Object.entries(checks)) {
      await check();
      console.log(`ok: ${name}`);
    }
  } catch (error) {
    console.error((error as { stdout?: string }).stdout ?? "");
    throw error;
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
