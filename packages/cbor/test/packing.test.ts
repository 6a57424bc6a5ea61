import { asCbor, decode, decodeSequence, diagnose, encode, fromDiagnostic, incremental } from "@freezethaw/cbor";
import { Decoder, Encoder } from "cbor-x";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { treeOf } from "../../../test/support/arbitraries.ts";
import { chunked, failure, feed, same, sameGraph } from "../../../test/support/checks.ts";
import { Point } from "../../../test/support/classes.ts";

describe("packStrings", () => {
  const options = { packStrings: true };

  it("takes keys, class names and bytes, from three bytes on", () => {
    const value = [{ key: "key" }, "ab", "ab", new Point("Point", Buffer.from("key")), Buffer.from("key"), "éa", "éa"];
    expect(diagnose(encode(value, options))).toBe(
      `256([{"key": 25(0)}, "ab", "ab", 26(["Point", 25(1), h'6b6579']), 25(2), "éa", 25(3)])`,
    );
  });

  it.each([
    [23, 3],
    [24, 4],
    [255, 4],
    [256, 5],
    [65_535, 5],
    [65_536, 7],
  ])("with %i in the table, takes %i bytes", (count, least) => {
    const filler = Array.from({ length: count }, (_, i) => `filler${i}`);
    const [short, long] = ["s".repeat(least - 1), "l".repeat(least)];
    const value = [...filler, short, long, short, long, filler.at(-1)];
    const bytes = encode(value, options);
    expect(diagnose(bytes).endsWith(`"${short}", "${long}", "${short}", 25(${count}), 25(${count - 1})])`)).toBe(true);
    same(decode(bytes), value);
  });

  it("tells long strings apart by their ends", () => {
    const [a, b] = ["a", "b"].map((end) => "x".repeat(40_000) + end);
    const bytes = encode([a, b, a, b], options);
    expect(bytes.length).toBeLessThan(81_000);
    same(decode(bytes), [a, b, a, b]);
  });

  it("gives independent copies of repeated bytes", () => {
    const [first, second] = decode(fromDiagnostic("256(['abc', 25(0)])"));
    first.fill(0);
    expect(Buffer.from(second).toString()).toBe("abc");
  });

  it("is not shifted by an embedded item or by chunks", () => {
    same(decode(encode([asCbor(encode("inner")), "outer", "outer"], options)), ["inner", "outer", "outer"]);
    same(decode(fromDiagnostic('256([(_ "abc"), "def", 25(0)])')), ["abc", "def", "def"]);
  });
});

describe("packRecords", () => {
  const options = { packRecords: true };
  const shapes = (count) => Array.from({ length: count }, (_, i) => ({ [`key${i}`]: i, inner: { i } }));
  const portable = treeOf(
    fc.oneof(fc.integer(), fc.string(), fc.boolean()),
    undefined,
    fc.constantFrom("a", "b", "c", "é"),
  );

  it("writes each shape's keys once", () => {
    expect(diagnose(encode([{ a: 1 }, { a: { a: 2 } }], options))).toBe(
      '[57343([57344, ["a"], 1]), 57344([57344([2])])]',
    );
  });

  it.each([254, 255, 256, 257, 700])("has no limit at %i shapes, with cbor-x either", (count) => {
    const value = [...shapes(count), ...shapes(count)];
    same(decode(encode(value, options)), value);
    same(new Decoder().decode(encode(value, options)), value);
    same(decode(new Encoder({ useRecords: true }).encode(value)), value);
  });

  it("keeps a record's keys while shapes inside it take its tag", () => {
    const value = [
      { first: shapes(600), second: 1 },
      { first: 2, second: 3 },
    ];
    same(decode(encode(value, options)), value);
    same(new Decoder().decode(encode(value, options)), value);
  });

  it("goes to and from cbor-x", () => {
    fc.assert(
      fc.property(portable, (value) => {
        same(new Decoder().decode(encode(value, options)), value);
        same(decode(new Encoder({ useRecords: true }).encode(value)), value);
        same(decode(new Encoder({ useRecords: true, structuredClone: true }).encode(value)), value);
      }),
    );
  });

  it("reads what cbor-x writes with structuredClone", () => {
    const shared = { at: new Date(1500), list: [1] };
    const value = {
      shared,
      again: shared,
      map: new Map([["k", shared]]),
      set: new Set([shared]),
      re: /a/g,
      floats: Float32Array.of(1),
    };
    value.self = value;
    for (const useRecords of [true, false]) {
      const encoder = new Encoder({ structuredClone: true, mapsAsObjects: true, useRecords });
      sameGraph(decode(encoder.encode(value), { allowCycles: true }), value);
      expect(decode(encoder.encode(new TypeError("wrong")))).toStrictEqual(new TypeError("wrong"));
    }
  });

  it("keeps definitions from one item of a sequence to the next, as cbor-x's streams need", () => {
    const encoder = new Encoder({ useRecords: true, sequential: true });
    const values = [{ a: 1 }, { a: 2 }, { b: { a: 3 } }];
    const bytes = Buffer.concat(values.map((value) => Buffer.from(encoder.encode(value))));
    same([...decodeSequence(bytes)], values);
    same(feed(incremental(), chunked(bytes, [2])), values);
  });

  it.each([
    ['57342([57344, ["a"], ["b"], [57344([1]), 57345([2])]])', [{ a: 1 }, { b: 2 }]],
    ['[57343([57344, ["a", "b"], 1]), 57344([_ 2, 3])]', [{ a: 1 }, { a: 2, b: 3 }]],
    ['57343([57344, ["__proto__"], 1])', JSON.parse('{"__proto__": 1}')],
  ])("reads %s", (text, value) => same(decode(fromDiagnostic(text)), value));

  it.each([
    ['57343([57344, ["a"], 1, 2])', "INVALID_TAG"],
    ['57343([1, ["a"], 1])', "INVALID_TAG"],
    ["57343([57344, [[]], 1])", "INVALID_TAG"],
    ["57343([])", "INVALID_TAG"],
    ["57343(1)", "INVALID_TAG"],
    ['[57342([57344, ["a"], 0]), 57344([1])]', "INVALID_TAG"],
    ['57343([57344, ["a", "a"], 1, 2])', "DUPLICATE_KEY"],
  ])("refuses %s", (text, code) => expect(failure(() => decode(fromDiagnostic(text))).code).toBe(code));
});
