import { asCbor, decode, diagnose, encode, fromDiagnostic, tag } from "@freezethaw/cbor";
import { describe, expect, it, vi } from "vitest";
import { failure, limited, nested, sameGraph } from "../../../test/support/checks.ts";
import { Link, Point, testClasses } from "../../../test/support/classes.ts";
import { SLOW } from "../../../test/support/slow.ts";

const options = { classes: testClasses(), allowSharing: true, allowCycles: true };
const read = (text, more) => decode(fromDiagnostic(text), { ...options, ...more });

describe("sharing", () => {
  it("marks only what repeats", () => {
    const [a, b] = [[1], {}];
    expect(diagnose(encode([[0], a, b, b, a], options))).toBe("[[0], 28([1]), 28({}), 29(1), 29(0)]");
    expect(diagnose(encode([a, a]))).toBe("[[1], [1]]");
  });

  it("freezes and thaws a repeated instance once", () => {
    const point = new Point(1, 2);
    const [freeze, thaw] = [vi.spyOn(Point.prototype, "FREEZE"), vi.spyOn(Point, "THAW")];
    const bytes = encode([point, { point }], options);
    sameGraph(decode(bytes, { classes: [Point] }), [point, { point }]);
    expect([freeze.mock.calls.length, thaw.mock.calls.length]).toEqual([1, 1]);
    vi.restoreAllMocks();
  });

  it("shares what TO_CBOR returns", () => {
    const inner = [1];
    const proxy = new (class {
      TO_CBOR = () => inner;
    })();
    sameGraph(decode(encode([proxy, inner, proxy], options)), [inner, inner, inner]);
  });

  it.each([23, 24, 25, 255, 256, 257, 65_535, 65_536, 65_537])("numbers %i values", SLOW, (count) => {
    const values = Array.from({ length: count }, (_, i) => [i]);
    sameGraph(decode(encode([...values, ...values], options)), [...values, ...values]);
  });

  it.each([
    "29(0)",
    "[28(1), 29(1)]",
    '[28(1), 29("0")]',
    "25(0)",
    '256(["abc", 25(1)])',
    '[256("abc"), 25(0)]',
    "57344([1])",
  ])("refuses the reference in %s", (text) => expect(failure(() => read(text)).code).toBe("INVALID_TAG"));

  it("counts what references expand to", () => {
    const doubling = nested(40, (inner) => [inner, inner], ["x"]);
    const bytes = encode(doubling, { allowSharing: true, maxSize: Infinity });
    const strings = encode(new Array(1000).fill("x".repeat(1000)), { packStrings: true });
    const records = encode(new Array(1000).fill({ ["x".repeat(1000)]: 0 }), { packRecords: true });
    const tooLarge = limited("maxSize");
    expect(failure(() => encode(doubling, options))).toMatchObject(tooLarge);
    expect(failure(() => decode(bytes))).toMatchObject(tooLarge);
    for (const packed of [strings, records])
      expect(failure(() => decode(packed, { maxSize: 100_000 }))).toMatchObject(tooLarge);
  });

  it("refuses to mix its numbers with another writer's", () => {
    const embedded = asCbor(fromDiagnostic("[28([]), 29(0)]"));
    for (const run of [
      () => encode(tag(29, 0), options),
      () => encode(embedded, options),
      () => encode([embedded, embedded]),
    ]) {
      expect(failure(run).code).toBe("UNSUPPORTED");
    }
  });
});

describe("cycles", () => {
  it("are read only with allowCycles", () => {
    expect(failure(() => read("28([29(0)])", { allowCycles: false }))).toMatchObject({ code: "CYCLE", offset: 3 });
  });

  it("pass through a map that turns out to be a Map", () => {
    const map = new Map();
    map.set("self", map).set(1, [map]);
    sameGraph(decode(encode(map, options), options), map);
  });

  it("pass through a Tagged and a two-step class", () => {
    const link = new Link();
    link.next = tag(99, link);
    sameGraph(decode(encode(link.next, options), options), link.next);
  });

  it("cannot pass through a class that thaws in one step, from whichever side they are entered", () => {
    const list = [];
    const point = new Point(list, 0);
    list.push(point);
    for (const value of [point, list]) expect(failure(() => encode(value, options)).code).toBe("CYCLE");
    expect(failure(() => read('28(26(["Point", 29(0), 0]))')).code).toBe("CYCLE");
    expect(failure(() => read("28(29(0))")).code).toBe("CYCLE");
  });

  it("may lie wholly inside such a class", () => {
    const list = [];
    list.push(list);
    sameGraph(decode(encode(new Point(list, 0), options), options), new Point(list, 0));
  });
});

it("reads a Set or a Map whose content is itself shared", () => {
  const [set, again, map, sameMap] = read('[258(28([1])), 258(29(0)), 259(28({"a": 1})), 259(29(1))]');
  expect([set, again, map, sameMap]).toEqual([new Set([1]), new Set([1]), new Map([["a", 1]]), new Map([["a", 1]])]);
  expect(read("259(28({1: 2}))")).toEqual(new Map([[1, 2]]));
  for (const text of ["258(28({}))", "259(28([]))", "259(28(null))"]) {
    expect(failure(() => read(text)).code).toBe("INVALID_TAG");
  }
});
