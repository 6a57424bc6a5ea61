import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";

/** What a user may take of CBOR, with the most bytes that it may have, minified and with gzip. */
export const BUNDLES: readonly { name: string; source: string; limit: number }[] = [
  {
    name: "the core's encode and decode",
    source: 'export { decode, encode } from "freezethaw/cbor/core";',
    limit: 13_000,
  },
  { name: "the core's decode", source: 'export { decode } from "freezethaw/cbor/core";', limit: 9000 },
  {
    name: "the core with classes and a Registry",
    source: 'export { createCbor, withClasses } from "freezethaw/cbor/core"; export { Registry } from "freezethaw";',
    limit: 21_000,
  },
  {
    name: "the full codec's encode and decode",
    source: 'export { decode, encode } from "freezethaw/cbor";',
    limit: 40_000,
  },
];

/** The bytes that esbuild makes of a module for a browser. */
export function sizesOf(source: string): { minified: number; gzipped: number } {
  const { outputFiles } = buildSync({
    stdin: { contents: source, resolveDir: fileURLToPath(new URL(".", import.meta.url)) },
    bundle: true,
    minify: true,
    format: "esm",
    write: false,
  });
  const { contents } = outputFiles[0]!;
  return { minified: contents.length, gzipped: gzipSync(contents, { level: 9 }).length };
}
