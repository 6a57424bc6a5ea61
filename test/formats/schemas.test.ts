import { Frozen, Registry } from "@freezethaw/types-serialiser";
import { type } from "arktype";
import * as v from "valibot";
import { describe, expect, it, vi } from "vitest";
import { z } from "zod";
import { failure, same, sameGraph } from "../support/checks.ts";
import { Link, Point } from "../support/classes.ts";
import { FORMATS, waysThrough } from "../support/formats.ts";

class User {
  constructor(age, language) {
    this.age = age;
    this.language = language;
  }
}

/** In each library: an age that was once text, a language that was added later, and two coordinates. */
const LIBRARIES = {
  Zod: {
    user: z.object({
      age: z.union([z.number(), z.string().regex(/^\d+$/).transform(Number)]),
      language: z.string().default("en"),
    }),
    point: z.tuple([z.number(), z.number().default(0)]),
  },
  Valibot: {
    user: v.object({
      age: v.union([v.number(), v.pipe(v.string(), v.digits(), v.transform(Number))]),
      language: v.optional(v.string(), "en"),
    }),
    point: v.tuple([v.number(), v.optional(v.number(), 0)]),
  },
  ArkType: {
    user: type({ age: "number | string.integer.parse", language: "string = 'en'" }),
    point: type(["number", "number = 0"]),
  },
};

const schemaOf = (validate) => ({ "~standard": { version: 1, vendor: "test", validate } });
const ANYTHING = schemaOf((value) => ({ value }));

describe.each(FORMATS)("$model with $objects", (format) => {
  const { codec, through } = waysThrough(format);

  describe.each(Object.entries(LIBRARIES))("a schema of %s", (_name, { user, point }) => {
    const classes = new Registry()
      .register(User, { fields: true, schema: user, formerly: ["Member"] })
      .register(Point, { schema: point });

    it("passes what is sound, fills in defaults and applies transforms", () => {
      const stored = [
        new User(3, "fr"),
        new Frozen("Member", [{ age: "4" }]),
        new Point(1, 2),
        new Frozen("Point", [5]),
      ];
      same(through(stored, { classes }), [new User(3, "fr"), new User(4, "en"), new Point(1, 2), new Point(5, 0)]);
    });

    it.each([
      [new User(1, ["private"]), '"User" refuses language'],
      [new Frozen("Member", [{}]), '"Member" refuses age'],
      [new Frozen("User", [5]), '"User" refuses'],
      [new Point("private", 2), '"Point" refuses [0]'],
    ])("refuses %o, and quotes no data", (value, words) => {
      const error = failure(() => through([0, value], { classes }));
      expect(error).toMatchObject({ code: "SCHEMA", message: expect.stringContaining(words) });
      expect([error.offset > 0, typeof error.issues[0].message, error.message.includes("private")]).toEqual([
        true,
        "string",
        false,
      ]);
    });
  });

  it("runs no hook of a class before its schema has passed, and shows the schema inner objects thawed", () => {
    const [create, fill, thaw] = [vi.fn(() => new Link()), vi.fn(), vi.fn()];
    const schema = z.tuple([z.instanceof(Point)]);
    for (const hooks of [{ create, fill }, { thaw }]) {
      const classes = new Registry().register(Point).register(Link, { ...hooks, schema });
      expect(failure(() => through(new Frozen("Link", [1]), { classes })).code).toBe("SCHEMA");
      for (const hook of Object.values(hooks)) expect(hook).not.toHaveBeenCalled();
      through(new Frozen("Link", [new Point(1, 2)]), { classes });
      for (const hook of Object.values(hooks)) expect(hook).toHaveBeenCalledOnce();
    }
  });

  it("shows a schema every stored field, and then sets only the listed ones", () => {
    const schema = z.looseObject({ years: z.number() }).transform((old) => ({ ...old, age: old.years }));
    const classes = new Registry().register(User, { fields: ["age"], schema });
    expect({ ...through(new Frozen("User", [new Map([["years", 3]])]), { classes }) }).toEqual({ age: 3 });
  });

  it.each([
    ["is asynchronous", schemaOf(() => Promise.reject(new Error())), "SCHEMA", "synchronous"],
    ["throws", schemaOf(() => JSON.parse("")), "HOOK", "schema"],
    ["gives no fields", schemaOf(() => ({ value: 1 })), "HOOK", "schema"],
  ])("reports a schema that %s", (_name, schema, code, words) => {
    const classes = new Registry().register(Link, { fields: true, schema });
    expect(failure(() => through(new Link(), { classes }))).toMatchObject({
      code,
      message: expect.stringContaining(words),
    });
  });

  if (format.model === "MSGPACK") return;

  describe("with cycles", () => {
    const cyclic = { allowSharing: true, allowCycles: true };
    const [checked, unchecked] = [ANYTHING, undefined].map((schema) =>
      codec({ ...cyclic, classes: new Registry().register(Link, { fields: true, schema }) }),
    );

    it.each([
      ["itself", (link) => Object.assign(link, { next: link })],
      ["an array around it", (link, list = [link]) => Object.assign(link, { next: list }) && list],
      [
        "a value that was read before it",
        (link, root = {}) => Object.assign(root, { a: Object.assign(link, { next: [root] }).next, link }),
      ],
    ])("refuses one through %s, on both sides, since the schema would see it unfinished", (_name, tie) => {
      const value = tie(new Link());
      for (const run of [() => checked.encode(value), () => checked.decode(unchecked.encode(value))]) {
        expect(failure(run)).toMatchObject({ code: "CYCLE", message: expect.stringContaining("schema") });
      }
    });

    it("takes those that are inside it, before it or around it", () => {
      const [inside, before, around] = [[], [], []].map((ring) => Object.assign(ring, [ring]));
      const shared = new Link([inside, before]);
      around.push(before, shared, shared, around);
      sameGraph(checked.decode(checked.encode(around)), around);
    });
  });
});
