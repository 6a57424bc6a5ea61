import { SourceMap } from "node:module";
import { fileURLToPath } from "node:url";
import { runInNewContext } from "node:vm";
import { build } from "esbuild";
import { expect, it } from "vitest";
import { BUNDLES, sizesOf } from "../../scripts/support/bundles.ts";
import { SLOW } from "../support/slow.ts";

/** What a browser gets for `source`: the code, and the source files that have more than a stray constant in it. */
async function bundle(source) {
  const root = fileURLToPath(new URL("../..", import.meta.url));
  const { outputFiles } = await build({
    stdin: { contents: source, resolveDir: root },
    absWorkingDir: root,
    bundle: true,
    minify: true,
    write: false,
    outfile: "out.js",
    sourcemap: "external",
    platform: "browser",
  });
  const [map, code] = outputFiles.map(({ text }) => text);
  const [traced, sizes] = [new SourceMap(JSON.parse(map)), new Map()];
  for (const [line, { length }] of code.split("\n").entries()) {
    for (let column = 0; column < length; column++) {
      const file = traced.findEntry(line, column).originalSource ?? "";
      sizes.set(file, (sizes.get(file) ?? 0) + 1);
    }
  }
  return { code, files: [...sizes.keys()].filter((file) => sizes.get(file) > 100) };
}

it.each([
  ["decode, encode", "cbor", "cbor/src/core/decode/decoder", /diagnostic|pick|validate|scanner|incremental|streams/],
  ["validate", "cbor", "cbor/src/scan/validate", /encode\/|decode\/|diagnostic|streams/],
  ["parse", "json", "json/src/decode/parser", /encode\/encoder|incremental|streams/],
  ["encode", "msgpack", "msgpack/src/encode/encoder", /decode\/decoder|streams/],
  ["Frozen", "types-serialiser", "types-serialiser/src/frozen", /registry|singletons/],
])("bundles %s of %s without the rest", async (names, entry, needed, unneeded) => {
  const { files } = await bundle(`import { ${names} } from "freezethaw/${entry}"; globalThis.kept = [${names}];`);
  expect(files).toContain(`packages/${needed}.ts`);
  expect(files.filter((file) => unneeded.test(file))).toEqual([]);
});

it.each(BUNDLES)("keeps $name within $limit bytes, minified and with gzip", ({ source, limit }) => {
  expect(sizesOf(source).gzipped).toBeLessThanOrEqual(limit);
});

it.each([
  ["decode, encode", /features\/|classes\/(?!class)|sharing\/|builtins\/(?!coll)|scanner/],
  ["decode", /\/encode\/|features\//],
  ["createCbor, withSharing", /features\/(?!sharing|re)/],
])("bundles %s of the core without other features", async (names, unneeded) => {
  const { files } = await bundle(`import { ${names} } from "freezethaw/cbor/core"; globalThis.kept = [${names}];`);
  expect(files).toContain("packages/cbor/src/core/decode/decoder.ts");
  expect(files.filter((file) => unneeded.test(file))).toEqual([]);
});

it("bundles one copy for a program that both imports and requires", async () => {
  const { code } = await bundle(
    'import { TRUE } from "freezethaw"; globalThis.isOne = TRUE === require("freezethaw").TRUE;',
  );
  const sandbox = {};
  runInNewContext(code, sandbox);
  expect(sandbox.isOne).toBe(true);
});

it("runs where there is no Buffer and no eval", async () => {
  const { code } = await bundle(`
    import { decode, encode } from "freezethaw/cbor";
    globalThis.result = decode(encode({ short: "é", long: "語".repeat(5000), ascii: "a".repeat(300) }));`);
  const sandbox = { TextEncoder, TextDecoder };
  runInNewContext(code, sandbox, { contextCodeGeneration: { strings: false, wasm: false } });
  expect({ ...sandbox.result }).toEqual({ short: "é", long: "語".repeat(5000), ascii: "a".repeat(300) });
});

it("bundles each function of ecb with no more than it calls", SLOW, async () => {
  const sizes = {};
  for (const name of Object.keys(await import("@freezethaw/ecb"))) {
    const { code, files } = await bundle(`import { ${name} } from "freezethaw/ecb"; globalThis.kept = ${name};`);
    sizes[name] = code.length;
    expect(
      files.some((file) => file.includes("ieee754")),
      name,
    ).toBe(name.startsWith("binary16To"));
    // The bundle's own wrapper is a function too.
    if (name === "ld32") expect(code.match(/function|=>/g)).toHaveLength(2);
  }
  expect(Object.keys(sizes).filter((name) => sizes[name] > (name.startsWith("binary16To") ? 2600 : 1000))).toEqual([]);
});

it("says so where there is no TextEncoder", async () => {
  const { code } = await bundle('import { encode } from "freezethaw/cbor"; encode({ a: 1 });');
  expect(() => runInNewContext(code, {})).toThrow("this runtime has no TextEncoder");
});
