import { join } from "node:path";
import { asCbor, asMap, Tagged } from "@freezethaw/cbor";
import { Extension } from "@freezethaw/msgpack";
import { append, load, save } from "@freezethaw/store";
import { Frozen } from "@freezethaw/types-serialiser";
import { expect, it } from "vitest";
import { fromHex, same } from "../../../test/support/checks.ts";
import { newFolder } from "../../../test/support/processes.ts";

it.each([
  ["a.cbor", new Tagged(0, 5)],
  ["a.cbor", new Tagged(2, "x")],
  ["a.cbor", asCbor(fromHex("61ff"))],
  [
    "a.cbor",
    asMap([
      [1, 1],
      [1, 2],
    ]),
  ],
  ["a.json", new Frozen("js/Date", ["x"])],
  ["a.msgpack", new Extension(-1, new Uint8Array(1))],
])("%s stays as it was, given what would not load again (%#)", async (name, value) => {
  const path = join(newFolder(), name);
  await save(path, "old");
  const refusal = (words) => ({ name: "CodecError", message: expect.stringMatching(words) });
  const unreadable = refusal(/^The value is not written/);
  await expect(save(path, { value })).rejects.toMatchObject(unreadable);
  await expect(append(path, { value })).rejects.toMatchObject(
    name.endsWith(".msgpack") ? refusal(/^append writes only CBOR and NDJSON/) : unreadable,
  );
  expect(await load(path)).toBe("old");
});

it("saves the tags that its options will load", async () => {
  const path = join(newFolder(), "a.cbor");
  const options = { tags: { 0: String } };
  await save(path, [new Tagged(0, 5), new Tagged(99, 1)], options);
  same(await load(path, options), ["5", new Tagged(99, 1)]);
});

it.each(["a.cbor", "a.json", "a.msgpack"])("%s takes exact, and each format's ways to give bytes", async (name) => {
  const path = join(newFolder(), name);
  await expect(save(path, new Array(1), { exact: true })).rejects.toMatchObject({ code: "UNSUPPORTED" });
  await save(path, Buffer.of(1), { exact: true });
  same(await load(path, { byteStrings: "buffer" }), Buffer.of(1));
  same(await load(path, { byteStrings: "view" }), Uint8Array.of(1));
});
