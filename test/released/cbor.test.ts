import fc from "fast-check";
import { it } from "vitest";
import {
  agree,
  agreeOnReading,
  agreeOnWriting,
  anyInput,
  anyOptions,
  anyValue,
} from "../../packages/cbor/test/differential.ts";
import { RELEASES } from "../../scripts/support/releases.ts";
import { runs } from "../support/arbitraries.ts";
import { chunked, feed } from "../support/checks.ts";
import { built, ROOT } from "../support/processes.ts";

// The CBOR codec writes the bytes that 0.2.0 writes, reads the same values, and fails with the same code, offset and path.

const { checkout } = RELEASES.find(({ version }) => version === "0.2.0");
const modules = [ROOT, checkout].map((root) => built("cbor", root));

const anyOption = anyOptions({ exact: [false] });

/** A function that makes today's codec, and one that makes the release's. Making one may fail too. */
const pair = (options) => modules.map((module) => () => new module.Cbor(options));

it("writes as 0.2.0 does", () => {
  const property = fc.property(anyOption, anyValue, (options, value) => {
    agreeOnWriting(...pair(options), value, options);
  });
  fc.assert(property, runs(10));
});

/** The release gives no path with a decoding error. */
const butForPath = ({ path: _path, ...outcome }) => outcome;

it("reads as 0.2.0 does", () => {
  const property = fc.property(anyOption, anyInput, (options, bytes) => {
    const [now, then] = pair(options);
    agreeOnReading(now, then, bytes, butForPath);
    agree(now, then, (codec) => feed(codec().incremental(), chunked(bytes, [7])), butForPath);
    for (const path of [[0], [1, "key0"], ["a"]]) agree(now, then, (codec) => codec().pick(bytes, path), butForPath);
  });
  fc.assert(property, runs(10));
});
