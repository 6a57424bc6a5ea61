import { expect, it } from "vitest";
import { fromHex, toHex } from "../../../test/support/checks.ts";
import { SLOW } from "../../../test/support/slow.ts";
import { run } from "./command.ts";

it.each([
  ["msgpack", "81a16ba2fffe", ["--invalid-text", "bytes"], '{"k":"__4"}\n', "81a16bc402fffe"],
  ["cbor", "a1616b62fffe", ["--invalid-text", "replace"], '{"k":"\ufffd\ufffd"}\n', "a1616b66efbfbdefbfbd"],
  ["msgpack", "82a16101a16102", ["--duplicate-keys", "last"], '{"a":2}\n', "81a16102"],
  ["cbor", "a2616101616102", ["--duplicate-keys", "last"], '{"a":2}\n', "a1616102"],
])("names the flag that reads the %s %s, and mends it with that", SLOW, (format, hex, flag, json, mended) => {
  const input = fromHex(hex);
  expect(run([], input)).toMatchObject({ status: 1, err: expect.stringContaining(flag[0]) });
  expect(run([...flag, "-t", "json"], input)).toMatchObject({ status: 0, out: json });
  expect(run([...flag, "-f", format, "--salvage", "-t", "json"], input)).toMatchObject({ status: 0, out: json });
  expect(toHex(run([...flag, "-t", format], input).bytes)).toBe(mended);
  expect(run(["inspect", "-f", format, ...flag], input).status).toBe(0);
});

it("applies --duplicate-keys to JSON, and says that --invalid-text does not apply", SLOW, () => {
  expect(run(["--duplicate-keys", "error"], '{"a":1,"a":2}').status).toBe(1);
  expect(run(["--invalid-text", "bytes"], "[1]").err).toBe("freezethaw: --invalid-text has no effect on json input\n");
});
