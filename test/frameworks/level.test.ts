import { Level } from "level";
import { expect, it, onTestFinished } from "vitest";
import { same } from "../support/checks.ts";
import { PRESERVED } from "../support/preserved.ts";
import { newFolder } from "../support/processes.ts";
import { recipes, Stranger } from "./recipes.ts";

function opened() {
  const kit = recipes("encoding");
  const db = new Level(newFolder(), { valueEncoding: kit.encodingOf() });
  onTestFinished(() => db.close());
  return { ...kit, db };
}

it("keeps every type after the database is closed", async () => {
  const { db, everything } = opened();
  const values = [everything, PRESERVED["special keys"], 0, "", false, new Uint8Array(0), [null, undefined]];
  for (const [i, value] of values.entries()) await db.put(`${i}`, value);
  await db.close();
  await db.open();
  for (const [i, value] of values.entries()) {
    same(await db.get(`${i}`), value);
    same(db.getSync(`${i}`), value);
  }
  expect(await db.get("absent")).toBeUndefined();
});

it("keeps the values of batches apart, and gives them to iterators", async () => {
  const { db, price } = opened();
  const entries = Array.from({ length: 2000 }, (_, i) => [`${1000 + i}`, [price.times(i), Uint8Array.of(i)]]);
  await db.batch(entries.slice(0, 1000).map(([key, value]) => ({ type: "put", key, value })));
  const chained = db.batch();
  for (const entry of entries.slice(1000)) chained.put(...entry);
  await chained.write();
  same(await db.iterator().all(), entries);
  same(await db.getMany(["1001", "absent"]), [entries[1][1], undefined]);
});

it("writes nothing of a batch with a value that cannot be kept", async () => {
  const { db } = opened();
  for (const [value, code] of [
    [new Stranger(), "UNSUPPORTED"],
    [null, "LEVEL_INVALID_VALUE"],
    [undefined, "LEVEL_INVALID_VALUE"],
  ]) {
    const batch = [1, value].map((value, i) => ({ type: "put", key: `${i}`, value }));
    await expect(db.batch(batch)).rejects.toMatchObject({ code });
  }
  expect(await db.keys().all()).toEqual([]);
});

it("needs the encoding on each sublevel", async () => {
  const { db, encodingOf, price } = opened();
  const levels = [db.sublevel("with", { valueEncoding: encodingOf() }), db.sublevel("without")];
  await db.batch(levels.map((sublevel) => ({ type: "put", sublevel, key: "cup", value: price })));
  same(await Promise.all(levels.map((level) => level.get("cup"))), [price, "[object Object]"]);
});

it("refuses most values that were stored as JSON, but misreads a digit", async () => {
  const { db } = opened();
  await db.put("object", { a: 1 }, { valueEncoding: "json" });
  await db.put("digit", 1, { valueEncoding: "json" });
  await expect(db.get("object")).rejects.toMatchObject({ code: "LEVEL_DECODE_ERROR", cause: { name: "CodecError" } });
  expect(await db.get("digit")).toBe(-18);
});

it("would sort keys of CBOR by their length", async () => {
  const { db, encodingOf } = opened();
  const keyEncoding = encodingOf();
  for (const key of ["aa", "b"]) await db.put(key, 1, { keyEncoding });
  expect(await db.keys({ keyEncoding }).all()).toEqual(["b", "aa"]);
});
