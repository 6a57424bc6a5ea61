import { Registry } from "@freezethaw/types-serialiser";
import { expect, it } from "vitest";
import { failure } from "../../../test/support/checks.ts";
import { Link, Point } from "../../../test/support/classes.ts";

// What a registered class does on the wire is tested for every format at once, in the root's test folder.

const hook = () => [];

it.each([
  ["something that is no class", (classes) => classes.register({}), "Only a class"],
  ["a class with no hooks", (classes) => classes.register(Link), "give it FREEZE and THAW"],
  ["an anonymous class", (classes) => classes.register(class extends Point {}), "needs a name"],
  ["a name that is taken", (classes) => classes.register(Link, { name: "Point", fields: true }), 'is named "Point"'],
  [
    "a former name that is taken",
    (classes) => classes.register(Link, { fields: true, formerly: { Point: hook } }),
    "is named",
  ],
  [
    "a former name with no function",
    (classes) => classes.register(Link, { fields: true, formerly: { Old: 1 } }),
    "formerly",
  ],
  ["a second name", (classes) => classes.register(Point, { name: "Dot" }), "use formerly"],
  ["a reserved name", (classes) => classes.register(Link, { name: "js/Date", fields: true }), "reserved"],
  ["a misspelt option", (classes) => classes.register(Link, { field: true }), "did you mean fields"],
  ["create without fill", (classes) => classes.register(Link, { freeze: hook, create: hook }), "create with fill"],
  ["fields with a hook", (classes) => classes.register(Link, { fields: true, thaw: hook }), "cannot be combined"],
  ...[Map, class Pattern extends RegExp {}, class Bytes extends Uint8Array {}, URL].map((type) => [
    `the fields of ${type.name}`,
    (classes) => classes.register(type, { fields: true }),
    "not in fields",
  ]),
  ["a list of fields that are no names", (classes) => classes.register(Link, { fields: [1] }), "array of names"],
  ["a schema that is none", (classes) => classes.register(Link, { fields: true, schema: hook }), "Standard Schema"],
  [
    "a former name that is its own",
    (classes) => classes.register(Link, { fields: true, formerly: ["Link"] }),
    "of its own",
  ],
  ["Object", (classes) => classes.register(Object, { fields: true }), "plain data"],
])("refuses %s", (_name, register, words) => {
  const error = failure(() => register(new Registry().register(Point)));
  expect(error).toMatchObject({ name: "CodecError", code: "OPTION", message: expect.stringContaining(words) });
});

it("takes the same class twice", () => {
  const classes = new Registry();
  expect(classes.register(Point).register(Point)).toBe(classes);
});

it("keeps nothing of a registration that fails", () => {
  const classes = new Registry().register(Point);
  failure(() => classes.register(Link, { fields: true, formerly: { Point: hook } }));
  expect(classes.register(class Other extends Point {}, { name: "Link" })).toBe(classes);
});
