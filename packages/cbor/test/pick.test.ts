import { Cbor, diagnose, encode, fromDiagnostic, pick, pickRaw } from "@freezethaw/cbor";
import { Frozen } from "@freezethaw/types-serialiser";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { graphOf, jsonLeaf, runs, treeOf } from "../../../test/support/arbitraries.ts";
import { failure, fromHex, same, sameGraph } from "../../../test/support/checks.ts";
import { Link, Point, testClasses } from "../../../test/support/classes.ts";
import { SLOW } from "../../../test/support/slow.ts";

/** The steps that lead into a value, each with what it leads to. */
function stepsOf(value) {
  if (value instanceof Point) return [...value.FREEZE().entries()];
  if (value instanceof Frozen) return [...value.values.entries()];
  if (value instanceof Map) return [...value].filter(([key]) => typeof key === "string" || Number.isSafeInteger(key));
  if (Array.isArray(value) || value instanceof Set) return [...[...value].entries()];
  return typeof value !== "object" || value === null || value instanceof Error || value instanceof Link
    ? []
    : Object.entries(value);
}

describe("pick", () => {
  it("agrees with a full decode, under any sharing and packing", SLOW, () => {
    const packing = fc.record({ packStrings: fc.boolean(), packRecords: fc.boolean(), magic: fc.boolean() });
    const property = fc.property(
      fc.oneof(graphOf(), treeOf(jsonLeaf)),
      packing,
      fc.array(fc.nat()),
      (value, options, turns) => {
        const cbor = new Cbor({
          ...options,
          classes: testClasses(),
          unknownClass: "keep",
          allowSharing: true,
          allowCycles: true,
          preserveTypes: true,
        });
        const bytes = cbor.encode(value);
        const path = [];
        let inner = value;
        for (const turn of turns) {
          const steps = stepsOf(inner);
          if (steps.length === 0) break;
          path.push(steps[turn % steps.length][0]);
          inner = steps[turn % steps.length][1];
          sameGraph(cbor.pick(bytes, path), inner);
          expect(cbor.pick(bytes, [...path, "absent"])).toBeUndefined();
        }
      },
    );
    fc.assert(property, runs(3));
  });

  it.each([
    ['[_ 1, {_ (_ \'a\'): 0, (_ "a", "b"): [2]}]', [1, "ab", 0], {}, 2],
    ["18([h'', {4: 'kid'}])", [1, 4], {}, Uint8Array.from(Buffer.from("kid"))],
    ['{1: "number", "1": "text"}', [1], {}, "number"],
    ['{1: "number", "1": "text"}', ["1"], {}, "text"],
    ['{"7": ["seven"]}', [7, "0"], {}, "seven"],
    ["{1: 2}", ["1"], {}, undefined],
    ["{1: 2}", ["1"], { maps: "object" }, 2],
    ["{'a': 'b'}", ["a"], { byteStrings: "text" }, "b"],
    ['{"a": 1, "a": 2}', ["a"], { duplicateKeys: "last" }, 2],
    ['27(["Point", 1, 2])', [0], { classes: [Point] }, 1],
    ["[28('Point'), 27(28([29(0), 1, 2])), 27(29(1))]", [2, 1], { classes: [Point] }, 2],
    ['27(["Other", 1, 2])', [0], { classes: [Point] }, "Other"],
    ["[27([]), 27([1])]", [1, 0], { classes: [Point] }, 1],
    ['27({"a": 1})', ["a"], { classes: [Point] }, 1],
    ['26(["Point", 1, 2])', [0], { tags: { 26: (content) => content } }, "Point"],
    ["[1]", [1], {}, undefined],
    ["[1]", [-1], {}, undefined],
    ["[1]", ["length"], {}, undefined],
    ["{}", ["__proto__"], {}, undefined],
    ['[26(["Unknown"]), 28(26(["Unknown"])), 28([1]), 29(1)]', [3], {}, [1]],
    ['57342([57344, ["a"], [57344([1])]])', [0], {}, { a: 1 }],
    ['57342([57344, ["a"], [57344([1])]])', [], {}, [{ a: 1 }]],
  ])("in %s finds %o", (text, path, options, value) => same(pick(fromDiagnostic(text), path, options), value));

  it.each([
    ['{"a": 1, "a": 2}', ["a"], {}, { code: "DUPLICATE_KEY", offset: 4 }],
    ['[0, [26(["Unknown"])]]', [1], {}, { code: "UNKNOWN_CLASS", offset: 3 }],
    ['[28(26(["Unknown"])), [29(0)]]', [1], {}, { code: "UNKNOWN_CLASS", offset: 3 }],
    ["[29(0)]", [0], {}, { code: "INVALID_TAG", offset: 1 }],
    ["[28([29(0)])]", [0], {}, { code: "CYCLE" }],
    ["28(29(0))", [0], {}, { code: "CYCLE" }],
    ["{28(29(0)): 1}", ["a"], {}, { code: "CYCLE" }],
    ["[1, 1_0]", [0], { requireCanonical: true }, { code: "NOT_CANONICAL" }],
    ["[1]", "0", {}, { code: "OPTION" }],
  ])("in %s refuses %o", (text, path, options, error) => {
    expect(failure(() => pick(fromDiagnostic(text), path, options))).toMatchObject(error);
  });

  it.each([
    ["8301", "TRUNCATED"],
    ["8201ff", "SYNTAX"],
    ["810100", "TRAILING"],
  ])("checks the rest of %s", (hex, code) => {
    expect(failure(() => pick(fromHex(hex), [0])).code).toBe(code);
  });

  it("keeps a cycle through the value's parent, and follows a long chain of references", () => {
    const options = { allowSharing: true, allowCycles: true };
    const parent = {};
    parent.child = { parent };
    sameGraph(pick(encode(parent, options), ["child"], options), parent.child);
    const chain = [];
    for (let i = 0; i < 5000; i++) chain.push({ i, previous: chain[i - 1] ?? null });
    expect(pick(encode(chain, options), [4999]).previous.previous.i).toBe(4997);
  });

  it("holds repeated strings to maxSize", () => {
    const bytes = encode([new Array(1000).fill("x".repeat(1000))], { packStrings: true });
    expect(failure(() => pick(bytes, [0], { maxSize: 100_000 })).code).toBe("LIMIT");
  });
});

