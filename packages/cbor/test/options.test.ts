import { asFloat32, asMap, Cbor, decode, diagnose, encode, fromDiagnostic, Simple, tag } from "@freezethaw/cbor";
import { ERROR, FALSE, TRUE } from "@freezethaw/types-serialiser";
import { describe, expect, it } from "vitest";
import { failure, fromHex, same } from "../../../test/support/checks.ts";
import { Point } from "../../../test/support/classes.ts";

describe("an option for writing", () => {
  it.each([
    [{ magic: true }, 1, "55799(1)"],
    [{ floats: "double" }, [1.5, 1, Number.NaN], "[1.5_3, 1, NaN_3]"],
    [{ omitUndefined: true }, { a: undefined, b: [undefined] }, '{"b": [undefined]}'],
    [{ allowUnknown: true }, [Symbol(), () => 1, new WeakMap()], "[undefined, undefined, undefined]"],
    [{ allowUnknown: true, forbidObjects: true }, new Point(1, 2), "undefined"],
    [{ invalidText: "replace" }, { "\ud800": "a\udc00" }, '{"\ufffd": "a\ufffd"}'],
    [{ preserveTypes: true }, [1n, new Map([["a", 1]])], `[2(h'01'), 259({"a": 1})]`],
    [
      { canonical: true },
      new Map([
        [-1, 0],
        [100, 0],
        ["a", 0],
      ]),
      '{100: 0, -1: 0, "a": 0}',
    ],
    [
      { canonical: "length-first" },
      new Map([
        [100, 0],
        [-1, 0],
      ]),
      "{-1: 0, 100: 0}",
    ],
    [{ canonical: "length-first", floats: "double" }, 1.5, "1.5_3"],
    [{ canonical: true }, { é: 0, zz: 0, b: new Set([2, 1]) }, '{"b": 258([1, 2]), "zz": 0, "é": 0}'],
    [
      { canonical: true },
      asMap([
        [2, 0],
        [1, 0],
      ]),
      "{1: 0, 2: 0}",
    ],
    [{ canonical: "dcbor" }, [-0, 2 ** 60, "e\u0301"], '[0, 1152921504606846976, "é"]'],
  ])("%o writes %o as %s", (options, value, text) => expect(diagnose(encode(value, options))).toBe(text));

  it.each([
    [{ forbidObjects: true }, new Point(1, 2), "UNSUPPORTED"],
    [{ invalidText: "replace" }, { "\ud800": 1, "\ud801": 2 }, "DUPLICATE_KEY"],
    [{ canonical: true }, asFloat32(1), "NOT_CANONICAL"],
    [{ canonical: true }, tag(2, Uint8Array.of(1)), "NOT_CANONICAL"],
    [
      { canonical: true },
      asMap([
        [1, 0],
        [1, 0],
      ]),
      "DUPLICATE_KEY",
    ],
    [{ canonical: "dcbor" }, undefined, "UNSUPPORTED"],
    [{ canonical: "dcbor" }, -(2n ** 63n) - 1n, "UNSUPPORTED"],
    [{ canonical: "dcbor" }, new Simple(16), "NOT_CANONICAL"],
    [{ canonical: "dcbor" }, { "e\u0301": 1, é: 2 }, "DUPLICATE_KEY"],
  ])("%o refuses %o", (options, value, code) => expect(failure(() => encode(value, options)).code).toBe(code));
});

