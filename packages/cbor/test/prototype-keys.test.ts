import { decode, encode, fromDiagnostic } from "@freezethaw/cbor";
import { describe, expect, it } from "vitest";
import { failure, same } from "../../../test/support/checks.ts";
import { testClasses } from "../../../test/support/classes.ts";

const classes = testClasses();

describe.each(["auto", "map", "object"])("forbidPrototypeKeys, with maps: %s", (maps) => {
  it.each([
    '{"__proto__": 1}',
    '[{"a": 1, "b": 2}, {"a": 1, "__proto__": {}}]',
    '{_ (_ "__pro", "to__"): {}}',
    '{"constructor": {"prototype": {}}}',
    '{1: 1, "__proto__": {}}',
    '258([{"__proto__": {}}])',
    '259({"__proto__": {}})',
    '57343([57344, ["a", "__proto__"], 1, {}])',
    '[57343([57344, ["constructor"], 1]), 57344([{}])]',
    '256(["__proto__", {25(0): {}}])',
    '26(["Link", {"next": null, "__proto__": {}}])',
    '26(["js/Error", {}, 259({"__proto__": {}})])',
  ])("refuses %s, which is read without it", (text) => {
    const bytes = fromDiagnostic(text);
    // Twice, so that the decoder has learnt whatever shapes it can.
    for (const _ of [1, 2]) expect(decode(bytes, { classes, maps })).toBeTypeOf("object");
    expect(failure(() => decode(bytes, { classes, maps, forbidPrototypeKeys: true }))).toMatchObject({
      code: "UNSUPPORTED",
      message: expect.stringContaining("forbidPrototypeKeys"),
    });
  });

  it("reads the keys that lead to no prototype", () => {
    const bytes = encode([{ constructor: "Brabham", prototype: {}, toString: {} }, { constructor: null }, "__proto__"]);
    same(decode(bytes, { maps, forbidPrototypeKeys: true }), decode(bytes, { maps }));
  });
});

it("refuses a key of bytes that becomes __proto__", () => {
  const bytes = fromDiagnostic("{'__proto__': {}}");
  expect(failure(() => decode(bytes, { maps: "object", forbidPrototypeKeys: true })).offset).toBe(1);
});
