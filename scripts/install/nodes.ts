import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { run, scratch } from "./projects.ts";

/** Installs conda-forge's Node, the newest or that of a version such as `22.12`, and returns the program's path. */
export function installNode(version?: string): string {
  if (spawnSync("micromamba", ["--version"]).error) {
    throw new Error("micromamba is not on PATH. It installs the versions of Node that this suite runs on.");
  }
  const prefix = join(scratch, `node-${version ?? "newest"}`);
  const channel = ["--override-channels", "--channel", "conda-forge"];
  run(
    scratch,
    "micromamba",
    "create",
    "--yes",
    "--prefix",
    prefix,
    ...channel,
    version ? `nodejs=${version}` : "nodejs",
  );
  return join(prefix, "bin/node");
}
