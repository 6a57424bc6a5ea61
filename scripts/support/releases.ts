import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";

const root = dirname(createRequire(import.meta.url).resolve("freezethaw/package.json"));

export const COMPILER: string = join(root, "node_modules/typescript/bin/tsc");

/** A commit that was released, and where it is built. */
export interface Release {
  readonly commit: string;
  readonly checkout: string;
}

/** Oldest first. A new release adds its commit here. */
export const RELEASES: readonly Release[] = ["1513e81"].map((commit) => ({
  commit,
  checkout: join(root, ".released", commit),
}));

/** Builds a release from the history, once, with the dependencies that it had. A shallow clone lacks it, and fails. */
export function build({ commit, checkout }: Release): void {
  const stamp = join(checkout, "built");
  if (existsSync(stamp)) return;
  rmSync(checkout, { recursive: true, force: true });
  mkdirSync(checkout, { recursive: true });
  const input = execFileSync("git", ["archive", commit], { cwd: root, maxBuffer: Infinity });
  execFileSync("tar", ["-x"], { cwd: checkout, input });
  execFileSync("npm", ["ci", "--omit=dev", "--ignore-scripts", "--no-audit", "--loglevel=error"], { cwd: checkout });
  execFileSync(process.execPath, [COMPILER, "--build"], { cwd: checkout });
  writeFileSync(stamp, "");
}

/** The subpaths that a checkout exports, such as `ipc/nats`. */
export function entriesOf(checkout: string): string[] {
  const { exports } = JSON.parse(readFileSync(join(checkout, "package.json"), "utf8")) as { exports: object };
  return Object.keys(exports).flatMap((key) => /^\.\/([\w/-]+)$/.exec(key)?.[1] ?? []);
}

/** An entry of the latest release, such as `cbor`. */
export function latestRelease<Module>(entry: string): Module {
  const release = RELEASES.at(-1)!;
  build(release);
  return createRequire(join(release.checkout, "package.json"))(`freezethaw/${entry}`);
}
