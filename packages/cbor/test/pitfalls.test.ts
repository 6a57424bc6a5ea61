import { runInNewContext } from "node:vm";
import { asFloat16, Cbor, decode, decodePrefix, encode, incremental, tag } from "@freezethaw/cbor";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { chunked, failure, feed, fromHex, same, sameGraph, toHex } from "../../../test/support/checks.ts";
import { SLOW } from "../../../test/support/slow.ts";
import { half } from "./oracle.ts";

// Faults that users have met in other codecs.

const read = (hex, options) => decode(fromHex(hex), options);
const written = (value, options) => toHex(encode(value, options));

describe("decoding", () => {
  it.each([
    ["a wide negative integer", "3b0000000100000000", -4294967297],
    ["the first unsafe negative integer", "3b001fffffffffffff", -(2n ** 53n)],
    ["the least integer", "3bffffffffffffffff", -(2n ** 64n)],
    ["the least half float", "f90001", 2 ** -24],
    ["a date that scales inexactly", "c1fb3ff004189374bc6a", new Date(1001)],
    ["a leading U+FEFF", "64efbbbf78", "\ufeffx"],
    ["__proto__ as an own key", "a1695f5f70726f746f5f5fa0", JSON.parse('{"__proto__":{}}')],
    [
      "keys of two types",
      "a20100613101",
      new Map([
        [1, 0],
        ["1", 1],
      ]),
    ],
    ["bytes in a string table", "d90100834301020363787978d81901", [Uint8Array.of(1, 2, 3), "xyx", "xyx"]],
    ["nested string tables", "d9010083636f6e65d90100826374776fd81900d81900", ["one", ["two", "two"], "one"]],
    ["signed bytes", "d818421801", tag(24, Uint8Array.of(0x18, 1))],
  ])("keeps %s", (_name, hex, value) => same(read(hex), value));

  it.each([
    ["62c181", "INVALID_TEXT"],
    ["a162c18100", "INVALID_TEXT"],
    ["636162", "TRUNCATED"],
    ["8201", "TRUNCATED"],
    ["81ff", "SYNTAX"],
    ["bf01ff", "SYNTAX"],
    ["5f5fffff", "SYNTAX"],
    ["9affffffff", "LIMIT"],
    ["a10102a0", "TRAILING"],
  ])("refuses %s with %s", (hex, code) => {
    expect(failure(() => read(hex)).code).toBe(code);
    expect(read("8101")).toEqual([1]);
  });

  it("reads every half float exactly, and writes it back", SLOW, () => {
    for (let bits = 0; bits < 0x10000; bits++) {
      const bytes = Uint8Array.of(0xf9, bits >> 8, bits);
      const value = decode(bytes);
      if (!Object.is(value, half(bits))) expect(value).toBe(half(bits));
      if (!Number.isNaN(value) && written(asFloat16(value)) !== toHex(bytes)) expect.fail(toHex(bytes));
    }
  });

  it("allocates nothing for nested claims that the input does not back", () => {
    const bytes = fromHex("99ffff".repeat(250) + "00".repeat(65_536));
    const before = process.memoryUsage().heapUsed;
    expect(failure(() => decode(bytes)).code).toBe("TRUNCATED");
    expect(process.memoryUsage().heapUsed - before).toBeLessThan(20e6);
  });

  it("allocates little for lone index keys", () => {
    const bytes = encode(Array.from({ length: 20_000 }, () => new Map([["1000", 0]])));
    const before = process.memoryUsage().heapUsed;
    const objects = decode(bytes);
    expect(process.memoryUsage().heapUsed - before).toBeLessThan(40e6);
    expect(objects[19_999]).toStrictEqual({ 1000: 0 });
  });

  it("copies bytes out of the input", () => {
    for (const length of [2, 5000]) {
      const input = Buffer.from(encode(new Uint8Array(length).fill(1)));
      const bytes = decode(input);
      input.fill(0);
      same(bytes, new Uint8Array(length).fill(1));
      expect(bytes.buffer.byteLength).toBe(length);
    }
  });

  it.each([0, 1, 2, 3, 4, 5, 6, 7])("reads a typed array at offset %i", (offset) => {
    const input = fromHex(`${"00".repeat(offset)}d8454401000200`).subarray(offset);
    for (const byteStrings of ["copy", "view"]) same(decode(input, { byteStrings }), Uint16Array.of(1, 2));
  });

  it("thaws a shared instance once", () => {
    class P {
      FREEZE() {
        return [];
      }
      static THAW = () => new P();
    }
    const instance = new P();
    sameGraph(read("82d81cd81a816150d81d00", { classes: [P] }), [instance, instance]);
  });

  it.each(["constructor", "__proto__", "toString"])("knows no class named %s", (name) => {
    expect(failure(() => decode(encode(tag(26, [name])), { classes: [] })).code).toBe("UNKNOWN_CLASS");
  });

  it("gives the length of a prefix", () => {
    expect(decodePrefix(fromHex("a10102a0"))).toEqual({ value: new Map([[1, 2]]), length: 3 });
  });

  it("joins chunks split anywhere", () => {
    expect(feed(incremental(), chunked(fromHex("62c3a901f602"), [1]))).toEqual(["é", 1, null, 2]);
  });
});

