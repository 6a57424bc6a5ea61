import { fileURLToPath } from "node:url";
import { runInNewContext } from "node:vm";
import { build } from "esbuild";
import { expect, it } from "vitest";
import { SLOW } from "../support/slow.ts";

/** What a browser gets for `source`: the code, and the built files that have a part in it. */
async function bundle(source) {
  const root = fileURLToPath(new URL("../..", import.meta.url));
  const { outputFiles, metafile } = await build({
    stdin: { contents: source, resolveDir: root },
    absWorkingDir: root,
    bundle: true,
    minify: true,
    write: false,
    metafile: true,
    platform: "browser",
  });
  const inputs = Object.entries(Object.values(metafile.outputs)[0].inputs);
  return {
    code: outputFiles[0].text,
    files: inputs.filter(([, { bytesInOutput }]) => bytesInOutput > 0).map(([file]) => file),
  };
}

it("bundles no streams and no byte-level tools with encode and decode", async () => {
  const { files } = await bundle('import { decode, encode } from "freezethaw/cbor"; decode(encode(1));');
  expect(files).toContain("packages/cbor/dist/decode/decoder.js");
  expect(files.filter((file) => /diagnostic|pick|validate|incremental|streams|chunk-parser|heads/.test(file))).toEqual(
    [],
  );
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
    ).toBe(/^binary(16|128)To/.test(name));
    if (name === "ld32") expect(code.match(/function/g)).toHaveLength(1);
  }
  expect(Object.keys(sizes).filter((name) => sizes[name] > (/^binary(16|128)To/.test(name) ? 2600 : 1000))).toEqual([]);
});

it("says so where there is no TextEncoder", async () => {
  const { code } = await bundle('import { encode } from "freezethaw/cbor"; encode({ a: 1 });');
  expect(() => runInNewContext(code, {})).toThrow("this runtime has no TextEncoder");
});
