// There is one set of declarations, for both forms, so a Registry from CommonJS has the type that an ES module expects.
// It is CommonJS, which every setting of the compiler can import.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { labelOf, locate, type Package, slashed } from "./packages.ts";

const SPECIFIER = /(?<=^(?:import|export|\}).* from "|^import "|\bimport\(")[^"]+(?=")/gm;

/** Writes each entry's declarations beside it, and all that they refer to under `dist/types/`. */
export function writeDeclarations(target: Package): void {
  const dist = join(target.folder, "dist");
  const modules = new Set<string>();
  const shipped = (module: string): string => join(dist, "types", labelOf(module));
  const refer = (from: string, module: string): string => {
    modules.add(module);
    return `${slashed(relative(dirname(from), shipped(module))).replace(/^(?!\.)/, "./")}.cjs`;
  };

  for (const entry of target.entries) {
    const file = join(dist, entry);
    const text = `export * from "${refer(file, join(target.folder, "build", entry))}";\n`;
    for (const extension of ["d.ts", "d.cts"]) write(`${file}.${extension}`, text);
  }
  for (const module of modules) {
    const text = readFileSync(`${module}.d.ts`, "utf8").replace(SPECIFIER, (specifier) => {
      const imported = locate(target, specifier, module);
      return imported === undefined ? specifier : refer(shipped(module), imported);
    });
    write(`${shipped(module)}.d.cts`, forOlderCompilers(text));
  }
}

/** Before TypeScript 5.7, a view of bytes takes no argument. These spellings mean the same in every version. */
function forOlderCompilers(text: string): string {
  return text
    .replace(/\b(\w+Array)<ArrayBuffer>/g, 'ReturnType<$1["slice"]>')
    .replaceAll("DataView<ArrayBuffer>", "(DataView & { readonly buffer: ArrayBuffer })");
}

function write(file: string, text: string): void {
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, text);
}
