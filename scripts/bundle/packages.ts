// What a package ships, by its manifest, and where the compiler has left its modules.
import { readFileSync } from "node:fs";
import { dirname, join, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT: string = fileURLToPath(new URL("../../..", import.meta.url));

/** The root package, or a workspace. An entry or command named `x` is built from `build/x.js` into `dist/x.js`. */
export interface Package {
  readonly folder: string;
  readonly entries: readonly string[];
  readonly commands: readonly string[];
  /** These stay imports. Any other workspace that the package uses is built into it. */
  readonly dependencies: readonly string[];
}

interface Manifest {
  exports: Record<string, string | { default: string }>;
  bin?: Record<string, string>;
  dependencies?: Record<string, string>;
}

export function readPackage(path: string): Package {
  const folder = resolve(ROOT, path);
  const manifest = JSON.parse(readFileSync(join(folder, "package.json"), "utf8")) as Manifest;
  const nameOf = (file: string): string => file.replace(/^(\.\/)?dist\/|\.js$/g, "");
  return {
    folder,
    entries: Object.values(manifest.exports).flatMap((to) => (typeof to === "string" ? [] : nameOf(to.default))),
    commands: Object.values(manifest.bin ?? {}).map(nameOf),
    dependencies: Object.keys(manifest.dependencies ?? {}),
  };
}

/**
 * The compiled module that an import names, without its extension, or `undefined` if it is to stay an import.
 *
 * @throws Error if the package would be installed without it.
 */
export function locate({ dependencies }: Package, specifier: string, importer: string): string | undefined {
  if (specifier.startsWith(".")) return resolve(dirname(importer), specifier.replace(/\.[jt]s$/, ""));
  const isDependency = dependencies.some((name) => `${specifier}/`.startsWith(`${name}/`));
  if (isDependency || specifier.startsWith("node:")) return undefined;
  const [scope, workspace, ...subpath] = specifier.split("/");
  if (scope !== "@freezethaw") throw new Error(`${importer} imports ${specifier}, which is not among the dependencies`);
  return join(ROOT, "packages", workspace!, "build", ...subpath, "index");
}

/** A compiled module's short name: `cbor/decode/decoder` in a workspace, and `entries/cbor` in the root. */
export function labelOf(module: string): string {
  return slashed(relative(ROOT, module))
    .replace(/^build\//, "entries/")
    .replace(/^packages\/([^/]+)\/build\//, "$1/")
    .replace(/\.js$/, "");
}

export function slashed(path: string): string {
  return path.replaceAll(sep, "/");
}
