// Compiles a user's programs, and the package's declarations with them, under each setting that is promised.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { TYPED_PROGRAM } from "./consumer.ts";
import { project, run } from "./projects.ts";
import { countNamed, HIERARCHIES, HOOKLESS, MISSPELT, REGISTRATIONS } from "./registrations.ts";
import { TYPED_READS, UNTYPED_READS } from "./typed-reads.ts";

const MODULES = { node10: "commonjs", node16: "node16", bundler: "esnext" } as const;

type Resolution = keyof typeof MODULES;

/** The lowest version, the last that has `node10`, and the newest. */
const COMPILERS: Readonly<Record<string, { resolutions: readonly Resolution[]; options?: object }>> = {
  "5.4": { resolutions: ["node10", "node16", "bundler"] },
  "6": { resolutions: ["node10"], options: { ignoreDeprecations: "6.0" } },
  latest: { resolutions: ["node16", "bundler"] },
};

const PROGRAMS: Readonly<Record<string, string>> = {
  "commonjs.cts": TYPED_PROGRAM,
  "module.mts": TYPED_PROGRAM,
  "registrations.ts": REGISTRATIONS + HOOKLESS,
  "untyped-reads.mts": UNTYPED_READS,
  "hierarchies.ts": HIERARCHIES,
  "shared.cts": 'import { Registry } from "freezethaw"; export const classes = new Registry();',
  "mixed.mts": 'import { Cbor } from "freezethaw/cbor"; import { classes } from "./shared.cjs"; new Cbor({ classes });',
};

const SCHEMA_LIBRARIES = ["zod@4", "valibot@1", "arktype@3"];

const PORTABLE_ENTRIES = ["cbor", "json", "msgpack", "ecb", "ipc/web", "types-serialiser"];
const NODE_ENTRIES = ["store", "ipc", "ipc/nats", "json/builder", "cli", "testing"];

function importing(entries: readonly string[]): string {
  return entries.map((entry, i) => `export * as entry${i} from "freezethaw/${entry}";`).join("\n");
}

/** `scope` is what stands in place of `freezethaw` in each subpath. */
export function compileWithEach(name: string, tarballs: readonly string[], scope: string = "freezethaw"): void {
  const compilers = Object.keys(COMPILERS).map((version) => `typescript-${version}@npm:typescript@${version}`);
  const folder = project(name, ...tarballs, ...compilers, "@types/node@20", ...SCHEMA_LIBRARIES);
  const onNode = { ...PROGRAMS, "node.ts": importing([...PORTABLE_ENTRIES, ...NODE_ENTRIES]) };
  const others = {
    "browser.ts": importing(PORTABLE_ENTRIES),
    "typed-reads.mts": TYPED_READS,
    "misspelt.ts": REGISTRATIONS + MISSPELT.join(""),
  };
  for (const [file, source] of Object.entries({ ...onNode, ...others })) {
    const scoped = scope === "freezethaw" ? source : source.replaceAll('"freezethaw"', '"freezethaw/types-serialiser"');
    writeFileSync(join(folder, file), scoped.replaceAll('"freezethaw/', `"${scope}/`));
  }

  for (const [version, { resolutions, options }] of Object.entries(COMPILERS)) {
    const compile = (moduleResolution: Resolution, files: string[], globals: object): void => {
      const config = `${version}-${moduleResolution}.json`;
      const common = { strict: true, noEmit: true, skipLibCheck: false, target: "es2020", moduleResolution };
      const compilerOptions = { ...common, module: MODULES[moduleResolution], ...globals, ...options };
      writeFileSync(join(folder, config), JSON.stringify({ compilerOptions, files }));
      run(folder, process.execPath, `node_modules/typescript-${version}/bin/tsc`, "--project", config);
    };
    for (const resolution of resolutions)
      compile(resolution, Object.keys(onNode), { lib: ["es2020"], types: ["node"] });
    if (!resolutions.includes("bundler")) continue;
    compile("bundler", ["browser.ts"], { lib: ["es2020", "dom"], types: [] });
    assert.throws(
      () => compile("bundler", ["misspelt.ts"], { lib: ["es2020", "dom"], types: [] }),
      ({ message }: Error) => countNamed(message) === MISSPELT.length,
    );
    // The schema libraries' own declarations need a newer `lib`, and are not ours to check.
    compile("bundler", ["typed-reads.mts"], { lib: ["es2022", "dom"], types: ["node"], skipLibCheck: true });
  }
}
