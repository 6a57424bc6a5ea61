import * as cbor from "@freezethaw/cbor";
import { asFloat32, asFloat64, decode, encode, incremental } from "@freezethaw/msgpack";
import { ERROR, Frozen } from "@freezethaw/types-serialiser";
import fc from "fast-check";
import { describe, expect, it, vi } from "vitest";
import { chunked, failure, feed, fromHex, limited, outcome, same, toHex } from "../../../test/support/checks.ts";
import { Link, Point, testClasses } from "../../../test/support/classes.ts";
import { anyValue } from "./differential.ts";

const classes = testClasses();

it.each([
  ["81a16ba2fffe", { invalidText: "bytes" }, { k: Uint8Array.of(255, 254) }],
  ["81a16ba2fffe", { invalidText: "bytes", byteStrings: "buffer" }, { k: Buffer.of(255, 254) }],
  ["81a16ba2fffe", { invalidText: "replace" }, { k: "\ufffd\ufffd" }],
  ["81a1ff01", { invalidText: "bytes" }, new Map([[Uint8Array.of(255), 1]])],
  ["82a16101a16102", { duplicateKeys: "last" }, { a: 2 }],
  ["82c4016101c4016102", { duplicateKeys: "last" }, new Map([[Uint8Array.of(0x61), 2]])],
  ["81a16180", { maps: "map" }, new Map([["a", new Map()]])],
  ["820102c4016103", { maps: "object" }, { 1: 2, a: 3 }],
  ["95ca3fc0000001ffcd0100d080", { integers: "bigint" }, [1.5, 1n, -1n, 256n, -128n]],
  ["94ca3fc00000ffcd0100cf0000000100000000", {}, [1.5, -1, 256, 2 ** 32]],
  ["81a970726f746f74797065c3", {}, { prototype: true }],
])("reads %s with %o", (hex, options, value) => {
  same(decode(fromHex(hex), options), value);
  same(feed(incremental(options), chunked(fromHex(hex), [1])), [value]);
});

it.each([
  ["81a16ba2fffe", {}, "INVALID_TEXT", "invalidText"],
  ["82a16101a16102", {}, "DUPLICATE_KEY", "duplicateKeys"],
  ["819000", { maps: "object" }, "UNSUPPORTED", "maps"],
  ["81a95f5f70726f746f5f5f80", { forbidPrototypeKeys: true }, "UNSUPPORTED", "forbidPrototypeKeys"],
  ["d41a01", {}, "INVALID_TAG", "extensions"],
  ["d7ffffffffff00000000", {}, "INVALID_TAG", "extensions"],
])("refuses %s with %o, and names the option", (hex, options, code, name) => {
  expect(failure(() => decode(fromHex(hex), options))).toMatchObject({ code, message: expect.stringContaining(name) });
});

it("reads instances and built-in types under the options for maps and integers", () => {
  const bytes = encode([new Link({ a: 1 }), new Point(300, 2), new Set([3])], { classes });
  const expected = [new Link(new Map([["a", 1n]])), new Point(300n, 2n), new Set([3n])];
  for (const _turn of ["cold", "warm"]) same(decode(bytes, { classes, maps: "map", integers: "bigint" }), expected);
});

it('writes back a plain map that it has read with maps: "map"', () => {
  expect(toHex(encode(decode(fromHex("81a16180"), { maps: "map" }), { maps: "map" }))).toBe("81a16180");
});

it("replaces a lone surrogate on request, unless that loses an entry or exact is set", () => {
  const options = { invalidText: "replace" };
  same(decode(encode({ "\ud800": "a\udc00" }, options)), { "\ufffd": "a\ufffd" });
  const object = { "\ud800": 1, "\ud801": 2 };
  for (const value of [object, new Map(Object.entries(object))])
    expect(failure(() => encode(value, options)).code).toBe("DUPLICATE_KEY");
  for (const strict of [{ ...options, exact: true }, { invalidText: "bytes" }])
    expect(failure(() => encode("\ud800", strict)).code).toBe("INVALID_TEXT");
});

