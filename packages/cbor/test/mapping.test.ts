import {
  asBytes,
  asCbor,
  asFloat16,
  asFloat32,
  asFloat64,
  asInt,
  asMap,
  asText,
  decode,
  diagnose,
  encode,
  fromDiagnostic,
  MAGIC,
  Simple,
  Tagged,
  tag,
} from "@freezethaw/cbor";
import { ERROR, FALSE, TRUE } from "@freezethaw/types-serialiser";
import { describe, expect, it } from "vitest";
import { failure, fromHex, same, toHex } from "../../../test/support/checks.ts";

const read = (text, options) => decode(fromDiagnostic(text), options);

describe("both ways", () => {
  it.each([
    [Number.MAX_SAFE_INTEGER, "9007199254740991"],
    [Number.MIN_SAFE_INTEGER, "-9007199254740991"],
    [2 ** 53, "9007199254740992.0"],
    [2n ** 53n, "9007199254740992"],
    [2n ** 64n, "2(h'010000000000000000')"],
    [-(2n ** 64n) - 1n, "3(h'010000000000000000')"],
    [Number.NaN, "NaN"],
    [undefined, "undefined"],
    [new Map([[1, 2]]), "{1: 2}"],
    [new Date(1500), "1(1.5)"],
    [new Date(-2000), "1(-2)"],
    [new Date(Number.NaN), "1(NaN)"],
    [new Set([1, "a"]), '258([1, "a"])'],
    [/a.b/gi, '21066(["a.b", "gi"])'],
    [new URL("https://example.com/a?b"), '32("https://example.com/a?b")'],
    [tag(32, "../relative"), '32("../relative")'],
    [Uint8ClampedArray.of(1), "68(h'01')"],
    [Int8Array.of(-1), "72(h'ff')"],
    [Uint32Array.of(1), "70(h'01000000')"],
    [BigInt64Array.of(-2n), "79(h'feffffffffffffff')"],
    [Float32Array.of(1.5), "85(h'0000c03f')"],
    [tag(2n ** 64n - 1n, [1]), "18446744073709551615([1])"],
    [tag(1, 1e300), "1(1.0e+300)"],
    [new Simple(16), "simple(16)"],
    [new Simple(255), "simple(255)"],
  ])("%o is %s", (value, text) => {
    expect(diagnose(encode(value))).toBe(text);
    same(read(text), value);
  });
});

describe("reading", () => {
  it.each([
    ["1_3", 1],
    ["2(h'01')", 1n],
    ["3(h'')", -1n],
    ['0("2013-03-21T20:04:00.5+01:00")', new Date("2013-03-21T19:04:00.500Z")],
    ["(_ h'01', h'', h'02')", Uint8Array.of(1, 2)],
    ['{_ (_ "a", "b"): [_ 1]}', { ab: [1] }],
    ["55799(22098(1))", 1],
    ["64(h'01')", Uint8Array.of(1)],
    ["65(h'00010002')", Uint16Array.of(1, 2)],
    ["82(h'3ff8000000000000')", Float64Array.of(1.5)],
    ["80(h'3e00')", Float32Array.of(1.5)],
    ["84(h'003e')", Float32Array.of(1.5)],
    [`83(h'3fff8${"0".repeat(27)}')`, Float64Array.of(1.5)],
    [`87(h'${"0".repeat(26)}80ffbf')`, Float64Array.of(-1.5)],
    ["76(h'01')", tag(76, Uint8Array.of(1))],
    ['259({"a": 1})', new Map([["a", 1]])],
    ['21066(["a"])', /a/],
    [
      '{"b": 1, "2": 2, 3: 3}',
      new Map([
        ["b", 1],
        ["2", 2],
        [3, 3],
      ]),
    ],
    ["[1.5, 2, -3, 4.0]", [1.5, 2, -3, 4]],
    ['[1.5, "a"]', [1.5, "a"]],
  ])("%s gives %o", (text, value) => same(read(text), value));

  it.each([
    "0(1)",
    '0("2013-02-30T00:00:00Z")',
    '0("yesterday")',
    '1("1")',
    "2(1)",
    "32(1)",
    "69(h'01')",
    '69("ab")',
    "258(1)",
    "259([])",
    '21066(["("])',
    "21066(1)",
    "26(1)",
    "26([])",
    "26([1])",
    '26(["js/Date", "x"])',
  ])("%s is INVALID_TAG", (text) => {
    expect(failure(() => read(`[0, ${text}]`))).toMatchObject({ code: "INVALID_TAG", offset: 2 });
  });

  it.each([
    '{"a": 1, "a": 2}',
    '{"a": 1, "b": 1, "a"_0: 2}',
    "{1: 1, 1_1: 2}",
    "{h'01': 1, h'01': 2}",
    "{[1]: 1, [1]: 2}",
    '{"__proto__": 1, "__proto__": 2}',
  ])("%s repeats a key", (text) => {
    expect(failure(() => read(text)).code).toBe("DUPLICATE_KEY");
    const last = read(text, { duplicateKeys: "last" });
    expect([...(last instanceof Map ? last.values() : Object.values(last))][0]).toBe(2);
  });
});

