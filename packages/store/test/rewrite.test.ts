import {
  appendFileSync,
  chmodSync,
  chownSync,
  lstatSync,
  readdirSync,
  readFileSync,
  renameSync,
  statSync,
  symlinkSync,
  truncateSync,
  unlinkSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { append, save } from "@freezethaw/store";
import { describe, expect, it } from "vitest";
import { collect } from "../../../test/support/checks.ts";
import { Point } from "../../../test/support/classes.ts";
import { recordOf } from "../../../test/support/interleaving/jobs.js";
import { newFolder, withSmallDisk } from "../../../test/support/processes.ts";
import { SLOW } from "../../../test/support/slow.ts";
import { entriesOf, fileOf, filled, LOGS, logOf, opened, read, tornOf } from "./logs.ts";

async function* withoutOnes(values) {
  for await (const value of values) if (value !== 1) yield value;
}

/** The name and the bytes of each file in the log's folder. */
const folderOf = (path) => readdirSync(dirname(path)).map((name) => [name, readFileSync(join(dirname(path), name))]);

describe.each(LOGS)("a rewrite of %s", (name) => {
  it("keeps what its function yields, and makes the old positions stale", async () => {
    const { log, path } = await opened(name);
    const entries = await filled(log, [1, 2, 2, new Point(3, 4)]);
    await log.rewrite(withoutOnes);
    const [last] = await filled(log, [5]);
    expect([await read(path), readdirSync(dirname(path))]).toEqual([{ values: [2, 2, new Point(3, 4), 5] }, [name]]);
    expect((await entriesOf(log)).at(-1)).toEqual(last);
    for (const { position } of entries) expect(await entriesOf(log, { after: position })).toEqual(["STALE"]);
  });

  it("refuses a second loop over its values, and allows a first pass with read", async () => {
    const { log, path } = await opened(name);
    await filled(log, [1, 2, 3]);
    async function* twoPasses(values) {
      await collect(values);
      yield* values;
    }
    async function* afterBreak(values) {
      for await (const _ of values) break;
      yield* values;
    }
    const ignoringError = (values) => collect(twoPasses(values)).catch(() => []);
    for (const rewriter of [twoPasses, afterBreak, ignoringError]) {
      await expect(log.rewrite(rewriter)).rejects.toThrow("can be read only once");
      expect(await read(path)).toEqual({ values: [1, 2, 3] });
    }
    await log.rewrite(async function* (values) {
      yield (await collect(log.read())).length;
      await values.next();
      yield* values;
    });
    expect(await read(path)).toEqual({ values: [3, 2, 3] });
  });

  it("comes after the appends that were started before it, and ahead of later ones", async () => {
    const { log, path } = await opened(name);
    await Promise.all([log.append(1), log.append(2), log.rewrite(withoutOnes), append(path, 1), log.append(3)]);
    expect(await read(path)).toEqual({ values: [2, 1, 3] });
  });

  it("moves a tear aside, unless its function throws", async () => {
    const { path, bytes, ends } = await logOf(name, [1, 2, "torn record"]);
    truncateSync(path, bytes.length - 3);
    const { log } = await opened(path);
    const before = folderOf(path);
    const failing = async function* (values) {
      yield* values;
      throw "mine";
    };
    await expect(log.rewrite(failing)).rejects.toBe("mine");
    expect(folderOf(path)).toEqual(before);
    await log.rewrite(withoutOnes);
    expect([await read(path), tornOf(path)]).toEqual([{ values: [2] }, [bytes.subarray(ends[1], -3)]]);
  });

  it("streams a long log", SLOW, async () => {
    const { log, path } = await opened(name);
    const values = Array.from({ length: 3000 }, (_, id) => recordOf({ id, size: id % 1000 ? 500 : 5e5 }));
    await Promise.all(values.map((value) => log.append(value)));
    await log.rewrite((old) => old);
    expect(await read(path)).toEqual({ values });
  });
});

describe("a rewrite changes nothing if", () => {
  const swallowing = (values) => collect(values).catch(() => []);

  it.each([
    ["it is given no function", "log.ndjson", "1\n", [], "OPTION"],
    ["its function gives nothing", "log.ndjson", "1\n", async () => {}, "OPTION"],
    ["its function gives a string", "log.ndjson", "1\n", () => "text", "OPTION"],
    ["a value cannot be encoded", "log.ndjson", "1\n", () => [2, Symbol()], "UNSUPPORTED"],
    ["the log is damaged, even with onDamage", "log.ndjson", "1\n?\n2\n", withoutOnes, "SYNTAX"],
    ["its function catches the damage", "log.ndjson", "1\n?\n2\n", swallowing, "SYNTAX"],
    ["a tear may be damage", "log.cbor", Uint8Array.of(0x01, 0x97, 0x02, 0x03), withoutOnes, "TRUNCATED"],
    ["sound gzip ends in what may be part of a number", "log.ndjson.gz", gzipSync("1\n12"), withoutOnes, "TRUNCATED"],
    ["the file is in another format", "log.cbor.gz", "[1]\n", () => [], "UNSUPPORTED"],
  ])("%s", async (_name, name, content, rewriter, code) => {
    const { log, path } = await opened(fileOf(name, content), { onDamage() {} });
    await expect(log.rewrite(rewriter)).rejects.toMatchObject({ code });
    expect(folderOf(path)).toEqual([[name, Buffer.from(content)]]);
  });

  it.each([
    ["a program that takes no lock appends", (path) => appendFileSync(path, "2\n")],
    [
      "the log is rotated",
      (path) => {
        renameSync(path, `${path}.1`);
        writeFileSync(path, "2\n");
      },
    ],
    ["its lock is taken over", (path) => unlinkSync(join(dirname(path), `.freezethaw-${statSync(path).ino}.lock`))],
  ])("meanwhile %s", async (_name, change) => {
    const { log, path } = await opened(fileOf("log.ndjson", "1\n"));
    let text = "";
    const rewriter = () => {
      change(path);
      text = readFileSync(path, "utf8");
      return [9];
    };
    await expect(log.rewrite(rewriter)).rejects.toMatchObject({ code: "ENOLCK" });
    expect([readFileSync(path, "utf8"), readdirSync(dirname(path)).filter((name) => name[0] === ".")]).toEqual([
      text,
      [],
    ]);
  });

  it("the disk is full", SLOW, () => {
    const path = fileOf("log.ndjson", "1\n");
    const source = `
      import { openLog } from "freezethaw/store";
      await (await openLog(process.argv[1])).rewrite(() => ["x".repeat(1e6)]).catch((e) => console.log(e.code));`;
    expect([withSmallDisk(source, path), folderOf(path)]).toEqual(["EFBIG", [["log.ndjson", Buffer.from("1\n")]]]);
  });
});

it.each([
  ["an array", () => [7], [7]],
  ["a promise of an array", async (values) => [(await collect(values)).length], [2]],
  ["no values", function* () {}, []],
])("takes a function that gives %s", async (_name, rewriter, values) => {
  const { path } = await logOf("log.cbor.gz", [1, 2]);
  await (await opened(path)).log.rewrite(rewriter);
  await append(path, 3);
  expect(await read(path)).toEqual({ values: [...values, 3] });
});

it("keeps the log's mode, owner and symbolic link, and removes what a killed rewrite left", async () => {
  const path = fileOf("log.ndjson", "1\n2\n");
  chmodSync(path, 0o660);
  if (process.getuid?.() === 0) chownSync(path, 12, 34);
  const { mode, uid, gid, ino } = statSync(path);
  writeFileSync(join(dirname(path), `.freezethaw-${ino}.0123456789ab.tmp`), "2\n");
  const link = join(newFolder(), "link.ndjson");
  symlinkSync(path, link);
  await (await opened(link)).log.rewrite(withoutOnes);
  expect([lstatSync(link).isSymbolicLink(), folderOf(path)]).toEqual([true, [["log.ndjson", Buffer.from("2\n")]]]);
  expect(statSync(path)).toMatchObject({ mode, uid, gid });
});

describe("a write from inside the function of a rewrite", () => {
  it("comes after the rewrite, if the function does not wait for it", async () => {
    const { log, path } = await opened(fileOf("log.ndjson", "1\n2\n"));
    let position = Promise.resolve();
    await log.rewrite(async function* (values) {
      position = log.append(3);
      yield* withoutOnes(values);
    });
    expect((await entriesOf(log, { after: await position })).length).toBe(0);
    expect(await read(path)).toEqual({ values: [2, 3] });
  });

  it.each([
    ["append", ({ log }) => log.append(3)],
    ["save", ({ path }) => save(path, 3)],
    ["rewrite", ({ log }) => log.rewrite(() => [3])],
  ])("fails with EDEADLK if the function awaits %s, and the others go on", SLOW, async (_name, write) => {
    const { log, path } = await opened(fileOf("log.ndjson", "1\n"));
    const outside = sleep(100).then(() => log.append(2));
    const rewriter = async () => [await write({ log, path })];
    await expect(log.rewrite(rewriter)).rejects.toMatchObject({ code: "EDEADLK" });
    await Promise.all([outside, log.close()]);
    expect(await read(path)).toEqual({ values: [1, 2] });
  });
});
