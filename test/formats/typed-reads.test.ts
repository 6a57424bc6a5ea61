import { writeFileSync } from "node:fs";
import { join } from "node:path";
import * as cbor from "@freezethaw/cbor";
import * as core from "@freezethaw/cbor/core";
import { Channel } from "@freezethaw/ipc";
import * as json from "@freezethaw/json";
import * as msgpack from "@freezethaw/msgpack";
import { append, keyvSerializer, load, loadAll, save } from "@freezethaw/store";
import { type } from "arktype";
import * as v from "valibot";
import { describe, expect, it } from "vitest";
import { z } from "zod";
import { collect, failure } from "../support/checks.ts";
import { MARKER } from "../support/formats.ts";
import { newFolder } from "../support/processes.ts";

class Order {
  constructor(id) {
    this.id = id;
  }
  FREEZE() {
    return [this.id];
  }
  static THAW(_model, id) {
    return new this(id);
  }
}
class RushOrder extends Order {}
const classes = [Order, RushOrder];

const standard = (validate) => ({ "~standard": { version: 1, vendor: "test", validate } });
/** Each turns the digits of `id` into a number. */
const SCHEMAS = {
  Zod: z.object({ id: z.string().transform(Number) }),
  Valibot: v.object({ id: v.pipe(v.string(), v.transform(Number)) }),
  ArkType: type({ id: "string.numeric.parse" }),
};
const schema = SCHEMAS.Zod;

const FORMATS = [
  { name: "CBOR", format: cbor, Format: cbor.Cbor },
  { name: "JSON", format: json, Format: json.Json },
  { name: "MessagePack", format: msgpack, Format: msgpack.Msgpack },
];

/** Each way to read the one item of some bytes. */
const READS = {
  decode: (reader, bytes, options) => reader.decode(bytes, options),
  decodePrefix: (reader, bytes, options) => reader.decodePrefix(bytes, options).value,
  decodeSequence: (reader, bytes, options) => [...reader.decodeSequence(bytes, options)][0],
  incremental: (reader, bytes, options) => reader.incremental(options).push(bytes)[0],
  decodeStream: async (reader, bytes, options) => (await collect(reader.decodeStream([bytes], options)))[0],
  decoderStream: async (reader, bytes, options) =>
    (await collect(new Blob([bytes]).stream().pipeThrough(reader.decoderStream(options))))[0],
};

/** Expects `read` to give the schema's output for a sound item, and to refuse another. */
async function expectChecked(read) {
  expect(await read({ id: "7" })).toEqual({ id: 7 });
  await expect((async () => read({ id: true }))()).rejects.toMatchObject({
    code: "SCHEMA",
    issues: [{ path: ["id"] }],
    message: expect.stringContaining("the schema refuses id: see the issues"),
  });
}

