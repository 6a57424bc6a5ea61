import * as ecb from "@freezethaw/ecb";
import fc from "fast-check";
import { describe, expect, it } from "vitest";

describe.each([
  ["", ecb.littleEndian()],
  ["Be", false],
  ["Le", true],
])("peek%s and poke", (order, isLittle) => {
  describe.each([
    [16, "Uint16", Number],
    [32, "Uint32", Number],
    [64, "BigUint64", BigInt],
  ])("in %i bits", (width, type, convert) => {
    const [peek, poke] = [ecb[`peek${order}U${width}U`], ecb[`poke${order}U${width}U`]];

    it("agree with DataView at any alignment", () => {
      const [actual, expected] = [new Uint8Array(17).subarray(1), new Uint8Array(16)];
      const view = new DataView(expected.buffer);
      const check = (x, offset) => {
        poke(actual, offset, convert(x));
        view[`set${type}`](offset, convert(x), isLittle);
        return Buffer.compare(actual, expected) === 0 && peek(actual, offset) === convert(x);
      };
      if (width === 16) expect(Array.from({ length: 0x10000 }, (_, x) => check(x, x % 9)).every(Boolean)).toBe(true);
      fc.assert(fc.property(fc.bigInt(0n, 2n ** BigInt(width) - 1n), fc.nat(8), check));
    });

    it.each([-1, 0.5, Number.NaN, 9 - width / 8])("refuse the offset %d, and write nothing", (offset) => {
      const bytes = new Uint8Array(16).subarray(4, 12);
      expect(() => peek(bytes, offset)).toThrow(RangeError);
      expect(() => poke(bytes, offset, convert(-1))).toThrow(RangeError);
      expect(new Uint8Array(bytes.buffer).some(Boolean)).toBe(false);
    });
  });
});

const WIDTHS = [2, 3, 4, 5, 6, 7, 8, 9];

describe.each([
  ["i2aU32", 0, 2 ** 32 - 1, 0, ecb.I2A_U32_DIGITS],
  ["i2aI32", -(2 ** 31), 2 ** 31 - 1, 0, ecb.I2A_I32_DIGITS],
  ["i2aU64", 0n, 2n ** 64n - 1n, 0, ecb.I2A_U64_DIGITS],
  ["i2aI64", -(2n ** 63n), 2n ** 63n - 1n, 0, ecb.I2A_I64_DIGITS],
  ["i2aX5", 0, ecb.I2A_MAX_X5, 0, 5],
  ["i2aX10", 0, ecb.I2A_MAX_X10, 0, 10],
  ...WIDTHS.map((n) => [`i2a${n}`, 0, 10 ** n - 1, 0, n]),
  ...WIDTHS.map((n) => [`i2a0${n}`, 0, 10 ** n - 1, n, n]),
])("%s", (name, min, max, padding, room) => {
  const convert = typeof min === "bigint" ? BigInt : Number;

  it("writes just the digits, within its stated room", () => {
    const check = (x) => {
      const bytes = Buffer.alloc(1 + room, "_");
      const text = String(x).padStart(padding, "0");
      return ecb[name](bytes, 1, convert(x)) === 1 + text.length && String(bytes) === `_${text}`.padEnd(1 + room, "_");
    };
    const powers = Array.from({ length: 20 }, (_, i) => 10n ** BigInt(i)).flatMap((x) => [x - 1n, x, -x]);
    const small = Array.from({ length: 0x10000 }, (_, x) => x);
    expect([min, max, ...powers, ...small].filter((x) => x >= min && x <= max && !check(x))).toEqual([]);
    fc.assert(fc.property(fc.bigInt(BigInt(min), BigInt(max)), check));
    expect(room).toBeLessThanOrEqual(ecb.I2A_MAX_DIGITS);
  });

  it("refuses a value out of range, or too little room, and writes nothing", () => {
    const bytes = new Uint8Array(30);
    for (const value of [min - convert(1), max + convert(1), 0.5])
      expect(() => ecb[name](bytes, 0, value)).toThrow(RangeError);
    expect(() => ecb[name](bytes, 29, max)).toThrow(RangeError);
    expect(bytes.some(Boolean)).toBe(false);
  });
});
