import { Simple, tag } from "@freezethaw/cbor";
import { Extension } from "@freezethaw/msgpack";
import { checkSamples } from "@freezethaw/testing";
import { onTestFinished, vi } from "vitest";
import { testClasses } from "./classes.ts";
import { PRESERVED, storedGraph } from "./preserved.ts";

function storedSamples() {
  const { instances, maps, dates, bytes, "an error": error, "special keys": keys } = PRESERVED;
  return {
    "Every format": { instances, maps, dates, bytes, error, keys, others: [undefined, -0, 2n ** 64n, "é\u2028\r\n"] },
    graph: storedGraph(),
    cbor: [tag(99, [1]), tag(2n ** 63n, null), new Simple(3)],
    json: "\ud800",
    msgpack: new Extension(5, Uint8Array.of(1, 2)),
  };
}

/** Checks that the forms which a version kept for these samples still load, and are still taken for today's. */
export function checkStoredSamples(folder) {
  // A form that is not recognised is then an error, and is not written.
  vi.stubEnv("CI", "true");
  onTestFinished(() => void vi.unstubAllEnvs());
  return checkSamples(folder, storedSamples(), { classes: testClasses() });
}
