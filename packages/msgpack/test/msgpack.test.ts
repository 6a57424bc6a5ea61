import { pipeline } from "node:stream/promises";
import {
  decode,
  decodePrefix,
  decoderStream,
  decodeSequence,
  decodeStream,
  Extension,
  encode,
  encoderStream,
  encodeStream,
  incremental,
  Msgpack,
} from "@freezethaw/msgpack";
import { TRUE } from "@freezethaw/types-serialiser";
import fc from "fast-check";
import { Packr } from "msgpackr";
import { describe, expect, it, vi } from "vitest";
import { jsonLeaf, key, treeOf } from "../../../test/support/arbitraries.ts";
import { chunked, collect, failure, feed, fromHex, same, toHex } from "../../../test/support/checks.ts";
import { Point } from "../../../test/support/classes.ts";

const options = { classes: [Point] };
const long = `\ufeff${"x".repeat(252)}`;

it.each([
  [2 ** 32, "cf0000000100000000"],
  [-(2 ** 31) - 1, "d3ffffffff7fffffff"],
  [2n ** 64n - 1n, "cfffffffffffffffff"],
  [[-0, 0], "92cb800000000000000000"],
  [long, `d9ff${toHex(Buffer.from(long))}`],
  [[Uint8Array.of(1), "\x01"], "92c40101a101"],
  [new Date(1000), "d6ff00000001"],
  [JSON.parse('{"__proto__": {}}'), "81a95f5f70726f746f5f5f80"],
  [{ 7: 1, a: 2 }, "82a13701a16102"],
  [new Point(1, -0), "c7111a93a5506f696e7401cb8000000000000000"],
  [new Map([[1, 2]]), "810102"],
  [
    new Map([[new Map([[-1, -0]]), [new Map([[null, 2n ** 60n]])]]]),
    "8181ffcb80000000000000009181c0cf1000000000000000",
  ],
  [new Map([["a", 2]]), "c70c1a92a66a732f4d617092a16102"],
  [new Extension(5, Uint8Array.of(9)), "d40509"],
  [new Extension(-1, fromHex("000000007fffffffffffffff")), "c70cff000000007fffffffffffffff"],
])("turns case %# into its bytes, and back", (value, hex) => {
  expect(toHex(encode(value))).toBe(hex);
  same(decode(fromHex(hex), options), value);
});

it.each([
  [5n, "05"],
  [{ a: undefined, b: [undefined] }, "81a16291c0"],
  [Buffer.of(7, 8, 9).subarray(1, 2), "c40108"],
])("writes %o as %s", (value, hex) => expect(toHex(encode(value))).toBe(hex));

it.each([
  ["cf0000000000000001", 1],
  [
    "83a16101010292c0c003",
    new Map([
      ["a", 1],
      [1, 2],
      [[null, null], 3],
    ]),
  ],
  [
    "820100a13101",
    new Map([
      [1, 0],
      ["1", 1],
    ]),
  ],
  ["81c40161a161", new Map([[Uint8Array.of(0x61), "a"]])],
])("reads %s", (hex, value) => same(decode(fromHex(hex)), value));

it.each([
  ["", "TRUNCATED", 0],
  ["9201", "TRUNCATED", 2],
  ["a36162", "TRUNCATED", 3],
  ["0101", "TRAILING", 1],
  ["91c1", "SYNTAX", 1],
  ["ddffffffff", "LIMIT", 0],
  ["dcffff".repeat(300) + "00".repeat(65_536), "LIMIT", 768],
  ["91a2c181", "INVALID_TEXT", 2],
  ["81a2c18100", "INVALID_TEXT", 2],
  ["9182a16101a16102", "DUPLICATE_KEY", 5],
  ["8201010102", "DUPLICATE_KEY", 3],
  ["82c4016101c4016102", "DUPLICATE_KEY", 5],
  ["91d41a01", "INVALID_TAG", 1],
  ["91d41a92", "INVALID_TAG", 1],
  ["91d41a90", "INVALID_TAG", 1],
  ["91d4ff00", "INVALID_TAG", 1],
  ["91c7031a91a141", "UNKNOWN_CLASS", 1],
])("refuses case %# with %s", (hex, code, offset) => {
  expect(failure(() => decode(fromHex(hex)))).toMatchObject({ code, offset });
  expect(decode(fromHex("81a16101"))).toEqual({ a: 1 });
});

it.each([
  ["\ud800", "INVALID_TEXT"],
  [{ [`${"x".repeat(99)}\udc00`]: 1 }, "INVALID_TEXT"],
  [Symbol(), "UNSUPPORTED"],
  [new WeakMap(), "UNSUPPORTED"],
])("refuses to write case %#", (value, code) => expect(failure(() => encode([value])).code).toBe(code));

it("thaws nothing twice on its way to a repeated key", () => {
  const thaw = vi.spyOn(Point, "THAW");
  const bytes = fromHex(`92${toHex(encode(new Point(1, 2)))}82a16101a16102`);
  expect([failure(() => decode(bytes, options)).code, thaw.mock.calls.length]).toEqual(["DUPLICATE_KEY", 1]);
  thaw.mockRestore();
});