describe.each(FORMATS)("schema in $name", ({ format, Format }) => {
  const through = (value, options) => {
    const codec = new Format({ classes, preserveTypes: true, ...options });
    return codec.decode(codec.encode(value));
  };

  it.each(Object.entries(READS))("applies to %s, as a function and as a method", async (_, read) => {
    await expectChecked((value) => read(format, format.encode(value), { schema }));
    await expectChecked((value) => read(new Format({ schema }), format.encode(value)));
  });

  it.each(Object.entries(SCHEMAS))("gives the output or the issues of %s, and never quotes data", (_, schema) => {
    expect(through({ id: "7" }, { schema })).toEqual({ id: 7 });
    const { code, issues, message, offset } = failure(() => through({ id: 123456 }, { schema }));
    expect([code, issues.length, offset]).toEqual(["SCHEMA", 1, 0]);
    expect(message).toMatch(/: the schema refuses id: see the issues$/);
  });

  it("counts the issues, and names an item that is refused as a whole", () => {
    const numbers = z.array(z.number());
    expect(failure(() => through([1, "", ""], { schema: numbers })).message).toContain("refuses [1] and 1 more");
    expect(failure(() => through(1, { schema: numbers })).message).toContain("refuses the item");
  });

  it("takes a class, and then accepts only its instances", () => {
    expect(through(new RushOrder(1), { schema: Order })).toStrictEqual(new RushOrder(1));
    expect(through(new Date(0), { schema: Date })).toEqual(new Date(0));
    for (const value of [new Order(1), { id: 1 }, null]) {
      const { code, issues } = failure(() => through(value, { schema: RushOrder }));
      expect([code, issues]).toEqual(["SCHEMA", [{ message: 'the item is not an instance of "RushOrder"' }]]);
    }
  });

  it("thaws no class merely because it is the schema", () => {
    const bytes = format.encode(new Order(1), { preserveTypes: true });
    expect(failure(() => format.decode(bytes, { schema: Order, preserveTypes: true })).code).toBe("UNKNOWN_CLASS");
  });

  it("uses the schema of a class that has one", () => {
    class Described extends Order {
      static "~standard" = schema["~standard"];
    }
    expect(through({ id: "7" }, { schema: Described })).toEqual({ id: 7 });
  });

  it("gives an output of undefined, in a stream too", async () => {
    const options = { schema: standard(() => ({ value: undefined })) };
    expect(await collect(format.decodeStream(format.encodeStream([1, 2]), options))).toEqual([undefined, undefined]);
  });

  it("refuses an async schema, and leaves no rejection unhandled", async () => {
    for (const schema of [z.number().refine(async () => true), standard(() => Promise.reject(new Error("late")))]) {
      const { code, message } = failure(() => through(1, { schema }));
      expect([code, message]).toEqual(["SCHEMA", expect.stringContaining("it must be synchronous")]);
    }
    await new Promise(setImmediate);
  });

  it("reports a schema that throws, or gives no result, as a hook", () => {
    const cause = new Error("broken");
    const throws = () => {
      throw cause;
    };
    const picky = Object.defineProperty(class {}, Symbol.hasInstance, { value: throws });
    for (const schema of [standard(throws), picky])
      expect(failure(() => through(1, { schema }))).toMatchObject({ code: "HOOK", cause });
    for (const result of [undefined, true])
      expect(failure(() => through(1, { schema: standard(() => result) })).code).toBe("HOOK");
  });

  it("lets a schema decode while it runs", () => {
    const nested = standard((value) => ({ value: [value, format.decode(format.encode("inner"))] }));
    const bytes = Buffer.concat([format.encode(["a"]), format.encode(["b"])]);
    expect([...format.decodeSequence(bytes, { schema: nested })]).toEqual([
      [["a"], "inner"],
      [["b"], "inner"],
    ]);
  });

  it("gives the items before a refused one, and then its offset", () => {
    const [good, bad] = [format.encode({ id: "1" }), format.encode({ id: 2 })];
    const bytes = Buffer.concat([good, bad]);
    const sequence = format.decodeSequence(bytes, { schema });
    const parser = format.incremental({ schema });
    expect([sequence.next().value, ...parser.push(bytes)]).toEqual([{ id: 1 }, { id: 1 }]);
    for (const goOn of [() => sequence.next(), () => parser.end()])
      expect(failure(goOn)).toMatchObject({ code: "SCHEMA", offset: good.length });
  });

  it("is changed by with, and for one stream", async () => {
    const codec = new Format({ schema: Order });
    const bytes = codec.encode({ id: "7" });
    expect(codec.with({ maxDepth: 9 }).options.schema).toBe(Order);
    expect(codec.with({ schema: undefined }).decode(bytes)).toEqual({ id: "7" });
    expect(await collect(codec.decodeStream([bytes], { schema }))).toEqual([{ id: 7 }]);
  });

  it("is ignored by encoding", () => {
    expect(format.encode("text", { schema: Order })).toEqual(format.encode("text"));
  });

  it.each([{}, "Order", null, [Order], () => true, { parse: Number }])("refuses %o as a schema", (schema) => {
    expect(() => new Format({ schema })).toThrow("Option schema must be a class or a Standard Schema");
  });

  it("is refused by a channel, even inside a codec", () => {
    const { port1 } = new MessageChannel();
    for (const options of [{ schema }, { codec: new Format(), schema }, { codec: new Format({ schema }) }])
      expect(() => new Channel(port1, options)).toThrow("Option schema does not apply to channels");
    port1.close();
  });
});

