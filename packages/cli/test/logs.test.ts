import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import * as cbor from "@freezethaw/cbor";
import * as msgpack from "@freezethaw/msgpack";
import { append } from "@freezethaw/store";
import { describe, expect, it } from "vitest";
import { SLOW } from "../../../test/support/slow.ts";
import { flipped, LOGS, logOf, read } from "../../store/test/logs.ts";
import { BIN, fileWith, run } from "./command.ts";

describe("--salvage", () => {
  it("reports each stretch, writes the rest, and exits with 1", () => {
    expect(run(["--salvage", "-t", "ndjson"], '[1]\n[?]\n[2]\n{"a":')).toMatchObject({
      status: 1,
      out: "[1]\n[2]\n",
      err:
        "freezethaw: <stdin>: skipped 4 bytes at offset 4: expected a value\n" +
        "freezethaw: <stdin>: skipped 5 bytes at offset 12: The last record, at offset 12, is torn\n",
    });
  });

  it.each(LOGS)("turns a damaged %s into a log that append continues", SLOW, async (name) => {
    const { path, bytes, ends } = await logOf(name, ["one", new Date(2), "three", new Date(4)]);
    expect(run(["--salvage", path, "-t", "none"])).toMatchObject({ status: 0, err: "" });
    const damaged = fileWith(name, flipped(bytes, ends[2] - 3, 0x80));
    expect(run(["--salvage", damaged, "-o", damaged])).toMatchObject({
      status: 1,
      err: expect.stringMatching(new RegExp(`^[^\n]* skipped ${ends[2] - ends[1]} bytes at offset ${ends[1]}: .*\n$`)),
    });
    await append(damaged, 5);
    expect(await read(damaged)).toEqual({ values: ["one", new Date(2), new Date(4), 5] });
  });

  it("reads MessagePack", SLOW, () => {
    const parts = [1, 2, 3].map((id) => msgpack.encode({ id }));
    parts[1][4] = 0xc1;
    expect(run(["--salvage", "-f", "msgpack", "-t", "json"], Buffer.concat(parts))).toMatchObject({
      status: 1,
      out: '[{"id":1},{"id":3}]\n',
    });
  });

  it.each([[["-f", "yaml"]], [["inspect"]]])("is bad usage with %j", SLOW, (args) => {
    expect(run([...args, "--salvage"], "1")).toMatchObject({ status: 2, out: "" });
  });
});

it("takes the zeros at the end of a log for a tear", SLOW, () => {
  const log = Buffer.concat([...[1, 2].map((n) => cbor.encode(n, { magic: true })), Buffer.alloc(4096)]);
  expect(run([fileWith("log.cbor", log)])).toMatchObject({
    status: 1,
    out: "1\n2\n",
    err: expect.stringContaining("offset 8, is torn"),
  });
});

it("prints each record of a log that is still being piped in", SLOW, async () => {
  const child = spawn(process.execPath, [BIN, "get", "/n", "-f", "cbor-seq"]);
  for (const n of [1, 2e5, 3]) {
    child.stdin.write(cbor.encode({ n, pad: "x".repeat(n) }, { magic: true }));
    expect(String(await once(child.stdout, "data"))).toBe(`${n}\n`);
  }
  child.stdin.end();
  expect(await once(child, "exit")).toEqual([0, null]);
});

describe("-o with the name of a descriptor", SLOW, () => {
  it.each(["/dev/stdout >>", "/dev/stderr 2>>", "/dev/fd/3 3>>"])("adds to the file of %s", (redirection) => {
    const path = fileWith("log.txt", "old\n");
    execFileSync("sh", ["-c", `"$0" "$1" -o ${redirection} "$2"`, process.execPath, BIN, path], { input: "1" });
    expect(readFileSync(path, "utf8")).toBe("old\n1\n");
  });

  it("writes to whatever standard output is", () => {
    expect(run(["-o", "/dev/stdout"], "1")).toMatchObject({ status: 0, out: "1\n" });
  });
});
