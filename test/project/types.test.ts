import { expect, it } from "vitest";
import { countNamed, HIERARCHIES, HOOKLESS, MISSPELT, REGISTRATIONS } from "../../scripts/install/registrations.ts";
import { TYPED_READS } from "../../scripts/install/typed-reads.ts";
import { CLEAN, compile } from "../support/compiler.ts";
import { project } from "../support/examples.ts";
import { SLOW } from "../support/slow.ts";

const PRELUDE = `
  import { type } from "arktype";
  import { type ClassOptions, Registry } from "freezethaw";
  import { Cbor } from "freezethaw/cbor";
  import * as v from "valibot";
  import { z } from "zod";

  class User {
    nickname?: string;
    constructor(public id: number, public name: string) {}
    get label(): string { return this.name; }
    greet(): void {}
  }
  class Sealed { constructor(readonly id: number) {} }
  class Guarded { private secret = ""; id = 0; get word() { return this.secret; } set word(word) { this.secret = word; } }
  class Inventory extends Map<string, number> { owner = ""; }
  class Row extends Array<number> { title = ""; }
  class Gone extends Error { status = 410; }
  class Point {
    constructor(readonly x: number, readonly y: number) {}
    FREEZE(): [number, number] { return [this.x, this.y]; }
    static THAW(_model: string, x: number, y: number) { return new Point(x, y); }
  }
  const classes = new Registry();
  const outside = { freeze: (user: User): [number] => [user.id], thaw: (_model: string, id: number) => new User(id, "") };
`;

const SOUND = [
  "User, { fields: true, schema: z.object({ id: z.number(), name: z.string().default('') }) }",
  "User, { fields: true, schema: v.object({ id: v.number(), name: v.string(), nickname: v.optional(v.string()) }) }",
  "User, { fields: true, schema: type({ id: 'string.integer.parse', name: 'string' }), formerly: ['Member'] }",
  "User, { fields: ['id'], schema: z.object({ id: z.number() }), create: () => new User(0, '') }",
  "User, { fields: ['id', 'label'] as const }",
  "Sealed, { fields: true, schema: z.object({ id: z.number() }) }",
  "Guarded, { fields: true, schema: z.object({ id: z.number(), secret: z.string() }) }",
  "Guarded, { fields: ['secret'] }",
  "Inventory, { fields: true, schema: z.object({ owner: z.string() }) }",
  "Row, { fields: true, schema: z.object({ title: z.string() }) }",
  "Gone, { fields: true, schema: z.object({ status: z.number() }) }",
  "Point, { schema: z.tuple([z.number(), z.number()]) }",
  "Point, { schema: v.tuple([v.number(), v.number()]) }",
  "Point, { schema: type(['number', 'number']) }",
  "Point, {} as ClassOptions<Point>",
  "User, { ...outside, schema: z.tuple([z.number()]) }",
  "User, { freeze: (user) => [user.id], thaw: (_model, id) => new User(id, ''), schema: z.tuple([z.number()]) }",
];

const FAULTY = [
  "User, { fields: true, schema: z.object({ id: z.string(), name: z.string() }) }",
  "User, { fields: true, schema: v.object({ id: v.number() }) }",
  "User, { fields: true, schema: type({ id: 'number', 'name?': 'string' }) }",
  "User, { fields: true, schema: z.tuple([z.number()]) }",
  "User, { fields: ['id', 'name'], schema: z.object({ id: z.number() }) }",
  "User, { fields: ['nmae'] }",
  "User, { fields: true, schema: {} }",
  "Sealed, { fields: true, schema: z.object({ id: z.string() }) }",
  "Sealed, { fields: true, schema: z.object({ other: z.number() }) }",
  "Guarded, { fields: true, schema: z.object({ id: z.string() }) }",
  "Inventory, { fields: true, schema: z.object({ owner: z.number() }) }",
  "Point, { schema: z.tuple([z.number(), z.string()]) }",
  "Point, { schema: v.tuple([v.number()]) }",
  "Point, { schema: type({ x: 'number', y: 'number' }) }",
  "User, { ...outside, schema: z.tuple([z.string()]) }",
];

it("compiles a schema or a list of fields only if it fits its class", SLOW, () => {
  const lines = [
    ...SOUND.map((args) => `classes.register(${args});`),
    ...FAULTY.map((args) => `// @ts-expect-error\nclasses.register(${args});`),
    "new Cbor({ classes: [classes, Point], tags: { 37: { class: User, encode: (user) => user.id, decode: (id) => id } } });",
  ];
  expect(compile(project(), [PRELUDE + lines.join("\n")])).toEqual(CLEAN);
});

it("gives each read the type of its schema", SLOW, () => {
  expect(compile(project(), [TYPED_READS])).toEqual(CLEAN);
});

it("compiles a class only if it may have hooks", SLOW, () => {
  expect(compile(project(), [REGISTRATIONS + HOOKLESS])).toEqual(CLEAN);
});

it("names a misspelt field", SLOW, () => {
  expect(countNamed(compile(project(), [REGISTRATIONS + MISSPELT.join("")]).stdout)).toBe(MISSPELT.length);
});

it("compiles a hierarchy without casts", SLOW, () => {
  expect(compile(project(), [HIERARCHIES])).toEqual(CLEAN);
});
