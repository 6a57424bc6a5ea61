import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, posix } from "node:path";
import { expect, it } from "vitest";
import { FEATURE_OPTIONS } from "../../packages/cbor/src/core/missing-features.ts";
import { ROOT } from "../support/processes.ts";

// The rules of docs/architecture.md that a change could break unseen.

const LAYERS = [
  ["ecb", "types-serialiser"],
  ["codec-kit"],
  ["cbor", "json", "msgpack"],
  ["ipc", "store"],
  ["cli", "testing"],
];
const ROOMS = ["failures", "text", "shapes", "bytes", "builtins", "classes", "sharing", "options", "streams", "files"];

const SOURCES = readdirSync(join(ROOT, "packages")).flatMap((name) =>
  readdirSync(join(ROOT, "packages", name, "src"), { recursive: true })
    .filter((path) => path.endsWith(".ts"))
    .map((path) => {
      const text = readFileSync(join(ROOT, "packages", name, "src", path), "utf8");
      const imports = [...text.matchAll(/(?:from |import\()"([^"]+)"/g)].map(([, specifier]) => specifier);
      return { name, path: path.replaceAll("\\", "/"), text, imports };
    }),
);

const sourcesOf = (wanted) => SOURCES.filter(({ name }) => name === wanted);

/** The imports among `sources` that `isWrong` picks. */
function wrongImports(sources, isWrong) {
  expect(sources).not.toEqual([]);
  return sources.flatMap((source) =>
    source.imports.filter((specifier) => isWrong(specifier, source)).map((specifier) => `${source.path}: ${specifier}`),
  );
}

it("has packages import only from lower layers", () => {
  const layerOf = (name) => LAYERS.findIndex((layer) => layer.includes(name));
  const isWrong = (specifier, { name }) =>
    specifier.startsWith("@freezethaw/") && layerOf(specifier.split("/")[1]) >= layerOf(name);
  expect(wrongImports(SOURCES, isWrong)).toEqual([]);
});

it("has the folders of codec-kit import only from earlier ones", () => {
  const roomOf = (path) => ROOMS.indexOf(path.split("/")[0]);
  const isWrong = (specifier, { path }) =>
    specifier.startsWith(".") && roomOf(posix.join(dirname(path), specifier)) > roomOf(path);
  expect(wrongImports(sourcesOf("codec-kit"), isWrong)).toEqual([]);
});

it("keeps Node's modules out of the codecs", () => {
  const portable = LAYERS.slice(0, 3).flat().flatMap(sourcesOf);
  const isWrong = (specifier, { path }) =>
    /^node:|codec-kit\/files/.test(specifier) && !/^(files|builder)\//.test(path);
  expect(wrongImports(portable, isWrong)).toEqual([]);
});

it("has CBOR's core load no feature, even by way of another file, apart from its index", () => {
  const sources = new Map(sourcesOf("cbor").map((source) => [source.path, source]));
  const loaded = new Set([...sources.keys()].filter((path) => path.startsWith("core/") && path !== "core/index.ts"));
  const reached = [];
  // The loop also meets the files that it adds.
  for (const path of loaded) {
    const statements = sources.get(path).text.matchAll(/^(?:import|export) (?!type )(?:[^;"]* from )?"(\.[^"]+)"/gm);
    for (const [, specifier] of statements) {
      const target = posix.join(posix.dirname(path), specifier);
      if (target.startsWith("features/")) reached.push(`${path}: ${specifier}`);
      else loaded.add(target);
    }
  }
  expect(loaded).toContain("scan/reader.ts");
  expect(reached).toEqual([]);
});

it("has the walkers of CBOR's core read no option of a feature", () => {
  const option = new RegExp(`\\b(?:${Object.values(FEATURE_OPTIONS).flat().join("|")})\\b`, "g");
  const walkers = sourcesOf("cbor").filter(({ path }) => /^core\/(encode|decode)\//.test(path));
  const codeOf = (text) => text.replace(/\/\*[\s\S]*?\*\/|\/\/.*|from ".*"/g, "");
  const found = walkers.flatMap(({ path, text }) =>
    (codeOf(text).match(option) ?? []).map((name) => `${path}: ${name}`),
  );
  expect(walkers).not.toEqual([]);
  expect(found).toEqual([]);
});
