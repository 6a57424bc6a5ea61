import fc from "fast-check";
import { it } from "vitest";
import {
  agreeOnReading,
  agreeOnWriting,
  anyInput,
  anyOptions,
  anyValue,
} from "../../packages/msgpack/test/differential.ts";
import { RELEASES } from "../../scripts/support/releases.ts";
import { runs } from "../support/arbitraries.ts";
import { built, ROOT } from "../support/processes.ts";

// In 0.2.0, @msgpack/msgpack wrote and read the bytes. Our own walkers write the same bytes, and read the same values.

const { checkout } = RELEASES.find(({ version }) => version === "0.2.0");
const modules = [ROOT, checkout].map((root) => built("msgpack", root));

/** Today's codec, and the release's. */
const pair = (options) => modules.map(({ Msgpack }) => new Msgpack(options));

it("writes as 0.2.0 does", () => {
  fc.assert(
    fc.property(anyOptions, anyValue, (options, value) => agreeOnWriting(...pair(options), value)),
    runs(10),
  );
});

it("reads as 0.2.0 does", () => {
  fc.assert(
    fc.property(anyOptions, anyInput, (options, bytes) => agreeOnReading(...pair(options), bytes)),
    runs(10),
  );
});
