import * as ecb from "@freezethaw/ecb";
import fc from "fast-check";
import { describe, expect, it } from "vitest";

const ALL_HALVES = Array.from({ length: 0x10000 }, (_, bits) => bits);
const magnitudeOf = (bits) => (bits < 0x400 ? bits * 2 ** -24 : (0x400 + (bits & 0x3ff)) * 2 ** ((bits >> 10) - 25));

describe("half floats", () => {
  it("are read exactly, and widen and narrow without loss, NaNs too", () => {
    const valueOfHalf = (bits) => {
      const rest = bits & 0x7fff;
      return (bits >> 15 ? -1 : 1) * (rest > 0x7c00 ? Number.NaN : rest === 0x7c00 ? Infinity : magnitudeOf(rest));
    };
    const isRight = (bits) =>
      Object.is(ecb.binary16ToFloat(bits), valueOfHalf(bits)) &&
      Object.is(ecb.binary32ToFloat(ecb.binary16ToBinary32(bits)), valueOfHalf(bits)) &&
      ecb.binary32ToBinary16(ecb.binary16ToBinary32(bits)) === bits;
    expect(ALL_HALVES.filter((bits) => !isRight(bits))).toEqual([]);
  });

  it("round to nearest with ties to even, on both sides of every midpoint", () => {
    const isRight = (bits) => {
      const middle = (magnitudeOf(bits) + magnitudeOf(bits + 1)) / 2;
      const rounded = [middle * (1 - 2 ** -52), middle, middle * (1 + 2 ** -52), -middle].map(ecb.floatToBinary16);
      const even = bits + (bits & 1);
      return String(rounded) === String([bits, even, bits + 1, even | 0x8000]);
    };
    expect(ALL_HALVES.slice(0, 0x7c00).filter((bits) => !isRight(bits))).toEqual([]);
  });

  it("keep a NaN a NaN", () => {
    expect([ecb.floatToBinary16(Number.NaN), ecb.binary32ToBinary16(0xff80_0001)]).toEqual([0x7e00, 0xfc01]);
  });
});

it("gives the bits of singles and doubles, and takes them back", () => {
  expect([ecb.floatToBinary32(-1.5), ecb.floatToBinary32(Number.NaN)]).toEqual([0xbfc0_0000, 0x7fc0_0000]);
  expect([ecb.doubleToBinary64(-0), ecb.doubleToBinary64(Number.NaN)]).toEqual([2n ** 63n, 0x7ff8n << 48n]);
  fc.assert(
    fc.property(fc.double(), (x) => {
      expect(ecb.binary32ToFloat(ecb.floatToBinary32(x))).toBe(Math.fround(x));
      expect(ecb.binary64ToDouble(ecb.doubleToBinary64(x))).toBe(x);
    }),
  );
});

it.each([
  [1.5, 3, 12],
  [3, -150, 2 ** -148],
  [2 ** -149, 276, 2 ** 127],
  [1, 128, Infinity],
  [-1, -5000, -0],
  [0, 5000, 0],
  [Infinity, -5000, Infinity],
])("scales %d by 2^%d", (value, exponent, result) => expect(ecb.ldexpf(value, exponent)).toBe(result));

describe("quad floats", () => {
  const quad = (sign, exponent, fraction) =>
    Buffer.from(((BigInt(sign) << 127n) | (BigInt(exponent) << 112n) | fraction).toString(16).padStart(32, "0"), "hex");

  it("round once to the nearest double, in either byte order", () => {
    const fraction = fc
      .tuple(fc.bigInt(0n, 2n ** 112n - 1n), fc.nat(112))
      .map(([x, zeros]) => (x >> BigInt(zeros)) << BigInt(zeros));
    const exponent = fc.oneof(fc.integer({ min: -1080, max: -1015 }), fc.integer({ min: -1100, max: 1100 }));
    const property = fc.property(fc.nat(1), exponent, fraction, (sign, power, bits) => {
      // The exact value in decimal, which the engine's parser rounds correctly.
      const [significand, scale] = [(1n << 112n) | bits, BigInt(power - 112)];
      const exact = scale >= 0n ? `${significand << scale}` : `${significand * 5n ** -scale}e${scale}`;
      const bytes = quad(sign, power + 0x3fff, bits);
      expect(ecb.binary128ToDouble(bytes)).toBe((sign ? -1 : 1) * Number(exact));
      expect(ecb.binary128ToDouble(Uint8Array.of(0, ...bytes.toReversed()), 1, true)).toBe(
        ecb.binary128ToDouble(bytes),
      );
    });
    fc.assert(property, { numRuns: 3000 });
  });

  it("have zeros, infinities and NaNs", () => {
    const specials = [quad(1, 0, 0n), quad(0, 0, 1n), quad(1, 0x7fff, 0n), quad(0, 0x7fff, 1n)];
    expect(specials.map((bytes) => ecb.binary128ToDouble(bytes))).toEqual([-0, 0, -Infinity, Number.NaN]);
    expect(() => ecb.binary128ToDouble(new Uint8Array(16), 1)).toThrow(RangeError);
  });
});
