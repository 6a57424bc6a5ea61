import * as ecb from "@freezethaw/ecb";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { SLOW } from "../../../test/support/slow.ts";

// Each function against a plain formula on a string of bits or a BigInt.

const bitsOf = (x, width) => x.toString(2).padStart(width, "0");
const fromBits = (bits) => BigInt(`0b${bits}`);
const reverseGroups = (x, width, size) =>
  fromBits(
    bitsOf(x, width)
      .match(new RegExp(`.{${size}}`, "g"))
      .reverse()
      .join(""),
  );
const rotateLeft = (x, width, count) => {
  const cut = ((count % width) + width) % width;
  return fromBits(bitsOf(x, width).slice(cut) + bitsOf(x, width).slice(0, cut));
};
const swapUnless = (order) => (x, width) => (endianness === order ? x : reverseGroups(x, width, 8));
const endianness = (await import("node:os")).endianness();

/** By name, with # for the width. A formula gives a BigInt for a word, and anything else as it is. */
const FORMULAS = {
  "ctz#": [[32, 64], (x, width) => /0*$/.exec(bitsOf(x, width))[0].length],
  "clz#": [[32, 64], (x, width) => /^0*/.exec(bitsOf(x, width))[0].length],
  "ld#": [[32, 64], (x) => (x === 0n ? -1 : x.toString(2).length - 1)],
  "isPot#": [[32, 64], (x) => /^1?0*$/.test(x.toString(2))],
  "popcount#": [[32, 64], (x) => x.toString(2).replaceAll("0", "").length],
  "bitrev#": [[8, 16, 32], (x, width) => reverseGroups(x, width, 1)],
  "bswap#": [[16, 32, 64], (x, width) => reverseGroups(x, width, 8)],
  "rotl#": [[8, 16, 32, 64], rotateLeft],
  "rotr#": [[8, 16, 32, 64], (x, width, count) => rotateLeft(x, width, -count)],
  "gray#Encode": [[8, 16, 32, 64], (x) => x ^ (x >> 1n)],
  "gray#Decode": [
    [8, 16, 32, 64],
    (x, width) => Array.from({ length: width }).reduce((sum, _, i) => sum ^ (x >> BigInt(i)), 0n),
  ],
  "beU#ToHost": [[16, 32, 64], swapUnless("BE")],
  "leU#ToHost": [[16, 32, 64], swapUnless("LE")],
  "hostToBeU#": [[16, 32, 64], swapUnless("BE")],
  "hostToLeU#": [[16, 32, 64], swapUnless("LE")],
};

const wordOf = (width) =>
  fc
    .tuple(fc.bigInt(0n, 2n ** BigInt(width) - 1n), fc.nat(width), fc.boolean())
    .map(([x, shift, up]) => BigInt.asUintN(width, up ? x << BigInt(shift) : x >> BigInt(shift)));
const typed = (x, width) => (typeof x === "bigint" && width < 64 ? Number(x) : x);

describe.each(Object.entries(FORMULAS))("%s", (pattern, [widths, formula]) => {
  it.each(widths)("equals its formula in %i bits", (width) => {
    const run = ecb[pattern.replace("#", width)];
    const check = (x, count) => {
      const [actual, expected] = [run(typed(x, width), count), typed(formula(x, width, count), width)];
      if (!Object.is(actual, expected)) expect(actual, `for ${x}, ${count}`).toBe(expected);
    };
    if (width <= 16) {
      for (let x = 0; x < 2 ** width; x++) check(BigInt(x), (x % 67) - 33);
    }
    fc.assert(fc.property(wordOf(width), fc.oneof(fc.integer({ min: -130, max: 130 }), fc.maxSafeInteger()), check));
    for (const edge of [0n, 1n, 2n ** BigInt(width - 1), 2n ** BigInt(width) - 1n]) check(edge, 1);
    // An argument is taken modulo the width.
    expect(run(typed(-2n, width), 3)).toBe(run(typed(2n ** BigInt(width) - 2n, width), 3));
  });
});