describe("casts", () => {
  it.each([
    [asFloat64(1), "cb3ff0000000000000"],
    [asFloat32(0.1), "ca3dcccccd"],
    [asFloat32(Number.NaN), "ca7fc00000"],
    [asFloat64(Number.NaN), "cb7ff8000000000000"],
  ])("write %o as %s", (cast, hex) => expect(toHex(encode(cast))).toBe(hex));

  it("are CBOR's, of which the others are refused", () => {
    expect([asFloat32, asFloat64]).toEqual([cbor.asFloat32, cbor.asFloat64]);
    expect(failure(() => encode(cbor.asFloat16(1))).message).toContain("only asFloat32 and asFloat64");
    expect(failure(() => encode(asFloat32(1), { exact: true })).message).toContain("a cast");
  });

  it("make no plain map repeat a key", () => {
    for (const cast of [asFloat64(1), asFloat32(1 + 1e-12)])
      expect(encode(new Map([1, cast].map((key) => [key, 0])))[0]).not.toBe(0x82);
  });
});

describe("canonical", () => {
  const options = { classes, canonical: true, exact: false };

  it("puts text keys last in their order, and the others in that of their bytes", () => {
    const map = new Map(["b", -1, "aa", 300, 2].map((key) => [key, 0]));
    expect([...decode(encode(map, options)).keys()]).toEqual([2, 300, -1, "aa", "b"]);
    expect(toHex(encode({ "\ud800": 1, "\ue000": 2 }, { ...options, invalidText: "replace" }))).toBe(
      "82a3ee808002a3efbfbd01",
    );
  });

  /** The same value, with every object, Map and Set in the opposite order. */
  function reversed(value) {
    if (value instanceof Map) return new Map([...value].map(reversed).reverse());
    if (value instanceof Set) return new Set([...value].map(reversed).reverse());
    if (Array.isArray(value)) return Array.from(value, reversed);
    if (value instanceof Link) return new Link(reversed(value.next));
    return value?.constructor === Object ? Object.fromEntries(Object.entries(value).map(reversed).reverse()) : value;
  }

  it("gives the same bytes whatever the order, and as many as without it", () => {
    const property = fc.property(anyValue, (value) => {
      const plain = outcome(() => encode(value, { ...options, canonical: false })).value;
      fc.pre(plain !== undefined);
      const bytes = encode(value, options);
      expect(toHex(encode(reversed(value), options))).toBe(toHex(bytes));
      expect(bytes.length).toBe(plain.length);
    });
    fc.assert(property);
  });
});

it("holds maxSize to the byte where a head shrinks afterwards", () => {
  const sparse = Object.fromEntries(Array.from({ length: 20 }, (_, i) => [`k${i}`, i === 0 ? "text" : undefined]));
  for (const value of [sparse, new Frozen("A", [new Frozen("B", [1]), "abcdef"]), [{ a: ERROR, b: "xyz" }]]) {
    const { length } = encode(value);
    expect(encode(value, { maxSize: length }).length).toBe(length);
    expect(failure(() => encode(value, { maxSize: length - 1 }))).toMatchObject(limited("maxSize"));
  }
});

it.each([
  ["is shorter than its extension", "c70a1a93a5506f696e74010203"],
  ["runs past its extension", "92c7081a93a5506f696e740102"],
  ["runs past the input", "c7081a93a5506f696e7401"],
])("refuses a frozen object that %s, also once its class is predicted", (_fault, hex) => {
  for (const _turn of ["cold", "warm"]) {
    expect(failure(() => decode(fromHex(hex), { classes })).code).toBe("INVALID_TAG");
    decode(encode([new Point(1, 2)]), { classes });
  }
});

it("counts the values inside frozen objects before it builds too many", () => {
  const bytes = encode(new Array(100_000).fill(new Point(1, 2)));
  const thaw = vi.spyOn(Point, "THAW");
  expect(failure(() => decode(bytes, { classes, maxItems: 490_000 }))).toMatchObject(limited("maxItems"));
  expect(thaw.mock.calls.length).toBeLessThan(50_000);
  thaw.mockRestore();
  expect(decode(bytes, { classes, maxItems: 500_001 })).toHaveLength(100_000);
});
