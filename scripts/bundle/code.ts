// Rollup leaves hot code as it was written. Rolldown and esbuild turn each class into a `var`, and in CommonJS they
// read every name from another file through a getter.
import { readFileSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { type OutputOptions, type Plugin, type PreRenderedChunk, rollup } from "rollup";
import { chunker } from "./chunks.ts";
import { labelOf, locate, type Package } from "./packages.ts";
import { withPureClasses } from "./pure-classes.ts";

/** Writes the package's entries as ES modules and as CommonJS, with source maps that lead to the TypeScript. */
export async function writeCode(target: Package): Promise<void> {
  const bundle = await rollup({
    input: Object.fromEntries(target.entries.map((name) => [name, join(target.folder, "build", `${name}.js`)])),
    plugins: [compiledModules(target)],
    treeshake: { moduleSideEffects: false },
    onwarn({ code, message }): void {
      // The parts of a walker call one another.
      if (code !== "CIRCULAR_DEPENDENCY") throw new Error(message);
    },
  });
  await bundle.write({ ...output(target, "js"), format: "es" });
  await bundle.write({
    ...output(target, "cjs"),
    format: "cjs",
    // Jest's defaults have no `import()`.
    dynamicImportInCjs: false,
    externalLiveBindings: false,
    esModule: true,
  });
  await bundle.close();
}

/** Every shared file lies directly in `dist/`, where the command finds its version in `../package.json`. */
function output({ folder }: Package, extension: string): OutputOptions {
  return {
    dir: join(folder, "dist"),
    entryFileNames: `[name].${extension}`,
    chunkFileNames: (chunk) => `${nameOf(chunk)}.${extension}`,
    manualChunks: chunker(),
    onlyExplicitManualChunks: true,
    hoistTransitiveImports: false,
    minifyInternalExports: false,
    generatedCode: { preset: "es2015", symbols: false },
    sourcemap: true,
  };
}

/** A file that the bundler has made of its own accord is named after its main module. */
function nameOf({ name, facadeModuleId, moduleIds }: PreRenderedChunk): string {
  return name.includes(".") ? name : labelOf(facadeModuleId ?? moduleIds.at(-1)!).replaceAll("/", ".");
}

/** Reads what the compiler wrote, which has inlined each `const enum`. */
function compiledModules(target: Package): Plugin {
  return {
    name: "compiled-modules",
    resolveId(specifier, importer): string | false {
      if (importer === undefined) return specifier;
      const module = locate(target, specifier, importer);
      return module !== undefined && `${module}.js`;
    },
    load(id): { code: string; map: string } {
      const map = JSON.parse(readFileSync(`${id}.map`, "utf8")) as { sources: string[] };
      const sourcesContent = map.sources.map((source) => readFileSync(resolve(dirname(id), source), "utf8"));
      return { code: withPureClasses(readFileSync(id, "utf8")), map: JSON.stringify({ ...map, sourcesContent }) };
    },
  };
}

/** A command only calls an entry beside it, so it is shipped as it was compiled. */
export function writeCommands({ folder, commands }: Package): void {
  for (const command of commands) {
    const code = readFileSync(join(folder, "build", `${command}.js`), "utf8");
    writeFileSync(join(folder, "dist", `${command}.js`), code.replace(/^\/\/# sourceMappingURL=.*/m, ""), {
      mode: 0o755,
    });
  }
}
