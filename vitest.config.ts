import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const packages = fileURLToPath(new URL("packages", import.meta.url));
const UNIT_TESTS = ["packages/*/test/*.test.ts", "test/{formats,project}/*.test.ts"];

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
    tags: [{ name: "slow", description: "Takes a second or more." }],
    maxWorkers: "100%",
    setupFiles: ["test/support/setup.ts"],
    coverage: {
      include: ["packages/{types-serialiser,codec-kit,ecb,cbor,json,msgpack}/src/**"],
      reporter: [["text", { skipFull: true }]],
      thresholds: { lines: 95, branches: 95 },
    },
    projects: [
      { extends: true, test: { name: "fuzz", include: ["test/fuzz/*.test.ts"], testTimeout: 0 } },
      {
        extends: true,
        // Loading the packages once for each worker, not for each file, saves seconds.
        test: { name: "unit", include: UNIT_TESTS, isolate: false },
      },
      {
        extends: true,
        test: { name: "released", include: ["test/released/*.test.ts"], globalSetup: "test/released/build.ts" },
      },
      { extends: true, test: { name: "interop", include: ["test/interop/*.test.ts"] } },
      { extends: true, test: { name: "frameworks", include: ["test/frameworks/*.test.ts"] } },
      { extends: true, test: { name: "stress", include: ["test/stress/*.test.ts"], testTimeout: 900_000 } },
    ],
  },
});
