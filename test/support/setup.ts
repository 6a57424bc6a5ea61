import fc from "fast-check";
import { afterEach, vi } from "vitest";

// SEED and RUNS widen the search by hand. A plain run is always the same.
fc.configureGlobal({ seed: Number(process.env.SEED ?? 8949), numRuns: Number(process.env.RUNS ?? 200) });

// Files share a worker, so no spy or stubbed global may outlast its test.
afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllGlobals();
});