describe("writing", () => {
  it.each([
    [[TRUE, FALSE, ERROR], "[true, false, undefined]"],
    [5n, "5"],
    [new Map([["a", 1]]), '{"a": 1}'],
    [Object.assign(Object.create(null), { a: 1 }), '{"a": 1}'],
    [new Array(2), "[undefined, undefined]"],
    [Uint8Array.of(1).buffer, "h'01'"],
    [new DataView(Uint8Array.of(1, 2, 3).buffer, 1, 1), "h'02'"],
    [asInt(2 ** 60), "1152921504606846976"],
    [asInt(-2.7), "-2"],
    [asText(12), '"12"'],
    [asText(Uint8Array.of(0xc3, 0xa9)), '"é"'],
    [asBytes("é"), "h'e9'"],
    [asFloat16(1), "1.0"],
    [asFloat32(1), "1.0_2"],
    [asFloat32(Number.NaN), "NaN_2"],
    [asFloat64(1), "1.0_3"],
    [
      asMap([
        [1, [2]],
        [1, 3],
      ]),
      "{1: [2], 1: 3}",
    ],
    [[asCbor(fromHex("9f1801ff"))], "[[_ 1_0]]"],
  ])("%o gives %s", (value, text) => expect(diagnose(encode(value))).toBe(text));

  it.each([
    [() => asInt(2n ** 64n), "UNSUPPORTED"],
    [() => asInt(Number.NaN), "UNSUPPORTED"],
    [() => asText(Uint8Array.of(0xff)), "INVALID_TEXT"],
    [() => asBytes("€"), "INVALID_TEXT"],
    [() => asFloat16("1"), "UNSUPPORTED"],
    [() => asMap([[1]]), "UNSUPPORTED"],
    [() => asCbor(fromHex("8201")), "TRUNCATED"],
    [() => asCbor(fromHex("0101")), "TRAILING"],
    [() => new Simple(24), "UNSUPPORTED"],
    [() => tag(-1, 0), "INVALID_TAG"],
    [() => tag(2n ** 64n, 0), "INVALID_TAG"],
    [() => encode(Object.assign(tag(1, 0), { tag: 0.5 })), "INVALID_TAG"],
    [
      () =>
        encode(
          new Map([
            [1, 0],
            [1n, 0],
          ]),
        ),
      "DUPLICATE_KEY",
    ],
  ])("refuses %s", (run, code) => expect(failure(run).code).toBe(code));

  it("follows changes to a Tagged", () => {
    const tagged = decode(fromHex("d86401"));
    expect(tagged).toBeInstanceOf(Tagged);
    expect(diagnose(encode(Object.assign(tagged, { tag: 101, value: "a" })))).toBe('101("a")');
  });

  it("has the magic bytes", () => expect(toHex(MAGIC)).toBe("d9d9f7"));
});

it("cuts the text of a date to the millisecond, and rounds a number", () => {
  const read = (text) => decode(fromDiagnostic(text)).toISOString();
  expect(read('0("2023-12-31T23:59:59.9996Z")')).toBe("2023-12-31T23:59:59.999Z");
  expect(read('0("1969-12-31T23:59:59.57Z")')).toBe("1969-12-31T23:59:59.570Z");
  expect(read("1(0.9996)")).toBe("1970-01-01T00:00:01.000Z");
});

it("gives the bignum zero a byte", () => {
  expect(toHex(encode([0n, -1n], { preserveTypes: true }))).toBe("82c24100c34100");
});

it("gives every kind of byte string as a Buffer, on request", () => {
  const bytes = fromDiagnostic("256([h'010203', 25(0), (_ h'01', h'0203'), 64(h'010203')])");
  same(decode(bytes, { byteStrings: "buffer" }), new Array(4).fill(Buffer.of(1, 2, 3)));
});