describe("an option for reading", () => {
  it.each([
    [{ singletons: true }, "[true, false, undefined]", [TRUE, FALSE, ERROR]],
    [{ maps: "map" }, '{"a": {}}', new Map([["a", new Map()]])],
    [{ maps: "map" }, '57343([57344, ["a"], 1])', new Map([["a", 1]])],
    [{ maps: "object" }, "{1: 0, h'e9': 0, -18446744073709551616: 0}", { 1: 0, é: 0, "-18446744073709551616": 0 }],
    [{ byteStrings: "text" }, "{'name': h'e9', 'big': 2(h'01')}", { name: "é", big: 1n }],
    [{ forbidObjects: true, classes: [Point] }, '26(["Point", 1, 2])', tag(26, ["Point", 1, 2])],
    [{ tags: { 1: (content, number) => [content, number] } }, "1(5)", [5, 1]],
    [{ tags: { "18446744073709551615": (_content, number) => number } }, "18446744073709551615(0)", 2n ** 64n - 1n],
    [{ rawTags: true, tags: { 9: () => "nine" } }, "[1(5), 9(0), 29(0)]", [tag(1, 5), "nine", tag(29, 0)]],
    [
      { requireCanonical: "length-first" },
      "{-1: 0, 100: 0}",
      new Map([
        [-1, 0],
        [100, 0],
      ]),
    ],
  ])("%o reads %s", (options, text, value) => same(decode(fromDiagnostic(text), options), value));

  it.each([
    [{ maps: "object" }, "{[]: 0}", "UNSUPPORTED"],
    [{ maps: "object" }, '{1: 0, "1": 0}', "DUPLICATE_KEY"],
    [{ byteStrings: "text" }, `{'a': 0, "a": 0}`, "DUPLICATE_KEY"],
    [{ tags: { 9: () => JSON.parse("") } }, "9(0)", "HOOK"],
    ...["1_0", "[_ ]", "1.5_2", "1.5_3", "NaN_2", '"a"_0', "9_0(0)", "2(h'01')", "{-1: 0, 100: 0}"].map((text) => [
      { requireCanonical: true },
      text,
      "NOT_CANONICAL",
    ]),
    ...["1.0", "undefined", '"e\\u0301"', "float'7e01'"].map((text) => [
      { requireCanonical: "dcbor" },
      text,
      "NOT_CANONICAL",
    ]),
    [{ requireCanonical: "length-first", floats: "double" }, "1.5", "NOT_CANONICAL"],
  ])("%o refuses %s", (options, text, code) => {
    expect(failure(() => decode(fromDiagnostic(text), options)).code).toBe(code);
  });

  it("replaces faulty UTF-8 on request", () => {
    expect(decode(fromHex("a161ff62c181"), { invalidText: "replace" })).toEqual({ "\ufffd": "\ufffd\ufffd" });
  });

  it("gives views of the input on request", () => {
    const input = fromHex("420102");
    const view = decode(input, { byteStrings: "view" });
    input[1] = 9;
    expect([...view]).toEqual([9, 2]);
  });
});

describe("checking options", () => {
  it.each([
    [{ allowSharring: true }, "did you mean allowSharing"],
    [{ allow_sharing: true }, "did you mean allowSharing"],
    [{ maxDepth: -1 }, "maxDepth must be"],
    [{ maps: "Map" }, "maps must be one of"],
    [{ magic: 1 }, "true or false"],
    [{ tags: { x: () => 1 } }, "tags must be"],
    [{ classes: Point }, "classes must be"],
    [null, "plain object"],
    [{ canonical: true, allowSharing: true }, "contradict"],
    [{ canonical: true, packStrings: true }, "contradict"],
    [{ canonical: "length-first", packRecords: true }, "contradict"],
    [{ canonical: true, floats: "double" }, "contradict"],
    [{ canonical: "dcbor", preserveTypes: true }, "contradict"],
    [{ requireCanonical: true, duplicateKeys: "last" }, "contradict"],
  ])("refuses %o", (options, words) => {
    for (const use of [() => new Cbor(options), () => encode(1, options), () => decode(fromHex("01"), options)]) {
      expect(failure(use)).toMatchObject({ code: "OPTION", message: expect.stringContaining(words) });
    }
  });

  it("makes an immutable codec", () => {
    const options = { magic: true };
    const cbor = new Cbor(options);
    options.magic = false;
    expect(() => Object.assign(cbor.options, { magic: false })).toThrow(TypeError);
    expect(cbor.with({ floats: "double" }).options).toMatchObject({ magic: true, floats: "double" });
    expect(cbor.with({ magic: undefined }).options.magic).toBe(false);
    expect(diagnose(cbor.encode(1.5))).toBe("55799(1.5)");
  });

  it("sees changes to an options object between calls", () => {
    const options = { magic: true };
    encode(1, options);
    options.magic = false;
    expect(diagnose(encode(1, options))).toBe("1");
  });
});
