import { appendFileSync, readdirSync, readFileSync, statSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { encode } from "@freezethaw/cbor";
import { Scanner } from "@freezethaw/cbor/toolkit";
import { append, loadAll, save } from "@freezethaw/store";
import { describe, expect, it, vi } from "vitest";
import { collect, same } from "../../../test/support/checks.ts";
import { Point } from "../../../test/support/classes.ts";
import { newFolder, withSmallDisk } from "../../../test/support/processes.ts";

const options = { classes: [Point] };

/** The records of a file, and the error that follows them. */
async function read(path) {
  const values = [];
  try {
    for await (const value of loadAll(path, options)) values.push(value);
    return { values };
  } catch ({ code, offset }) {
    return { values, code, offset };
  }
}

async function logOf(name, values) {
  const folder = newFolder();
  const path = join(folder, name);
  const ends = [];
  for (const value of values) {
    await append(path, value, options);
    ends.push(statSync(path).size);
  }
  const torn = () =>
    readdirSync(folder)
      .filter((file) => file.endsWith(".torn"))
      .map((file) => readFileSync(join(folder, file)));
  return { path, ends, torn, bytes: readFileSync(path) };
}

describe.each(["log.cbor", "log.ndjson"])("%s", (name) => {
  it("keeps the order of calls that overlap", async () => {
    const path = join(newFolder(), name);
    const values = Array.from({ length: 300 }, (_, i) => [null, i, new Point(i, "a\nb")][i % 3]);
    await Promise.all(values.map((value, i) => append(path, value, { pretty: true, sync: i === 0 })));
    same(await read(path), { values });
  });

  it.each([[{ é: "abc" }], [12_345_678]])(
    "reports a tear anywhere in %o, and the next append moves it aside",
    async (last) => {
      const { ends, bytes } = await logOf(name, ["first", last]);
      // A line that lacks only its line feed is whole, unless it is a number.
      const stop = name.endsWith("json") && typeof last === "object" ? ends[1] - 1 : ends[1];
      for (let size = ends[0] + 1; size < stop; size++) {
        const { path, torn } = await logOf(name, ["first", last]);
        truncateSync(path, size);
        expect(await read(path)).toEqual({ values: ["first"], code: "TRUNCATED", offset: ends[0] });
        await append(path, "next");
        expect(await read(path)).toEqual({ values: ["first", "next"] });
        expect(torn()).toEqual([bytes.subarray(ends[0], size)]);
      }
    },
  );

  it("takes back a write that the disk refuses", async () => {
    const { path, bytes } = await logOf(name, [1]);
    const source =
      'import { append } from "freezethaw/store"; await append(process.argv[1], "x".repeat(1e6)).catch((e) => console.log(e.code));';
    expect(withSmallDisk(source, path)).toBe("EFBIG");
    await expect(append(path, Symbol())).rejects.toMatchObject({ code: "UNSUPPORTED" });
    expect(readFileSync(path)).toEqual(bytes);
  });

  it("is read compressed, and with no extension", async () => {
    const { path, bytes } = await logOf(name, [{ a: 1 }, 2]);
    writeFileSync(`${path}.old`, gzipSync(bytes));
    expect(await read(`${path}.old`)).toEqual({ values: [{ a: 1 }, 2] });
  });

  it("lets go of the file when the reader leaves early", async () => {
    const { path } = await logOf(name, ["x".repeat(1e5), "y".repeat(1e6)]);
    const before = readdirSync("/dev/fd").length;
    for await (const _ of loadAll(path)) break;
    await vi.waitFor(() => expect(readdirSync("/dev/fd").length).toBeLessThanOrEqual(before));
  });
});

describe("damage in the middle", () => {
  it.each([
    ["a reserved byte", 0x1c],
    ["a length that runs past the end", 0x78],
    ["a count that runs past the end", 0x97],
  ])("of CBOR, as %s, is no tear", async (_name, byte) => {
    const { path, ends, bytes, torn } = await logOf("log.cbor", ["one", "two", "three", "four"]);
    bytes[ends[0] + 3] = byte;
    writeFileSync(path, bytes);
    const { values, code, offset } = await read(path);
    expect([values, code === "TRUNCATED", offset >= ends[0]]).toEqual([["one"], false, true]);
    await expect(append(path, "five")).rejects.toMatchObject({ code: "SYNTAX" });
    expect([readFileSync(path), torn()]).toEqual([bytes, []]);
  });

  it.each(['{"a": ?}\n[3]\n', '{"a":\n[3]\n', '"open\n[3]\n', "[2,\n"])(
    "of NDJSON, as %j, is no tear",
    async (text) => {
      const { path, torn } = await logOf("log.ndjson", [1]);
      appendFileSync(path, text);
      expect(await read(path)).toMatchObject({ values: [1], code: "SYNTAX" });
      await append(path, 4);
      expect([readFileSync(path, "utf8"), torn()]).toEqual([`1\n${text}4\n`, []]);
    },
  );
});

it("reads and continues NDJSON as people save it", async () => {
  const path = join(newFolder(), "log.jsonl");
  writeFileSync(path, '\ufeff{"a":1}\r\n\r\n{"a":2}');
  expect(await collect(loadAll(path))).toEqual([{ a: 1 }, { a: 2 }]);
  await append(path, 3);
  expect(await collect(loadAll(path))).toEqual([{ a: 1 }, { a: 2 }, 3]);
});

it.each([
  ["log.cbor", '{"a": 1}\n', "UNSUPPORTED"],
  ["log.ndjson", encode(1, { magic: true }), "UNSUPPORTED"],
  ["log.ndjson", Buffer.from("[1]\n", "utf16le"), "UNSUPPORTED"],
  ["log.ndjson", gzipSync("[1]\n"), "UNSUPPORTED"],
  ["log.ndjson", "[1]\n[2]?[3]", "SYNTAX"],
  ["log.cbor", "important notes\n", "TRUNCATED"],
  ["log.cbor", Uint8Array.of(0x01, 0x97, 0x02, 0x03), "TRUNCATED"],
  ["log.msgpack", "", "OPTION"],
  ["log.cbor.gz", "", "OPTION"],
])("refuses to append to case %#, and leaves it as it is", async (name, content, code) => {
  const path = join(newFolder(), name);
  writeFileSync(path, content);
  await expect(append(path, 1)).rejects.toMatchObject({ code });
  expect(readFileSync(path)).toEqual(Buffer.from(content));
});

it("scans each record of a CBOR file at most once, whoever wrote it", async () => {
  const { path } = await logOf("log.cbor", [0]);
  const scan = vi.spyOn(Scanner.prototype, "scan");
  for (let i = 0; i < 100; i++) {
    appendFileSync(path, encode(i));
    await append(path, i);
  }
  expect(scan.mock.calls.length).toBeGreaterThanOrEqual(100);
  expect(scan.mock.calls.length).toBeLessThanOrEqual(200);
  scan.mockRestore();
});

it("delivers what a torn gzip file holds", async () => {
  const path = join(newFolder(), "log.ndjson.gz");
  writeFileSync(path, gzipSync(Array.from({ length: 300 }, (_, i) => `[${i}]\n`).join("")).subarray(0, -30));
  const { values, code } = await read(path);
  expect([values.length > 250, code]).toEqual([true, "TRUNCATED"]);
});

it.each([
  ["log.ndjson", { pretty: true, codePage: "windows-1252" }],
  ["log.json", {}],
])("continues the %s that save began with %o", async (name, more) => {
  const path = join(newFolder(), name);
  await save(path, 42, more);
  await append(path, "é€", more);
  expect(await collect(loadAll(path, more))).toEqual([42, "é€"]);
});
