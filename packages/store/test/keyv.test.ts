import { keyvSerializer } from "@freezethaw/store";
import Keyv from "keyv";
import { expect, it } from "vitest";
import { failure, same } from "../../../test/support/checks.ts";
import { Point } from "../../../test/support/classes.ts";

it.each(["cbor", "json", "msgpack"])(
  "stores instances as text in %s, which any other setting reads",
  async (format) => {
    const store = new Map();
    await new Keyv({ store, ...keyvSerializer({ format }) }).set("key", new Point(new Date(1), 2n));
    expect([...store.values()][0]).toMatch(/^[ -~]+$/);
    same(await new Keyv({ store, ...keyvSerializer({ classes: [Point] }) }).get("key"), new Point(new Date(1), 2n));
  },
);

it("refuses what it did not write", () => {
  expect(failure(() => keyvSerializer().deserialize(1)).code).toBe("UNSUPPORTED");
  expect(failure(() => keyvSerializer().deserialize("not ours")).name).toBe("CodecError");
});

it("writes only what its options will read, and keeps text whatever the code page", () => {
  const { serialize, deserialize } = keyvSerializer({ format: "json", codePage: "windows-1252", allowCycles: false });
  for (const text of [serialize({ value: "é" }), '{"value":"é"}']) expect(deserialize(text)).toEqual({ value: "é" });
  const value = [];
  value.push(value);
  expect(failure(() => serialize({ value })).code).toBe("CYCLE");
});
