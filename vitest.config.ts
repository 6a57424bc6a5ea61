import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const packages = fileURLToPath(new URL("packages", import.meta.url));

export default defineConfig({
  resolve: {
    // Tests use the public entries, from their source.
    alias: [
      { find: /^@freezethaw\/([\w-]+)$/, replacement: `${packages}/$1/src/index.ts` },
      { find: /^@freezethaw\/([\w-]+)\/([\w-]+)$/, replacement: `${packages}/$1/src/$2/index.ts` },
    ],
  },
  test: {
    testTimeout: 60_000,
    setupFiles: ["test/support/setup.ts"],
    coverage: {
      include: ["packages/{types-serialiser,ecb,cbor,json,msgpack}/src/**"],
      reporter: [["text", { skipFull: true }]],
      thresholds: { lines: 95, branches: 95 },
    },
    projects: [
      { extends: true, test: { name: "fuzz", include: ["test/fuzz/*.test.ts"], testTimeout: 0 } },
      { extends: true, test: { name: "unit", include: ["packages/*/test/**/*.test.ts", "test/*.test.ts"] } },
      { extends: true, test: { name: "interop", include: ["test/interop/*.test.ts"] } },
      { extends: true, test: { name: "stress", include: ["test/stress/*.test.ts"], testTimeout: 900_000 } },
    ],
  },
});
