import { join } from "node:path";
import { Cbor, pick, tag } from "@freezethaw/cbor";
import { createCbor, withBuiltins, withClasses, withPacking, withSharing } from "@freezethaw/cbor/core";
import { decodeElements, Json, parse } from "@freezethaw/json";
import { Extension, Msgpack } from "@freezethaw/msgpack";
import { append, keyvSerializer, load, loadAll, save } from "@freezethaw/store";
import { Registry } from "@freezethaw/types-serialiser";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { z } from "zod";
import { chunked, collect, failure, feed } from "../support/checks.ts";
import { MARKER } from "../support/formats.ts";
import { newFolder } from "../support/processes.ts";

class Tuple {
  constructor(...values) {
    this.values = values;
  }
  FREEZE() {
    return this.values;
  }
  static THAW(_model, ...values) {
    return new this(...values);
  }
}
class Fields {}
class TwoStep {}
/** The class that readers fail at. */
class Faulty extends Tuple {}

const sound = new Registry()
  .register(Tuple)
  .register(Fields, { fields: true })
  .register(TwoStep, {
    freeze: ({ values }) => values,
    create: () => new TwoStep(),
    fill: (instance, _model, ...values) => void Object.assign(instance, { values }),
  });
const WRITING = { classes: [sound, Faulty], preserveTypes: true };
const READERS = {
  UNKNOWN_CLASS: sound,
  HOOK: [sound, new Registry().register(Faulty, { thaw: () => JSON.parse("{") })],
  SCHEMA: [sound, new Registry().register(Faulty, { schema: z.tuple([z.string()]) })],
};
const faulty = () => new Faulty(1);

const features = [withClasses, withBuiltins, withSharing, withPacking];
const PACKED = { allowSharing: true, packStrings: true, packRecords: true };
const CODECS = {
  CBOR: (options) => new Cbor(options),
  "packed CBOR": (options) => new Cbor({ ...PACKED, ...options }),
  "CBOR's core": (options) => createCbor({ features, ...options }),
  MessagePack: (options) => new Msgpack(options),
  JSON: (options) => new Json(options),
  "JSON with Perl's tags": (options) => new Json({ allowTags: true, allowSharing: true, pretty: true, ...options }),
};

const twice = (value) => [value, value];
const wide = (size) => Object.fromEntries(Array.from({ length: size }, (_, i) => [`key${i}`, i]));

/** Ways to put a value inside another, each with the steps that lead to it. */
const WRAPPERS = [
  [(value) => [value], [0]],
  [(value) => [1, value, 2], [1]],
  [(value) => [1.5, 2.5, {}, value], [3]],
  [(value) => [MARKER, value], [1]],
  [(value) => ({ id: 1, cart: value }), ["cart"]],
  [
    (value) => [
      { id: 1, cart: 2 },
      { id: 1, cart: value },
    ],
    [1, "cart"],
  ],
  [(value) => ({ 7: value }), ["7"]],
  [(value) => ({ ["__proto__"]: value }), ["__proto__"]],
  [(value) => ({ "": { "é ü": value } }), ["", "é ü"]],
  [(value) => ({ ...wide(200), last: value }), ["last"]],
  [(value) => twice({ shared: value }), [0, "shared"]],
  [(value) => new Map([["first", value]]), ["first"]],
  [
    (value) =>
      new Map([
        ["a", 1],
        [40, value],
      ]),
    [40],
  ],
  [
    (value) =>
      new Map([
        ["a", 1],
        [true, value],
      ]),
    [1],
  ],
  [
    (value) =>
      new Map([
        ["a", 1],
        [[value], 2],
      ]),
    [1, 0],
  ],
  [(value) => new Set(["a", value]), [1]],
  [(value) => new Error("outer", { cause: value }), ["cause"]],
  [(value) => new Tuple("a", value), [1]],
  [(value) => [new Tuple(1.5, 2), new Tuple(1.5, value)], [1, 1]],
  [(value) => new Tuple(...Array(9).fill(0), value), [9]],
  [(value) => Object.assign(new TwoStep(), { values: [0, value] }), [1]],
  [(value) => Object.assign(new Fields(), { id: 1, cart: value }), ["cart"]],
  [(value) => Object.assign(new Fields(), { id: 1, 7: value }), ["7"]],
];

