// Installs the committed project in every way that a user can, outside the checkout, and runs programs against it.
import assert from "node:assert/strict";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { program, TWO_COPIES, TYPED_PROGRAM } from "./consumer.ts";
import { checkEach, execute, pack, project, root, run } from "./projects.ts";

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

const [tarball] = pack("root") as [string];
const workspaces = pack("workspaces", "--workspaces");

await checkEach({
  "installed from the root's tarball": () => useRoot(project("from-tarball", tarball)),
  "installed from a git URL": () => useRoot(project("from-git", `git+${pathToFileURL(root)}`)),
  "installed from each workspace's own tarball": () => {
    const imports = readdirSync(join(root, "packages")).map(
      (name) => `import "@freezethaw/${name === "codec-kit" ? "codec-kit/classes" : name}";`,
    );
    execute(project("from-workspaces", ...workspaces), "imports.mjs", imports.join("\n"));
  },
  "two installed copies work together": () =>
    execute(project("twice", tarball, ...workspaces), "copies.mjs", TWO_COPIES),
  "publint and Are the Types Wrong": () => {
    for (const packed of [tarball, ...workspaces]) {
      run(root, "npx", "--no", "--", "publint", "run", "--strict", packed);
      run(root, "npx", "--no", "--", "attw", "--profile", "esm-only", packed);
    }
  },
});
