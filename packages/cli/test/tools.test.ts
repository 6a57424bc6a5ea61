import { encode } from "@freezethaw/cbor";
import { describe, expect, it } from "vitest";
import { fromHex } from "../../../test/support/checks.ts";
import { Point } from "../../../test/support/classes.ts";
import { SLOW } from "../../../test/support/slow.ts";
import { fileWith, run } from "./command.ts";

describe("inspect", () => {
  it("shows annotated hex, which reads back as hex", () => {
    const { out, status } = run(["inspect"], "a1 61 61 01");
    expect([status, out]).toEqual([0, 'a1      # map(1)\n  61    # text(1)\n    61  # "a"\n  01    # unsigned(1)\n']);
    expect(run(["-f", "hex", "-t", "json"], out).out).toBe('{"a":1}\n');
  });

  it.each([
    ["82011c02", /unsigned\(1\)\n1c02 {2}# the fault is here\n$/, "offset 2: this initial byte is reserved"],
    ["8201656162", /text\(5\)\n +6162 +# "ab"\n$/, "offset 5: the input ends"],
    ["81621bff", /"\\u001b\ufffd"\n$/, "offset 1: a text string is not UTF-8"],
  ])("shows %s up to its fault", SLOW, (hex, shown, words) => {
    expect(run(["inspect", fileWith("a.cbor", fromHex(hex))])).toMatchObject({
      status: 1,
      out: expect.stringMatching(shown),
      err: expect.stringContaining(words),
    });
  });

  it("says when it shows another format as CBOR", () => {
    expect(run(["inspect"], "[1]")).toMatchObject({
      out: expect.stringContaining("array(1)"),
      err: expect.stringContaining("is json"),
    });
  });
});

it("stats charts paths, classes and formats", () => {
  const value = { users: [1, 2].map((id) => ({ id, at: new Point(id, 0) })), "\x1b": { 17: "x", 18: "y" } };
  const { out } = run(["stats"], encode(value, { magic: true }));
  expect(out).toMatch(/^\d+ bytes of cbor, 1 item\n/);
  expect(out).toMatch(/\n {2}users\[\]\.at +█+░+ +\d+% +28\n/);
  expect(out).toMatch(/\n {2}\["\\u001b"\]\.\* .* 10\n/);
  expect(out).toMatch(/Bytes by class\n {2}Point .* 22 {2}2 of them\n/);
  expect(out).toMatch(new RegExp(`\\n {2}cbor-packed .* ${encode(value, { packStrings: true }).length}\\n`));
});

describe("get", () => {
  const diag = `{"a/b": [0, {"~": 26(["P", "x", 18({4: "kid", 'k': 258([7])})])}], "": null}`;

  it.each([
    ["/a~1b/0", "0"],
    ["/a~1b/1/~0/0", '"x"'],
    ["/a~1b/1/~0/1/4", '"kid"'],
    ["/a~1b/1/~0/1/k/0", "7"],
    ["/", "null"],
  ])("prints %s", SLOW, (pointer, out) =>
    expect(run(["get", pointer, "-f", "diag"], diag)).toMatchObject({ status: 0, out: `${out}\n`, err: "" }),
  );

  it.each([
    ["/a~1b/2", 1],
    ["/a~1b/length", 1],
    ["/constructor", 1],
    ["/a~1b/0/0", 1],
    ["a", 2],
    ["/~", 2],
  ])("refuses %s", SLOW, (pointer, status) => {
    expect(run(["get", pointer, "-f", "diag"], diag)).toMatchObject({ status, out: "" });
  });

  it("takes an output format, and each record of a sequence", () => {
    expect(run(["get", "/n", fileWith("a.ndjson", '{"n":1}\n{"n":[2]}\n'), "-t", "hex"]).out).toBe("01\n8102\n");
  });
});
