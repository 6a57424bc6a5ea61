import { Cbor } from "@freezethaw/cbor";
import * as core from "@freezethaw/cbor/core";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { runs } from "../../../test/support/arbitraries.ts";
import { SLOW } from "../../../test/support/slow.ts";
import { coreWith, FEATURES } from "./codecs.ts";
import {
  agree,
  agreeOnReading,
  agreeOnWriting,
  anyInput,
  anyOptions,
  anyValue,
  classes,
  coreOptions,
  inputOf,
  plainValue,
} from "./differential.ts";

// The full codec has fast paths where the core has plain ones, and no result may show which was taken.

const NEWER = { integers: ["bigint"], invalidText: ["replace", "bytes"] };
const FORMS = [true, "length-first", "dcbor", "ctap2", "dag-cbor"];

describe("the core with every feature, in any order,", () => {
  const features = fc.shuffledSubarray(FEATURES, { minLength: FEATURES.length });
  const options = anyOptions({ ...NEWER, exact: [true, false], canonical: FORMS, requireCanonical: FORMS });
  const pair = (names, options) => [() => coreWith(names, options), () => new Cbor(options)];

  it("writes as the full codec does", SLOW, () => {
    const property = fc.property(features, options, anyValue, (features, options, value) => {
      agreeOnWriting(...pair(features, options), value, options);
    });
    fc.assert(property, runs(5));
  });

  it("reads as the full codec does", SLOW, () => {
    const property = fc.property(features, options, anyInput, (features, options, bytes) => {
      agreeOnReading(...pair(features, options), bytes);
    });
    fc.assert(property, runs(5));
  });
});

describe("on plain data, the bare core", () => {
  const pair = (options) => [
    () => ({
      encode: (value) => core.encode(value, options),
      decode: (bytes) => core.decode(bytes, options),
      decodePrefix: (bytes) => core.decodePrefix(bytes, options),
      decodeSequence: (bytes) => core.decodeSequence(bytes, options),
    }),
    () => new Cbor({ ...options, exact: false }),
  ];

  it("writes as the full codec does", () => {
    const property = fc.property(coreOptions(NEWER), plainValue, (options, value) => {
      agreeOnWriting(...pair(options), value, options);
    });
    fc.assert(property, runs(2));
  });

  it("reads as the full codec does", () => {
    // Damage may make a tag that only a feature reads, so the tags are left raw.
    const property = fc.property(coreOptions(NEWER), inputOf(plainValue, fc.constant({})), (options, bytes) => {
      agreeOnReading(...pair({ ...options, rawTags: true }), bytes);
    });
    fc.assert(property, runs(2));
  });
});

it("with any features, the core writes what the full codec does, or names one that it lacks", () => {
  const property = fc.property(fc.subarray(FEATURES), anyValue, (names, value) => {
    const known = names.includes("withClasses") ? { classes } : {};
    const options = names.includes("withExact") ? { ...known, exact: false } : known;
    const write = (codec) => codec().encode(value);
    const some = () => coreWith(names, options);
    try {
      write(some);
    } catch ({ message }) {
      const [feature] = /(?<=feature )with\w+/.exec(message) ?? [];
      expect(names).not.toContain(feature);
      if (feature) return;
    }
    agree(some, () => new Cbor({ ...known, exact: false }), write);
  });
  fc.assert(property, runs(2));
});

it("the core writes every half float, and the floats beside each, as the full codec does", () => {
  const halves = Array.from({ length: 0x1_0000 }, (_, bits) => core.decode(Uint8Array.of(0xf9, bits >> 8, bits)));
  const values = halves.flatMap((half) => [half, half * (1 + 2 ** -12), half / 2]);
  expect(Buffer.compare(core.encode(values), new Cbor().encode(values))).toBe(0);
});
