import { join } from "node:path";
import { Cbor, encode } from "@freezethaw/cbor";
import * as core from "@freezethaw/cbor/core";
import { Channel } from "@freezethaw/ipc";
import { Json } from "@freezethaw/json";
import { Msgpack } from "@freezethaw/msgpack";
import { append, load, loadAll, save } from "@freezethaw/store";
import { describe, expect, it } from "vitest";
import { collect } from "../support/checks.ts";
import { newFolder } from "../support/processes.ts";

const CODECS = {
  CBOR: (options) => new Cbor(options),
  JSON: (options) => new Json({ allowTags: "array", ...options }),
  MessagePack: (options) => new Msgpack(options),
  "CBOR's core": (options) => core.createCbor({ features: [core.withClasses], ...options }),
};

const transfer = ({ buffer }) => structuredClone(buffer, { transfer: [buffer] });
const ownsItsBuffer = (bytes) => bytes.byteOffset === 0 && bytes.length === bytes.buffer.byteLength;

describe.each(Object.entries(CODECS))("%s with pooled", (_, create) => {
  const [plain, pooled] = [create({}), create({ pooled: true })];

  it("gives small results one buffer, and large ones their own", () => {
    const results = [1, 2, 3].map((id) => pooled.encode({ id }));
    expect(new Set(results.map(({ buffer }) => buffer)).size).toBeLessThan(3);
    expect(results.map(({ byteOffset }) => byteOffset % 8)).toEqual([0, 0, 0]);
    expect(ownsItsBuffer(pooled.encode("x".repeat(8200)))).toBe(true);
    expect(ownsItsBuffer(plain.encode({ id: 1 }))).toBe(true);
  });

  it("changes no result later, at any size and through many blocks", () => {
    const values = Array.from({ length: 800 }, (_, i) => `${i}`.padEnd(i < 600 ? i : 7500 + i, "x"));
    const results = values.map((value) => pooled.encode(value));
    expect(values.filter((value, i) => Buffer.compare(results[i], plain.encode(value)) !== 0)).toEqual([]);
  });

  it("leaves nothing in the block of a failed message, or of one that is not pooled", () => {
    plain.encode("secret");
    expect(() => pooled.encode(["secret", Symbol()])).toThrow("Cannot encode");
    expect(Buffer.from(pooled.encode(1).buffer).includes("secret")).toBe(false);
  });

  it("goes on after the block is transferred, even by a hook", () => {
    transfer(pooled.encode("before"));
    expect(plain.decode(pooled.encode("after"))).toBe("after");
    const value = {
      first: 1,
      get second() {
        return transfer(pooled.encode("inner")).byteLength > 0;
      },
    };
    expect(plain.decode(pooled.encode(value))).toEqual({ first: 1, second: true });
  });

  it("lets a hook encode while it runs", () => {
    const inner = [];
    class Nested {
      FREEZE() {
        inner.push(pooled.encode(["inner", inner.length]));
        return [];
      }
    }
    const value = ["outer", new Nested(), new Nested()];
    const outer = pooled.encode(value);
    expect(inner.map((bytes) => plain.decode(bytes))).toEqual([
      ["inner", 0],
      ["inner", 1],
    ]);
    expect(outer).toEqual(plain.encode(value));
  });

  it("refuses a value that is not a flag", () => {
    expect(() => create({ pooled: 1 })).toThrow("Option pooled must be true or false");
  });
});

it("is an option of the functions and of streams", async () => {
  expect(ownsItsBuffer(encode(1, { pooled: true }))).toBe(false);
  expect(ownsItsBuffer(core.encode(1, { pooled: true }))).toBe(false);
  const lines = await collect(new Json().encodeStream([1, 2], { pooled: true }));
  expect(lines.map(ownsItsBuffer)).toEqual([false, false]);
  expect(Buffer.concat(lines).toString()).toBe("1\n2\n");
});

it.each(["a.cbor", "a.json", "a.msgpack", "a.cbor.gz"])(
  "saves %s whole, though the block is transferred",
  async (name) => {
    const path = join(newFolder(), name);
    const saving = save(path, { id: 1 }, { pooled: true });
    transfer(encode(0, { pooled: true }));
    await saving;
    expect(await load(path, { pooled: true })).toEqual({ id: 1 });
  },
);

it.each(["a.cbor", "a.ndjson"])("appends to %s whole, though the block is transferred", async (name) => {
  const path = join(newFolder(), name);
  const appending = [1, 2].map((id) => append(path, { id }, { pooled: true }));
  transfer(encode(0, { pooled: true }));
  await Promise.all(appending);
  expect(await collect(loadAll(path))).toEqual([{ id: 1 }, { id: 2 }]);
});

it.each([
  ["its own CBOR", { pooled: true }],
  ...[Cbor, Json, Msgpack].map((Format) => [Format.name, { codec: new Format({ pooled: true }) }]),
])("keeps the block off a channel with %s", async (_, options) => {
  const { port1, port2 } = new MessageChannel();
  const [sender, receiver] = [new Channel(port1, options), new Channel(port2, options)];
  const held = encode("held", { pooled: true });
  const values = [{ id: 1 }, "x".repeat(5000), "y".repeat(100_000)];
  for (const value of values) await sender.send(value);
  const last = sender.send("last");
  expect(core.decode(held)).toBe("held");
  transfer(encode(0, { pooled: true }));
  await last;
  const closing = sender.close();
  expect(await collect(receiver)).toEqual([...values, "last"]);
  await closing;
});