it("checks an Extension and the options", () => {
  for (const type of [26, 128, 0.5])
    expect(failure(() => new Extension(type, new Uint8Array(0))).code).toBe("INVALID_TAG");
  expect(failure(() => new Msgpack({ allowSharing: true })).code).toBe("OPTION");
});

it("gives results that are independent of the input and of later calls", () => {
  for (const length of [1, 5000]) {
    const value = [new Uint8Array(length).fill(1), new Extension(1, new Uint8Array(length).fill(1))];
    const input = Buffer.from(encode(value));
    const back = decode(input);
    input.fill(0);
    decode(encode(new Uint8Array(length)));
    same(back, value);
  }
});

it("exchanges plain data with msgpackr", () => {
  const peer = new Packr({ useRecords: false, mapsAsObjects: true, int64AsType: "number" });
  const leaf = fc.oneof(
    jsonLeaf.filter((value) => !Object.is(value, -0)),
    fc.date({ noInvalidDate: true, min: new Date(-1e12), max: new Date(1e13) }),
  );
  fc.assert(
    fc.property(
      treeOf(
        leaf,
        undefined,
        key.filter((name) => name !== "__proto__"),
      ),
      (value) => {
        same(peer.unpack(encode(value)), value);
        same(decode(peer.pack(value)), value);
      },
    ),
  );
});

describe("sequences", () => {
  const values = [1, null, new Point("é", [2])];
  const bytes = Buffer.concat(values.map((value) => encode(value)));

  it("are read by every verb", async () => {
    expect(decodePrefix(bytes)).toEqual({ value: 1, length: 1 });
    same([...decodeSequence(bytes, options)], values);
    same(feed(incremental(options), chunked(bytes, [1])), values);
    same(await pipeline(values, encodeStream, new Msgpack(options).decodeStream, collect), values);
    same(
      await collect(ReadableStream.from(values).pipeThrough(encoderStream()).pipeThrough(decoderStream(options))),
      values,
    );
  });

  it("do not end in silence when they are cut", async () => {
    await expect(collect(decodeStream([bytes.subarray(0, -1)]))).rejects.toMatchObject({ code: "TRUNCATED" });
  });
});

it("cuts a timestamp to the millisecond", () => {
  expect(decode(fromHex("c70cff 3b94af80 ffffffffffffffff")).toISOString()).toBe("1969-12-31T23:59:59.999Z");
});

it.each([15, 16, 32_768, 65_535, 65_536])(
  "writes a Map of %i numbers as a plain map, unless it preserves types",
  (size) => {
    const map = new Map(Array.from({ length: size }, (_, i) => [i, 0]));
    expect(toHex(encode(map))).toBe(toHex(new Packr({ useRecords: false }).pack(map)));
    expect(encode(map, { preserveTypes: true })[0]).not.toBe(encode(map)[0]);
  },
);

it.each([
  [Uint8Array.of(7), Uint8Array.of(7)],
  [1, 1n],
  [null, undefined],
  [true, TRUE],
])("writes no plain map whose keys would repeat: %o and %o", (...keys) => {
  expect(encode(new Map(keys.map((key, i) => [key, i])))[0]).not.toBe(0x82);
  expect(encode(new Map([keys[0], 2n ** 60n].map((key, i) => [key, i])))[0]).toBe(0x82);
});

it("keeps two keys that have the same bytes", () => {
  const map = new Map([0, 1].map((i) => [Uint8Array.of(7), i]));
  same(decode(encode(map)), map);
});

it("writes what a getter or a proxy makes anew each time", () => {
  class Row extends Array {
    FREEZE = () => [...this];
  }
  const get = () => [new Date(5), new Point(-0, 2n ** 60n)];
  same(decode(encode(Object.defineProperty({}, "a", { get, enumerable: true })), options), { a: get() });
  const rows = new Proxy([0, 1], { get: (array, key) => (key === "length" ? 2 : Row.of(array[key])) });
  expect(decode(encode(rows), { unknownClass: "keep" }).map(({ values }) => values)).toEqual([[0], [1]]);
});

it("reads each getter once, and writes a value as it was when the walk reached it", () => {
  const changed = [1];
  const meddler = Object.assign(new Point(), { FREEZE: () => changed.fill(2).slice(1) });
  const get = vi.fn(() => 3);
  const bytes = encode([changed, meddler, Object.defineProperty({}, "a", { get, enumerable: true })]);
  expect(decode(bytes, { unknownClass: "keep" })).toMatchObject([[1], { values: [] }, { a: 3 }]);
  expect(get).toHaveBeenCalledTimes(1);
});

it("changes nothing in the value that it writes", () => {
  const value = Object.freeze({ a: 1, b: undefined, c: Object.freeze([Number.NaN, -0, 5n]), d: Number.NaN });
  same(decode(encode(value)), { a: 1, c: [Number.NaN, -0, 5], d: Number.NaN });
});
