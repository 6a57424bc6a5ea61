import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { keyvSerializer, load, loadAll, save } from "@freezethaw/store";
import { ExtData, ExtensionCodec } from "@msgpack/msgpack";
import { expect, it, vi } from "vitest";
import { collect, fromHex, same } from "../../../test/support/checks.ts";
import { Point } from "../../../test/support/classes.ts";
import { newFolder } from "../../../test/support/processes.ts";

const entry = { class: Point, encode: ({ x, y }) => Uint8Array.of(x, y), decode: ([x, y]) => new Point(x, y) };

function fileOf(name, hex) {
  const path = join(newFolder(), name);
  writeFileSync(path, fromHex(hex));
  return path;
}

it("saves and loads with extensions and an extensionCodec", async () => {
  const extensionCodec = new ExtensionCodec();
  extensionCodec.register({
    ...entry,
    type: 9,
    encode: (value) => (value instanceof Point ? entry.encode(value) : null),
  });
  const path = join(newFolder(), "a.msgpack");
  for (const options of [{ extensions: { 9: entry } }, { extensionCodec }]) {
    await save(path, [new Point(1, 2)], { ...options, forbidPrototypeKeys: true });
    same(await load(path, options), [new Point(1, 2)]);
    expect(await load(path)).toMatchObject([{ type: 9 }]);
  }
});

it("does not save an ExtData that could not be read", async () => {
  const saving = save(join(newFolder(), "a.msgpack"), new ExtData(26, Uint8Array.of(1)));
  await expect(saving).rejects.toMatchObject({ code: "INVALID_TAG" });
});

it.each([
  ["81a16ba2fffe", { invalidText: "bytes" }, { k: Uint8Array.of(255, 254) }],
  ["82a16101a16102", { duplicateKeys: "last" }, { a: 2 }],
  ["91d51a0102", { extensions: { 26: entry } }, [new Point(1, 2)]],
])("reads %s with the user's options, and does not take it for damage", async (hex, options, value) => {
  same(await load(fileOf("a.msgpack", hex), options), value);
  const onDamage = vi.fn();
  const path = fileOf("a.msgpack", hex.repeat(3));
  for (const more of [{}, { onDamage }])
    same(await collect(loadAll(path, { ...options, ...more })), [value, value, value]);
  expect(onDamage).not.toHaveBeenCalled();
  await collect(loadAll(path, { onDamage }));
  expect(onDamage).toHaveBeenCalled();
});

it("tells the format of a file with faulty text, and names the option that reads it", async () => {
  const path = fileOf("data", "81a16ba2fffe");
  await expect(load(path)).rejects.toMatchObject({ message: expect.stringContaining("invalidText") });
  same(await load(path, { invalidText: "replace" }), { k: "\ufffd\ufffd" });
});

it("sorts keys for canonical, and still saves under another format's form", async () => {
  const path = join(newFolder(), "a.msgpack");
  const warn = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
  for (const [canonical, keys] of [
    [true, "ab"],
    ["ctap2", "ba"],
  ]) {
    await save(path, { b: 1, a: 2 }, { canonical });
    expect(Object.keys(await load(path)).join("")).toBe(keys);
  }
  expect(warn.mock.calls.map(([message]) => message)).toEqual([expect.stringContaining("ctap2")]);
  warn.mockRestore();
});

it("keeps Keyv's entries under the options for maps and integers", () => {
  const { serialize, deserialize } = keyvSerializer({ format: "msgpack", maps: "map", integers: "bigint" });
  same(deserialize(serialize({ value: { a: 1 }, expires: 5 })), { value: new Map([["a", 1n]]), expires: 5 });
});
