import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Piscina } from "piscina";
import { expect, it, onTestFinished } from "vitest";
import { same } from "../support/checks.ts";
import { recipes, Stranger } from "./recipes.ts";

/** `call(input)` runs the function whose source is `work` in a pool. The worker first runs `prelude`. */
function pooled(work, prelude = "") {
  const kit = recipes("pool");
  const filename = join(kit.folder, "work.js");
  const imports = 'import { classes } from "./codecs.js"; import { task } from "./pool.js";';
  writeFileSync(filename, `${imports} ${prelude}; export default task(${work});`);
  const pool = new Piscina({ filename, minThreads: 1, maxThreads: 2 });
  onTestFinished(() => pool.destroy());
  return { ...kit, call: (input) => kit.run(pool, input) };
}

const rejection = (promise) =>
  promise.then(
    () => expect.unreachable(),
    (error) => error,
  );

it("carries every type both ways, and an error as a result", async () => {
  const { call, everything } = pooled("async (value) => value");
  for (const value of [everything, undefined, null, everything["an error"], { error: 1 }]) {
    same(await call(value), value);
  }
});

it("transfers messages of any size, and detaches no buffer of either side", async () => {
  const { call } = pooled("(bytes) => [bytes, kept]", 'const kept = Buffer.from("kept")');
  const inputs = [0, 1, 500, 5000, 20_000, 9 << 20, 3].map((size) => Buffer.allocUnsafe(size).fill(size % 251));
  for (const _ of [1, 2]) {
    const results = await Promise.all(inputs.map(call));
    expect(results.map(([bytes, kept], i) => [inputs[i].compare(bytes), Buffer.from(kept).toString()])).toEqual(
      inputs.map(() => [0, "kept"]),
    );
  }
  expect(inputs.map(({ length }) => length)).toEqual([0, 1, 500, 5000, 20_000, 9 << 20, 3]);
});

it("rejects with an error's registered class, stack, cause and fields", async () => {
  const { call, classes, price } = pooled(
    'function pay(owed) { throw Object.assign(new Declined("no", { cause: new RangeError("far") }), { owed }); }',
    "class Declined extends Error {}; classes.register(Declined, { fields: true })",
  );
  class Declined extends Error {}
  classes.register(Declined, { fields: true });
  const error = await rejection(call(price));
  expect(error).toBeInstanceOf(Declined);
  expect(error.stack).toContain("at pay");
  expect(error.cause).toBeInstanceOf(RangeError);
  same(error.owed, price);
});

it("rejects with the name and fields of an error whose class is not registered", async () => {
  const { call } = pooled(
    "() => { throw new Late(); }",
    'class Late extends Error { name = "Late"; code = "E_LATE"; }',
  );
  expect(await rejection(call())).toMatchObject({ name: "Late", code: "E_LATE" });
});

it("rejects with whatever is thrown, undefined too", async () => {
  const { call } = pooled("(value) => Promise.reject(value)");
  for (const value of [undefined, 0, "text"]) expect(await rejection(call(value))).toBe(value);
});

it("rejects with the real error, though some of its fields cannot travel", async () => {
  const { call } = pooled(
    '() => { throw Object.assign(new Error("real"), { id: 1n, retry() {}, socket: new Socket() }); }',
    'import { Socket } from "node:net"',
  );
  const error = await rejection(call());
  same([error.message, { ...error }], ["real", { id: 1n, retry: undefined, socket: undefined }]);
});

it("rejects if the input or the result cannot travel, and goes on", async () => {
  const { call } = pooled("(count) => Array.from({ length: count }, () => new WeakMap())");
  expect(await rejection(call(new Stranger()))).toMatchObject({ code: "UNSUPPORTED" });
  expect(await rejection(call(1))).toMatchObject({ code: "UNSUPPORTED", path: ["value", 0] });
  expect(await call(0)).toEqual([]);
});

it("rejects if the worker does not know a class", async () => {
  const { call, classes } = pooled("(value) => value");
  classes.register(Stranger, { fields: true });
  expect(await rejection(call(new Stranger()))).toMatchObject({ name: "CodecError", code: "UNKNOWN_CLASS" });
});
