import {
  appendFileSync,
  copyFileSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  truncateSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { encode } from "@freezethaw/cbor";
import { append, openLog, save } from "@freezethaw/store";
import { describe, expect, it } from "vitest";
import { Point } from "../../../test/support/classes.ts";
import { recordOf } from "../../../test/support/interleaving/jobs.js";
import { newFolder } from "../../../test/support/processes.ts";
import { SLOW } from "../../../test/support/slow.ts";
import { entriesOf, fileOf, filled, flipped, LOGS, opened, read } from "./logs.ts";
import { printed } from "./wrapped.ts";

const VARIED = [12, "one", null, { é: "€😀" }, new Point(1, 2), 0, recordOf({ id: 1, size: 3000 }), true, [1.5], 7];
const valuesOf = (entries) => entries.map((entry) => (typeof entry === "string" ? entry : entry.value));
const numbered = (count, size = 10) => Array.from({ length: count }, (_, id) => recordOf({ id, size }));

/** Checks that reading after each `step`th entry gives the rest, with the same positions, whether it salvages or not. */
async function checkResuming(log, entries, step = 1) {
  for (const onDamage of [undefined, ({ error }) => Promise.reject(error)]) {
    expect(await entriesOf(log, { onDamage })).toEqual(entries);
    for (let i = entries.length - 1; i >= 0; i -= step)
      expect(await entriesOf(log, { after: entries[i].position, onDamage })).toEqual(entries.slice(i + 1));
  }
  expect(new Set(entries.map(({ position }) => position)).size).toBe(entries.length);
}

describe.each(LOGS)("%s", (name) => {
  it("gives a reader the positions that append gave, and reads on after each", async () => {
    const { log, path } = await opened(name);
    await checkResuming(log, await filled(log, VARIED));
    expect(await read(path)).toEqual({ values: VARIED });
  });

  it("has positions for records that share a write, and for long ones", SLOW, async () => {
    const { log } = await opened(name);
    const values = [...numbered(1500, 200), recordOf({ id: "long", size: 690_000 }), ...numbered(50)];
    const positions = await Promise.all(values.map((value) => log.append(value)));
    await checkResuming(
      log,
      values.map((value, i) => ({ value, position: positions[i] })),
      150,
    );
    expect(await entriesOf(log, { after: positions[1500] })).toHaveLength(50);
  });

  it("shares a write, and its order, with the function append", async () => {
    const { log, path } = await opened(name);
    const [, position] = await Promise.all([append(path, 1), log.append(2), append(path, 3)]);
    expect(valuesOf(await entriesOf(log, { after: position }))).toEqual([3]);
  });

  it("has the same positions in a copy, and under a name with no extension", async () => {
    const { log, path } = await opened(name);
    const entries = await filled(log, numbered(4, 900));
    copyFileSync(path, `${path}.1`);
    await checkResuming((await opened(`${path}.1`)).log, entries);
  });

  it.each([
    ["has been deleted", ({ path }) => rmSync(path)],
    ["has been emptied", ({ path }) => truncateSync(path, 0)],
    ["has lost the record's last bytes", ({ path }) => truncateSync(path, statSync(path).size - 2)],
    [
      "was torn there, and has had as many bytes appended",
      async ({ path, log }) => {
        truncateSync(path, statSync(path).size - 5);
        await log.append({ ...recordOf({ id: 0, size: 3000 }), id: 1 });
      },
    ],
    [
      "has been rotated, and has the same record at the same offset",
      async ({ path, log }) => {
        renameSync(path, `${path}.1`);
        await filled(log, ["b", ...Array(3).fill(recordOf({ id: 0, size: 3000 }))]);
      },
    ],
  ])("refuses a position in a log that %s", async (_name, change) => {
    const { log, path } = await opened(name);
    const entries = await filled(log, ["a", ...Array(2).fill(recordOf({ id: 0, size: 3000 }))]);
    await change({ log, path });
    for (const follow of [false, true])
      expect(await entriesOf(log, { after: entries.at(-1).position, follow })).toEqual(["STALE"]);
  });

  it("keeps a position through the repair of a later tear", async () => {
    const { log, path } = await opened(name);
    const [first] = await filled(log, ["first", "torn"]);
    truncateSync(path, statSync(path).size - 3);
    expect(await entriesOf(log, { after: first.position })).toEqual(["TRUNCATED"]);
    await checkResuming(log, [first, ...(await filled(log, ["next"]))]);
  });

  it("gives the records around damage their own positions", async () => {
    const { log, path } = await opened(name);
    const entries = await filled(log, ["first"]);
    const { size } = statSync(path);
    await log.append("damaged");
    writeFileSync(path, flipped(readFileSync(path), size, 1));
    const more = { plain: Buffer.from('"last"\n'), cbor: encode("last", { magic: true }) }[
      name.includes("cbor") ? "cbor" : "plain"
    ];
    appendFileSync(path, name.endsWith(".gz") ? gzipSync(more) : more);
    const offsets = [];
    const onDamage = ({ offset }) => offsets.push(offset);
    expect(await entriesOf(log, { after: entries[0].position })).toEqual(["SYNTAX"]);
    const [last, ...rest] = await entriesOf(log, { after: entries[0].position, onDamage });
    expect([last.value, rest, offsets]).toEqual(["last", [], [size]]);
    expect(await entriesOf(log, { onDamage })).toEqual([...entries, last]);
    expect(await entriesOf(log, { after: last.position })).toEqual([]);
  });

  it("reads little of what comes before a position", SLOW, async () => {
    const { log, path } = await opened(name);
    const positions = await Promise.all(numbered(400, 2e4).map((value) => log.append(value)));
    const source = `
      let bytes = 0;
      wrap(fs, "readSync", (call) => { const count = call(); bytes += count; return count; });
      const log = await openLog(folder + "/${name}");
      for await (const { value } of log.read({ after: "${positions.at(-2)}" })) console.log(value.id, bytes < 5e5);`;
    expect(printed(dirname(path), source)).toBe("399 true");
  });
});

describe("a log that another program wrote", () => {
  const lines = (values) => values.map((value) => `${JSON.stringify(value)}\n`).join("");
  const inMembers = (bytes, size) =>
    Buffer.concat(
      Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) =>
        gzipSync(bytes.subarray(i * size, (i + 1) * size)),
      ),
    );

  it.each([
    ["CBOR without the magic", "a.cbor", Buffer.concat([1, 0, 0, 0, 0, 0].map((n) => encode(n))), [1, 0, 0, 0, 0, 0]],
    ["a byte-order mark, CR LF and blank lines", "a.jsonl", '\ufeff[1]\r\n\r\n  2\r\n"é"', [[1], 2, "é"]],
    ["several texts on a line, and one on several", "a.jsonl", '1 2{"a":\n 3}[4]\n', [1, 2, { a: 3 }, [4]]],
    ["a code page", "a.jsonl", Buffer.from('"éé"\n"é"\n1\n', "latin1"), ["éé", "é", 1], { codePage: "windows-1252" }],
    ["a mark that overrules the code page", "a.jsonl", '\ufeff"é"\n"é"\n', ["é", "é"], { codePage: "windows-1252" }],
    ["one gzip member", "a.ndjson.gz", gzipSync(lines([1, "a", [2]])), [1, "a", [2]]],
    [
      "members that split records",
      "a.ndjson.gz",
      inMembers(Buffer.from(lines([12345, "abcdefgh", 6])), 4),
      [12345, "abcdefgh", 6],
    ],
    [
      "empty members, and padding",
      "a.cbor.gz",
      Buffer.concat(
        [[], [1, 2], [], [3]].map((bytes) => gzipSync(Buffer.from(bytes))),
        300,
      ),
      [1, 2, 3],
    ],
  ])("has positions with %s", async (_name, name, content, values, more) => {
    const { log } = await opened(fileOf(name, content), more);
    const entries = await entriesOf(log);
    expect(valuesOf(entries)).toEqual(values);
    await checkResuming(log, entries);
    await checkResuming(log, [...entries, ...(await filled(log, ["added"]))]);
  });

  it.each(["log.cbor.gz", "log.ndjson.gz"])("has positions in %s as one long member", SLOW, async (name) => {
    const { log, path } = await opened(name);
    await Promise.all(numbered(60, 1e5).map((value) => log.append(value)));
    writeFileSync(path, gzipSync(gunzipSync(readFileSync(path))));
    const entries = await entriesOf(log);
    expect(valuesOf(entries)).toEqual(numbered(60, 1e5));
    await checkResuming(log, entries, 25);
  });

  it("has a position for what save wrote", async () => {
    const { log, path } = await opened("log.json.gz");
    await save(path, { a: 1 });
    await checkResuming(log, [...(await entriesOf(log)), ...(await filled(log, [2]))]);
  });

  it("has its records read up to a gap of zeros, and no further", async () => {
    const { log } = await opened(fileOf("a.ndjson.gz", gzipSync("1\n"), Buffer.alloc(40), gzipSync("2\n")));
    expect(valuesOf(await entriesOf(log))).toEqual([1, "SYNTAX"]);
  });

  it.each([
    ["a.cbor", '{"a": 1}\n'],
    ["a.ndjson", encode(1, { magic: true })],
    ["a.ndjson", Buffer.from("[1]\n", "utf16le")],
  ])("is refused as %s if it is in another format", async (name, content) => {
    expect(await entriesOf((await opened(fileOf(name, content))).log)).toEqual(["UNSUPPORTED"]);
  });
});