it.each([8, 16])("rotates every %i-bit word by every count", (width) => {
  const [left, right] = [ecb[`rotl${width}`], ecb[`rotr${width}`]];
  let wrong = 0;
  for (let x = 0; x < 2 ** width; x++) {
    for (let count = 0; count < width; count++) {
      const expected = ((x * 2 ** count) % 2 ** width) + Math.floor(x / 2 ** (width - count));
      if (left(x, count) !== expected || right(x, -count) !== expected || right(expected, count) !== x) wrong++;
    }
  }
  expect(wrong).toBe(0);
});

describe.each([32, 64])("in %i bits", (width) => {
  const call = (name, ...args) => BigInt(ecb[name + width](...args.map((x) => typed(x, width))));

  it("unmix undoes mix", () => {
    fc.assert(
      fc.property(wordOf(width), (x) => call("unmix", call("mix", x)) === x && call("mix", call("unmix", x)) === x),
    );
  });

  it("mix flips each output bit half the time, for each input bit", SLOW, () => {
    const samples = 2000;
    for (let bit = 0; bit < width; bit++) {
      const flips = new Array(width).fill(0);
      for (let i = 0n; i < samples; i++) {
        const x = BigInt.asUintN(width, i * 0x9e37_79b9_7f4a_7c15n);
        for (const [j, digit] of [...bitsOf(call("mix", x) ^ call("mix", x ^ (1n << BigInt(bit))), width)].entries())
          flips[j] += +digit;
      }
      // Five standard deviations.
      expect(Math.max(...flips.map((count) => Math.abs(count / samples - 0.5)))).toBeLessThan(0.056);
    }
  });

  it("the Hilbert curve is the one that is built from the smallest square up", () => {
    const half = BigInt(width / 2);
    const property = fc.property(fc.integer({ min: 1, max: width / 2 }), wordOf(width), (order, word) => {
      const index = BigInt.asUintN(2 * order, word);
      let [x, y] = [0n, 0n];
      for (let level = 0n; level < order; level++) {
        const side = 1n << level;
        [x, y] = [
          [y, x],
          [x, y + side],
          [x + side, y + side],
          [2n * side - 1n - y, side - 1n - x],
        ][(index >> (2n * level)) & 3n];
      }
      expect(call("hilbert2dIndexToCoord", order, word)).toBe((x << half) | y);
      expect(call("hilbert2dCoordToIndex", order, (x << half) | y)).toBe(index);
    });
    fc.assert(property, { numRuns: 2000 });
    for (const order of [0, 1.5, width / 2 + 1]) {
      for (const name of ["hilbert2dIndexToCoord", "hilbert2dCoordToIndex"])
        expect(() => call(name, order, 0n)).toThrow(RangeError);
    }
  });
});

it("knows the host's byte order", () => {
  expect([ecb.littleEndian(), ecb.bigEndian()]).toEqual([endianness === "LE", endianness === "BE"]);
});

describe("mod, divRd and divRu", () => {
  it("round as they say, on numbers and bigints alike", () => {
    const positive = fc.oneof(fc.integer({ min: 1, max: 9 }), fc.maxSafeNat().filter(Boolean));
    fc.assert(
      fc.property(fc.oneof(fc.integer({ min: -20, max: 20 }), fc.maxSafeInteger()), positive, (a, b) => {
        const [m, n] = [BigInt(a), BigInt(b)];
        const remainder = ((m % n) + n) % n;
        const expected = [remainder, (m - remainder) / n, (m - remainder) / n + (remainder ? 1n : 0n)];
        expect([ecb.mod(m, n), ecb.divRd(m, n), ecb.divRu(m, n)]).toEqual(expected);
        expect([ecb.mod(a, b), ecb.divRd(a, b), ecb.divRu(a, b)]).toEqual(expected.map(Number));
      }),
    );
  });

  it.each([
    [1, 0],
    [1, -1],
    [1.5, 1],
    [1n, 1],
    [1, 1n],
    [1n, 0n],
  ])("refuse %s and %s", (m, n) => {
    for (const run of [ecb.mod, ecb.divRd, ecb.divRu]) expect(() => run(m, n)).toThrow(RangeError);
  });
});