describe("schema in CBOR's own reads", () => {
  it.each(Object.entries(READS).slice(0, 3))("applies to the core's %s", async (_, read) => {
    await expectChecked((value) => read(core, core.encode(value), { schema }));
    await expectChecked((value) => read(core.createCbor({ schema }), core.encode(value)));
  });

  it.each([{}, { allowSharing: true, packStrings: true }])("applies to what is picked, with %o", async (options) => {
    await expectChecked((value) => cbor.pick(cbor.encode([value, [value]], options), [1, 0], { schema }));
    expect(cbor.pick(cbor.encode([], options), [0], { schema })).toBeUndefined();
  });

  it("runs once on an item that a cycle makes the decoder read twice", () => {
    const map = new Map();
    map.set("self", map).set(1, 2);
    const seen = [];
    const options = { allowCycles: true, schema: standard((value) => ({ value: seen.push(value) })) };
    cbor.decode(cbor.encode(map, { allowSharing: true }), options);
    expect(seen).toEqual([map]);
  });

  it("is refused by validate, which builds no values", () => {
    expect(failure(() => cbor.validate(cbor.encode(1), { schema })).code).toBe("OPTION");
  });
});

describe("schema in JSON's own reads", () => {
  it("applies to parse, and to each element", async () => {
    await expectChecked((value) => json.parse(JSON.stringify(value), { schema }));
    await expectChecked(async (value) => (await collect(json.decodeElements(JSON.stringify([value]), { schema })))[0]);
  });

  it("sees neither an array's escape nor a number that may be cut", async () => {
    const text = json.stringify([MARKER, "a"], { allowTags: "array" });
    expect(await collect(json.decodeElements(text, { allowTags: "array", schema: z.string() }))).toEqual([MARKER, "a"]);
    await expect(collect(json.decodeElements("[12", { schema: z.number().min(100) }))).rejects.toMatchObject({
      code: "TRUNCATED",
    });
  });

  it("lets a parser skip a refused text", () => {
    const parser = json.incremental({ schema: z.string() });
    expect(failure(() => parser.push('\n 1\n"a"\n'))).toMatchObject({ code: "SCHEMA", line: 2, column: 2 });
    parser.skip();
    expect(parser.push("")).toEqual(["a"]);
  });
});

describe("schema in the store", () => {
  it.each(["a.cbor", "a.json", "a.msgpack", "a.cbor.gz"])("applies to loading %s, and not to saving", async (name) => {
    const path = join(newFolder(), name);
    // With `allowCycles` off, `save` reads its bytes back.
    const options = { schema, allowCycles: false };
    await expectChecked(async (value) => {
      await save(path, value, options).catch(expect.unreachable);
      return load(path, options);
    });
  });

  it.each(["a.cbor", "a.ndjson", "a.cbor.gz", "a.ndjson.gz"])("applies to each record of %s", async (name) => {
    const path = join(newFolder(), name);
    for (const id of ["1", 2, "3"]) await append(path, { id }, { schema });
    const records = loadAll(path, { schema });
    expect((await records.next()).value).toEqual({ id: 1 });
    await expect(records.next()).rejects.toMatchObject({ code: "SCHEMA", issues: [{ path: ["id"] }] });

    const damage = [];
    const onDamage = ({ offset, error }) => damage.push([error.code, error.offset - offset, error.issues.length]);
    expect(await collect(loadAll(path, { schema, onDamage }))).toEqual([{ id: 1 }, { id: 3 }]);
    expect(damage).toEqual([["SCHEMA", 0, 1]]);
  });

  it("applies to each item of a MessagePack sequence", async () => {
    const path = join(newFolder(), "a.msgpack");
    writeFileSync(path, Buffer.concat(["1", 2, "3"].map((id) => msgpack.encode({ id }))));
    await expect(collect(loadAll(path, { schema }))).rejects.toMatchObject({ code: "SCHEMA" });
    expect(await collect(loadAll(path, { schema, onDamage() {} }))).toEqual([{ id: 1 }, { id: 3 }]);
  });

  it("calls a last line torn, and not refused, if its number may be cut", async () => {
    const path = join(newFolder(), "a.ndjson");
    writeFileSync(path, "100\n12");
    const options = { schema: z.number().min(100) };
    await expect(collect(loadAll(path, options))).rejects.toMatchObject({ code: "TRUNCATED" });
    const codes = [];
    expect(await collect(loadAll(path, { ...options, onDamage: ({ error }) => codes.push(error.code) }))).toEqual([
      100,
    ]);
    expect(codes).toEqual(["TRUNCATED"]);
  });

  it.each(["cbor", "json", "msgpack"])("applies to the value of each entry of Keyv, in %s", async (format) => {
    const { serialize, deserialize } = keyvSerializer({ format, schema });
    await expectChecked((value) => deserialize(serialize({ value })).value);
    expect(deserialize(serialize({ value: { id: "7" }, expires: 5 })).expires).toBe(5);
  });
});
