import * as warm from "@freezethaw/cbor";
import fc from "fast-check";
import { describe, expect, it, vi } from "vitest";
import { damaged, jsonLeaf, key, number, runs, treeOf } from "../../../test/support/arbitraries.ts";
import { outcome, same, toHex } from "../../../test/support/checks.ts";
import { SLOW } from "../../../test/support/slow.ts";
import { Refusal, slowDecode, slowEncode } from "./oracle.ts";

const data = treeOf(
  fc.oneof(jsonLeaf, number, fc.constant(undefined), fc.uint8Array(), fc.bigInt(-(2n ** 64n), 2n ** 64n - 1n)),
  (member) => [
    fc.array(number, { maxLength: 4 }),
    fc
      .array(fc.tuple(fc.oneof(key, fc.integer({ min: -30, max: 30 })), member), { maxLength: 4 })
      .map((pairs) => new Map(pairs)),
  ],
);

function agrees({ encode, decode }, value) {
  const bytes = slowEncode(value);
  // The second turn runs on what the first has taught the caches.
  for (let turn = 0; turn < 2; turn++) {
    same(decode(bytes), slowDecode(bytes));
    expect(toHex(encode(value))).toBe(toHex(bytes));
  }
}

async function fresh() {
  vi.resetModules();
  return import("@freezethaw/cbor");
}

describe("the fast codec equals the slow one", () => {
  it("with warm caches", () => {
    fc.assert(fc.property(fc.array(data, { maxLength: 6 }), (value) => agrees(warm, value)));
  });

  it("with cold caches", SLOW, async () => {
    await fc.assert(
      fc.asyncProperty(fc.array(data, { minLength: 4 }), async (value) => agrees(await fresh(), value)),
      { numRuns: 12 },
    );
  });

  it("with caches that are full, and after they start afresh", SLOW, async () => {
    const codec = await fresh();
    for (const [prefix, count] of [
      ["k", 20_000],
      ["m", 300_000],
    ]) {
      const shapes = Array.from({ length: count }, (_, i) => ({ [prefix + i]: i }));
      expect(codec.decode(codec.encode(shapes)).at(-1)).toEqual(shapes.at(-1));
      fc.assert(fc.property(data, (value) => agrees(codec, value)));
    }
  });

  it("on damaged input: the same value, or the same kind of error", () => {
    const property = fc.property(damaged(data.map((value) => slowEncode(value))), (bytes) => {
      let expected = {};
      try {
        expected = { value: slowDecode(bytes) };
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        expected = { code: error.message };
      }
      const actual = outcome(() => warm.decode(bytes));
      if (expected.code !== "OUT_OF_SCOPE") same(actual, expected);
    });
    fc.assert(property, runs(10));
  });

  it.each([
    [true, Buffer.compare],
    ["length-first", (a, b) => a.length - b.length || Buffer.compare(a, b)],
  ])("with canonical: %s", (form, order) => {
    fc.assert(
      fc.property(data, (value) => {
        const bytes = slowEncode(value, order);
        expect(toHex(warm.encode(value, { canonical: form }))).toBe(toHex(bytes));
        same(warm.decode(bytes, { requireCanonical: form }), slowDecode(bytes));
        const plain = slowEncode(value);
        const code = toHex(plain) === toHex(bytes) ? undefined : "NOT_CANONICAL";
        expect(outcome(() => warm.decode(plain, { requireCanonical: form })).code).toBe(code);
      }),
    );
  });

  const agreesAt = (length) => {
    const keys = Array.from({ length }, (_, i) => `k${i}`);
    const texts = [
      "x".repeat(length),
      `${"x".repeat(length - 2)}é`,
      `${"x".repeat(length - 1)}é`,
      "語".repeat(length / 3),
    ];
    for (const value of [...texts, new Uint8Array(length), keys, Object.fromEntries(keys.map((name) => [name, 1.5]))]) {
      agrees(warm, value);
    }
  };
  it.each([23, 24, 127, 128, 129, 255, 256])("at a length of %i", agreesAt);
  it.each([65_535, 65_536])("at a great length of %i", SLOW, agreesAt);

  it("on strings that straddle the decoder's window", () => {
    agrees(
      warm,
      Array.from({ length: 3000 }, (_, i) => (i % 7 ? "w" : "é").repeat(i % 300)),
    );
  });
});