describe("pickRaw", () => {
  it.each([
    ['{"signed": {_ "b": 1_1, "a": 1.5_3}}', ["signed"], '{_ "b": 1_1, "a": 1.5_3}'],
    ['256([{"key": 1}, {25(0): 2_0}])', [1, "key"], "2_0"],
    ['256(["abc", 25(0)])', [1], '"abc"'],
    ["[28([1_0]), 29(0)]", [1], "28([1_0])"],
    ["[0, [28([]), 29(0)]]", [1], "[28([]), 29(0)]"],
    ['[57343([57344, ["a"], 1]), 57344([2_0])]', [1, "a"], "2_0"],
  ])("in %s finds %o", (text, path, raw) => expect(diagnose(pickRaw(fromDiagnostic(text), path))).toBe(raw));

  it.each([
    '256(["abc", [25(0)]])',
    "[28([]), [29(0)]]",
    "[28([]), [28([]), 29(1)]]",
    '[57343([57344, ["a"], 1]), 57344([2])]',
  ])("refuses a part of %s that would not stand alone", (text) =>
    expect(failure(() => pickRaw(fromDiagnostic(text), [1])).code).toBe("UNSUPPORTED"),
  );

  it("gives a copy, or undefined", () => {
    const bytes = Buffer.from(encode([new Uint8Array(5000)]));
    expect(pickRaw(bytes, [0]).buffer.byteLength).toBe(5003);
    expect(pickRaw(bytes, [1])).toBeUndefined();
  });
});