describe.each(Object.entries(CODECS))("the path of a decoding error in %s", (_, create) => {
  const writer = create(WRITING);
  const errorOf = (value, classes = sound) =>
    failure(() => create({ classes, preserveTypes: true }).decode(writer.encode(value)));

  it.each(Object.entries(READERS))("comes with %s, beside the offset and in the message", (code, classes) => {
    const error = errorOf({ users: [null, { cart: faulty() }] }, classes);
    expect(error).toMatchObject({ code, path: ["users", 1, "cart"], offset: expect.any(Number) });
    expect(error.message).toMatch(/\d: in users\[1]\.cart, .*"Faulty"/);
  });

  it("is empty at the root, and the message then has none", () => {
    const { path, message } = errorOf(faulty());
    expect(path).toEqual([]);
    expect(message).toMatch(/\d: class "Faulty"/);
  });

  it("leads through each kind of container, before and after its shape is predicted", () => {
    for (const [wrap, steps] of [...WRAPPERS, ...WRAPPERS])
      expect(errorOf(wrap(faulty())).path, String(wrap)).toEqual(steps);
  });

  it("leads through any nesting of them", () => {
    const nestings = fc.array(fc.constantFrom(...WRAPPERS), { maxLength: 5 });
    fc.assert(
      fc.property(nestings, fc.constantFrom(...Object.values(READERS)), (wrappers, classes) => {
        const value = wrappers.reduceRight((inner, [wrap]) => wrap(inner), faulty());
        expect(errorOf(value, classes).path).toEqual(wrappers.flatMap(([, steps]) => steps));
      }),
      { numRuns: 60 },
    );
  });

  it("is not mixed up with the path of an error that a hook meets in a codec of its own", () => {
    const inner = writer.encode({ inner: faulty() });
    const thaw = () => create({ classes: sound, preserveTypes: true }).decode(inner);
    const error = errorOf({ outer: faulty() }, new Registry().register(Faulty, { thaw }));
    expect([error.path, error.cause.path]).toEqual([["outer"], ["inner"]]);
  });

  it("is absent for faulty syntax and for a limit", () => {
    const bytes = writer.encode({ list: [[1, 2, 3]] });
    expect(failure(() => writer.decode(bytes.subarray(0, -3)))).not.toHaveProperty("path");
    expect(failure(() => create({ maxDepth: 2 }).decode(bytes))).not.toHaveProperty("path");
  });

  it("escapes a key in the message", () => {
    expect(errorOf({ "\u001b[2J": faulty() }).message).toContain('in ["\\u001b[2J"], ');
  });
});

describe("the path of a decoding error", () => {
  const value = { users: [{ cart: faulty() }] };
  const expected = { path: ["users", 0, "cart"], message: expect.stringContaining(": in users[0].cart, class") };

  it.each([Cbor, Json, Msgpack])("starts at the item in a stream of %o", (Format) => {
    const bytes = Buffer.concat([{}, value].map(new Format(WRITING).encode));
    const parser = new Format({ preserveTypes: true }).incremental();
    expect(failure(() => feed(parser, chunked(bytes, [3])))).toMatchObject(expected);
  });

  it("starts at the element for decodeElements", async () => {
    const bytes = new Json(WRITING).encode([1, value]);
    await expect(collect(decodeElements(bytes, { preserveTypes: true }))).rejects.toMatchObject(expected);
  });

  it("comes with a tag's reader, an extension's and a filter, and goes through a tag", () => {
    const refuse = () => JSON.parse("{");
    const cbor = new Cbor({ tags: { 99: refuse } });
    expect(failure(() => cbor.decode(cbor.encode({ a: tag(98, [0, tag(99, 1)]) }))).path).toEqual(["a", 1]);
    const msgpack = new Msgpack({ extensions: { 9: refuse } });
    expect(failure(() => msgpack.decode(msgpack.encode({ a: [0, new Extension(9, new Uint8Array(1))] }))).path).toEqual(
      ["a", 1],
    );
    expect(failure(() => parse('{"a":[0,{"b":1}]}', { filterJsonObject: refuse })).path).toEqual(["a", 1]);
  });

  it("goes through arrays and maps of indefinite length", () => {
    const bytes = Buffer.from("bf61619f00d81a816158ffff", "hex");
    expect(failure(() => new Cbor().decode(bytes)).path).toEqual(["a", 1]);
  });

  it.each([{}, PACKED])("starts at the root for pick, with %o", (options) => {
    const shared = { id: "shared" };
    const bytes = new Cbor({ ...WRITING, ...options }).encode({ shared, users: [{ shared, cart: faulty() }] });
    expect(failure(() => pick(bytes, ["users"]))).toMatchObject(expected);
    expect(failure(() => pick(bytes, ["users", 0, "shared"], { schema: Date })).path).toEqual(["users", 0, "shared"]);
  });

  it("ends at the picked value if the fault is in a shared value elsewhere", () => {
    const bytes = new Cbor({ ...WRITING, ...PACKED }).encode({ first: value, second: [0, value] });
    expect(failure(() => pick(bytes, ["second"])).path).toEqual(["second"]);
  });

  it.each(["a.cbor", "a.json", "a.msgpack"])("comes through loading %s", async (name) => {
    const path = join(newFolder(), name);
    await save(path, value, WRITING);
    await expect(load(path)).rejects.toMatchObject(expected);
  });

  it.each(["a.cbor", "a.ndjson.gz"])("comes through reading the log %s, and as damage", async (name) => {
    const path = join(newFolder(), name);
    for (const record of [{}, value]) await append(path, record, WRITING);
    await expect(collect(loadAll(path))).rejects.toMatchObject(expected);
    const errors = [];
    await collect(loadAll(path, { onDamage: ({ error }) => errors.push(error) }));
    expect(errors).toMatchObject([expected]);
  });

  it("starts at the entry for Keyv", () => {
    const text = keyvSerializer(WRITING).serialize({ value });
    expect(failure(() => keyvSerializer().deserialize(text)).path).toEqual(["value", ...expected.path]);
    expect(failure(() => keyvSerializer({ ...WRITING, schema: Date }).deserialize(text)).path).toEqual(["value"]);
  });
});
