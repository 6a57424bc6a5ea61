// Rollup leaves hot code as it was written. Rolldown and esbuild turn each class into a `var`, and in CommonJS they
// read every name from another file through a getter.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { type OutputOptions, type Plugin, type PreRenderedChunk, type RollupBuild, rollup } from "rollup";
import { withArrowFunctions } from "./arrows.ts";
import { chunker } from "./chunks.ts";
import { compact, type Line, withoutComments } from "./compact.ts";
import { withInlinedConstants } from "./constants.ts";
import { minifyWithinLines } from "./minify.ts";
import { labelOf, locate, type Package } from "./packages.ts";
import { withPureClasses } from "./pure-classes.ts";
import { underOneMap } from "./source-map.ts";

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
  const modules = await generate(bundle, { ...output(target, "js"), format: "es" });
  const scripts = await generate(bundle, {
    ...output(target, "cjs"),
    format: "cjs",
    // Jest's defaults have no `import()`.
    dynamicImportInCjs: false,
    externalLiveBindings: false,
    esModule: true,
  });
  await bundle.close();

  for (const [name, { sources, lines }] of modules) {
    const { codes, mappings } = underOneMap(name, [lines, scripts.get(name)!.lines]);
    const file = join(target.folder, "dist", name);
    mkdirSync(dirname(file), { recursive: true });
    const mapComment = `//# sourceMappingURL=${basename(file)}.map\n`;
    writeFileSync(`${file}.js`, codes[0]! + mapComment);
    // Only tools such as Jest load the CommonJS files, and they show the source instead.
    writeFileSync(`${file}.cjs`, minifyWithinLines(`${name}.cjs`, codes[1]!) + mapComment);
    const sourcesContent = sources.map((source) => withoutComments(readFileSync(join(dirname(file), source), "utf8")));
    writeFileSync(`${file}.map`, JSON.stringify({ version: 3, sources, sourcesContent, names: [], mappings }));
  }
}

/** The files of one form, by their names without the extension. */
async function generate(
  bundle: RollupBuild,
  options: OutputOptions,
): Promise<Map<string, { sources: string[]; lines: Line[] }>> {
  const chunks = (await bundle.generate(options)).output.filter((file) => file.type === "chunk");
  return new Map(
    chunks.map(({ fileName, code, map }) => [
      fileName.replace(/\.c?js$/, ""),
      { sources: map!.sources, lines: compact(code, map!.mappings) },
    ]),
  );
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
    sourcemap: "hidden",
    sourcemapExcludeSources: true,
  };
}

/** A file that the bundler has made of its own accord is named after its main module. */
function nameOf({ name, facadeModuleId, moduleIds }: PreRenderedChunk): string {
  return name.includes(".") ? name : labelOf(facadeModuleId ?? moduleIds.at(-1)!).replaceAll("/", ".");
}

/** Reads what the compiler wrote, which has inlined each `const enum`. */
function compiledModules(target: Package): Plugin {
  const fileOf = (specifier: string, importer: string): string | undefined => {
    const module = locate(target, specifier, importer);
    return module && `${module}.js`;
  };
  return {
    name: "compiled-modules",
    resolveId(specifier, importer): string | false {
      return importer === undefined ? specifier : (fileOf(specifier, importer) ?? false);
    },
    load(id): { code: string; map: string } {
      return {
        code: withPureClasses(withArrowFunctions(withInlinedConstants(id, fileOf))),
        map: readFileSync(`${id}.map`, "utf8"),
      };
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
