import fc from "fast-check";

// SEED and RUNS widen the search by hand. A plain run is always the same.
fc.configureGlobal({ seed: Number(process.env.SEED ?? 8949), numRuns: Number(process.env.RUNS ?? 200) });