describe("encoding", () => {
  it.each([
    ["2^32 as an integer", 2 ** 32, "1b0000000100000000"],
    ["-0 with its sign", -0, "f98000"],
    ["a tie between halves to even", asFloat16(2051), "f96802"],
    ["a half that overflows as infinity", asFloat16(65_520), "f97c00"],
    ["only the bytes of a view", Uint8Array.of(7, 8, 9).subarray(1, 2), "4108"],
    ["a Buffer without its toJSON", Buffer.of(1), "4101"],
    ["a key named constructor", { constructor: 1 }, "a16b636f6e7374727563746f7201"],
  ])("writes %s", (_name, value, hex) => expect(written(value)).toBe(hex));

  it("keeps any Date to the millisecond", () => {
    fc.assert(
      fc.property(fc.date({ noInvalidDate: true }), (date) => same(decode(encode(date)), date)),
      { numRuns: 20_000 },
    );
  });

  it.each([0, 1, 23, 32, 33, 255, 70_000])("refuses a lone surrogate after %i characters", (length) => {
    for (const text of [`${"x".repeat(length)}\ud800`, `${"é".repeat(length)}\udc00x`]) {
      for (const options of [{}, { packStrings: true }, { packRecords: true }, { canonical: "dcbor" }]) {
        expect(failure(() => encode(text, options)).code).toBe("INVALID_TEXT");
        expect(failure(() => encode({ [text]: 1 }, options)).code).toBe("INVALID_TEXT");
      }
    }
  });

  it("counts 65,536 keys", () => {
    const object = Object.fromEntries(Array.from({ length: 65_536 }, (_, i) => [`k${i}`, i]));
    expect(written(object).slice(0, 10)).toBe("ba00010000");
    same(decode(encode(object)), object);
  });

  it("gives each result a buffer of its own", () => {
    const first = encode(1);
    encode(2);
    expect(toHex(new Uint8Array(first.buffer))).toBe("01");
  });

  it("treats values from another realm as its own", () => {
    const source = "({ a: [new Date(5), new Map([[1, 2]]), new Set([1]), Uint8Array.of(1), /x/g, Int16Array.of(2)] })";
    const local = { a: [new Date(5), new Map([[1, 2]]), new Set([1]), Uint8Array.of(1), /x/g, Int16Array.of(2)] };
    expect(written(runInNewContext(source))).toBe(written(local));
    for (const input of [
      "Uint8Array.of(1)",
      "Uint8Array.of(1).buffer",
      "new DataView(Uint8Array.of(0, 1).buffer, 1)",
    ]) {
      expect(decode(runInNewContext(input))).toBe(1);
    }
    expect(decode(encode(runInNewContext("new TypeError('far')")))).toBeInstanceOf(TypeError);
  });
});

it("lets a hook call the running codec, or throw", () => {
  class Sealed {
    constructor(content) {
      this.content = content;
    }
    FREEZE() {
      failure(() => cbor.encode(Symbol()));
      return [cbor.encode(this.content)];
    }
    static THAW(_model, bytes) {
      failure(() => cbor.decode(fromHex("81")));
      return new Sealed(cbor.decode(bytes));
    }
  }
  const cbor = new Cbor({ classes: [Sealed] });
  const value = ["before", new Sealed({ in: new Sealed(new Sealed(new Sealed("core"))) }), "after"];
  same(cbor.decode(cbor.encode(value)), value);
  expect(failure(() => cbor.encode([1, new Sealed(() => 1)]))).toMatchObject({
    code: "HOOK",
    cause: { code: "UNSUPPORTED" },
  });
  same(cbor.decode(cbor.encode(value)), value);
});
