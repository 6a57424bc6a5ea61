import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, readFileSync, renameSync, statSync, truncateSync } from "node:fs";
import * as cbor from "@freezethaw/cbor";
import * as msgpack from "@freezethaw/msgpack";
import { append, openLog } from "@freezethaw/store";
import { describe, expect, it, onTestFinished, vi } from "vitest";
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

describe("--follow", SLOW, () => {
  /** Starts the command. `prints` waits until its output is the text. */
  function following(...args) {
    const child = spawn(process.execPath, [BIN, "--follow", ...args]);
    onTestFinished(() => child.kill());
    const said = { out: "", err: "" };
    child.stdout.on("data", (chunk) => {
      said.out += chunk;
    });
    child.stderr.on("data", (chunk) => {
      said.err += chunk;
    });
    const prints = (out) => vi.waitFor(() => expect(said.out).toBe(out), 20_000);
    return { said, prints, closed: once(child, "close") };
  }

  it.each(LOGS)("prints the records of %s as they arrive, through a rotation, until a rewrite", async (name) => {
    const { path } = await logOf(name, [1, "torn record"]);
    truncateSync(path, statSync(path).size - 3);
    const { said, prints, closed } = following(path, "-t", "json");
    await prints("1\n");
    await append(path, { a: 2 });
    renameSync(path, `${path}.1`);
    await append(path, 3);
    await prints('1\n{"a":2}\n3\n');
    await (await openLog(path)).rewrite(() => []);
    expect([await closed, said.err]).toEqual([[1, null], expect.stringContaining("has been rewritten")]);
  });

  it("starts on an empty log, and works with get and --salvage", async () => {
    const path = fileWith("log.ndjson", "");
    const { said, prints } = following("get", "/n", path, "--salvage");
    appendFileSync(path, '{"n":1}\n?\n');
    await prints("1\n");
    await append(path, { n: 2 });
    await prints("1\n2\n");
    await vi.waitFor(() => expect(said.err).toMatch(/^[^\n]*skipped 2 bytes at offset 8[^\n]*\n$/));
  });

  it("reports each kind of loss when it first occurs", async () => {
    const { path } = await logOf("log.cbor", [Uint8Array.of(1)]);
    const { said, prints } = following(path, "-t", "json");
    await prints('"AQ"\n');
    await append(path, Uint8Array.of(2));
    await prints('"AQ"\n"Ag"\n');
    await append(path, Number.NaN);
    await vi.waitFor(
      () => expect(said.err).toMatch(/^[^\n]*a byte string at the top[^\n]*\n[^\n]*NaN[^\n]*\n$/),
      20_000,
    );
  });

  it.each([[[]], [["log", "-o", "out"]], [["log", "-f", "msgpack"]], [["stats", "log"]], [["inspect", "log"]]])(
    "is bad usage with %j",
    (args) => {
      const files = { log: fileWith("log.ndjson", "1\n"), out: fileWith("out.json", "") };
      expect(run(["--follow", ...args.map((arg) => files[arg] ?? arg)])).toMatchObject({ status: 2, out: "" });
    },
  );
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