it.each(["123\n", "12.5\n", "12"])("does not take the number 12 for the start of %j", async (text) => {
  const { log, path } = await opened("log.ndjson");
  const after = await log.append(12);
  writeFileSync(path, text);
  expect(await entriesOf(log, { after })).toEqual(["STALE"]);
});

it("has positions beyond 4 GiB", async () => {
  // The file is sparse, and of NDJSON a writer reads only the ends.
  const { log, path } = await opened(fileOf("log.ndjson", "[1]\n".repeat(300)));
  truncateSync(path, 5e9 + 6);
  appendFileSync(path, "\n");
  const [first, second] = await filled(log, [[2], [3]]);
  expect(first.position).toMatch(/^1-5000000007-3-\d+$/);
  expect(await entriesOf(log, { after: first.position })).toEqual([second]);
});

it("places a fault after a position by its offset in the file", async () => {
  const { log, path } = await opened("log.ndjson");
  const after = await log.append("first");
  appendFileSync(path, "[?]\n");
  await expect(log.read({ after }).next()).rejects.toMatchObject({ code: "SYNTAX", offset: 9 });
});

describe("a handle", () => {
  it("reads nothing of a log that has not been made, and does not make it", async () => {
    const { log, path } = await opened("log.cbor");
    expect([await entriesOf(log), statSync(path, { throwIfNoEntry: false })]).toEqual([[], undefined]);
  });

  it.each([
    ["log.msgpack", {}, "OPTION"],
    ["log.txt", {}, "OPTION"],
    ["log.cbor", { clases: [] }, "OPTION"],
    ["log.cbor", { maps: 1 }, "OPTION"],
    ["missing/log.cbor", {}, "ENOENT"],
    [".", { format: "cbor" }, "UNSUPPORTED"],
  ])("is refused for %s with %j", async (name, more, code) => {
    await expect(openLog(join(newFolder(), name), more)).rejects.toMatchObject({ code });
  });

  it.each([
    [{ after: 5 }, "OPTION"],
    [{ after: null }, "OPTION"],
    [{ folow: true }, "OPTION"],
    [{ signal: {} }, "OPTION"],
    [{ after: "" }, "STALE"],
    [{ after: "1-0-0-0" }, "STALE"],
    [{ after: "1-999999999999999-999999999999999-1" }, "STALE"],
  ])("refuses to read with %j", async (readOptions, code) => {
    const { log } = await opened("log.cbor");
    await log.append(1);
    expect(await entriesOf(log, readOptions)).toEqual([code]);
  });

  it("checks each record with the schema, and passes refused ones to the onDamage that it was given", async () => {
    const codes = [];
    const { log } = await opened("log.cbor", { schema: Point, onDamage: ({ error }) => codes.push(error.code) });
    const entries = await filled(log, [1, new Point(1, 2)]);
    expect([await entriesOf(log), codes]).toEqual([[entries[1]], ["SCHEMA"]]);
  });

  it("appends to whichever file has its name", async () => {
    const { log, path } = await opened("log.ndjson");
    await log.append(1);
    renameSync(path, join(dirname(path), `old-${basename(path)}`));
    await checkResuming(log, await filled(log, [2]));
  });

  it("waits for its writes as it closes, and then refuses all calls", async () => {
    const { log, path } = await opened("log.ndjson");
    void log.append(1);
    await log[Symbol.asyncDispose]();
    expect(readFileSync(path, "utf8")).toBe("1\n");
    for (const call of [log.append(2), log.read().next(), log.rewrite((values) => values)])
      await expect(call).rejects.toMatchObject({ code: "CLOSED" });
  });

  it("gives a reader that acts as a generator does when calls overlap", async () => {
    const { log } = await opened("log.cbor");
    const [first, second] = await filled(log, [1, 2, 3]);
    const entries = log.read();
    const results = await Promise.all([entries.next(), entries.next(), entries.return(), entries.next()]);
    expect(results.map(({ done, value }) => done || value)).toEqual([first, second, true, true]);
    const thrown = log.read();
    await thrown.next();
    await expect(thrown.throw("mine")).rejects.toBe("mine");
    expect(await thrown.next()).toEqual({ done: true, value: undefined });
  });

  it("stops a read between two records when its signal aborts", async () => {
    const { log } = await opened("log.cbor");
    await filled(log, [1, 2]);
    const controller = new AbortController();
    const entries = log.read({ signal: controller.signal });
    await entries.next();
    controller.abort("enough");
    await expect(entries.next()).rejects.toBe("enough");
  });
});
