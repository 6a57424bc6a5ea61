import { Cbor, diagnose, fromDiagnostic } from "@freezethaw/cbor";
import { expect, it } from "vitest";
import { failure, same, sameGraph } from "../../../test/support/checks.ts";
import { Link, Point } from "../../../test/support/classes.ts";

const point = { class: Point, encode: ({ x, y }) => [x, y], decode: ([x, y]) => new Point(x, y) };
const link = { class: Link, encode: ({ next }) => next, decode: (next) => new Link(next) };
const cbor = new Cbor({ tags: { 103: point, 99: link, 98: String }, classes: [Point], exact: true });

it("writes and reads a class under its tag, ahead of its hooks", () => {
  const bytes = cbor.encode(new Link(new Point(1, 2n)));
  expect(diagnose(bytes)).toBe("99(103([1, 2(h'02')]))");
  same(cbor.decode(bytes), new Link(new Point(1, 2n)));
  same(cbor.decode(fromDiagnostic('[26(["Point", 1, 2]), 98(5)]')), [new Point(1, 2), "5"]);
});

it("takes a built-in class, and a tag beyond 2^53, but no subclass", () => {
  const date = { class: Date, encode: (day) => day.toISOString(), decode: (text) => new Date(text) };
  const other = new Cbor({ tags: { 0: date, "18446744073709551615": point } });
  const bytes = other.encode([new Date(0), new Point(1, 2), new (class Pixel extends Point {})(3, 4)]);
  expect(diagnose(bytes)).toBe('[0("1970-01-01T00:00:00.000Z"), 18446744073709551615([1, 2]), 26(["Pixel", 3, 4])]');
  same(other.pick(bytes, [1]), new Point(1, 2));
});

it("shares an instance, and refuses a cycle through one", () => {
  const sharing = cbor.with({ allowSharing: true, packStrings: true });
  const twice = new Array(2).fill(new Point("same", "same"));
  sameGraph(sharing.decode(sharing.encode(twice)), twice);
  const ring = new Link([]);
  ring.next.push(ring);
  for (const codec of [cbor, sharing]) expect(failure(() => codec.encode(ring)).code).toBe("CYCLE");
});

it("reports a failure of either function, with its place", () => {
  const failing = new Cbor({ tags: { 99: { class: Link, encode: JSON.parse, decode: JSON.parse } } });
  expect(failure(() => failing.encode({ a: new Link() }))).toMatchObject({ code: "HOOK", path: ["a"] });
  expect(failure(() => failing.decode(fromDiagnostic("[99({})]")))).toMatchObject({ code: "HOOK", offset: 1 });
});

it.each([
  { 99: { ...link, decode: undefined } },
  { 99: { ...link, extra: 1 } },
  { 99: { ...link, class: Array } },
  { 98: link, 99: link },
  { 28: link },
  { "18446744073709551616": link },
])("refuses the tags %o", (tags) => expect(failure(() => new Cbor({ tags })).code).toBe("OPTION"));

it.each([
  [1, new Date(0)],
  [2, 5n],
  [32, new URL("https://example.org/")],
  [72, new Int8Array(1)],
  [258, new Set()],
  [259, new Map()],
])("with exact, refuses the built-in type whose tag %i a class has taken", (tag, value) => {
  const taken = new Cbor({ tags: { [tag]: link }, preserveTypes: true });
  expect(taken.decode(taken.encode(value))).toBeInstanceOf(Link);
  expect(failure(() => taken.with({ exact: true }).encode([value]))).toMatchObject({ code: "UNSUPPORTED", path: [0] });
});
