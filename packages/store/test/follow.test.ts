import {
  appendFileSync,
  linkSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  truncateSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { append, save } from "@freezethaw/store";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { newFolder } from "../../../test/support/processes.ts";
import { whileLocked } from "../src/log/lock.ts";
import { filled, LOGS, logOf, opened } from "./logs.ts";
import { printed } from "./wrapped.ts";

/** Long enough for a follower to have looked at a change. */
const MOMENT = 20;

/** Follows a log in the background. `seen` gets each value, and then the code of any error. */
function follower(log, readOptions) {
  const seen = [];
  const ended = (async () => {
    for await (const { value } of log.read({ follow: true, ...readOptions })) seen.push(value);
  })().catch((error) => seen.push(error.code ?? error));
  const sees = (...expected) => vi.waitFor(() => expect(seen).toEqual(expected), { interval: 2, timeout: 10_000 });
  return { seen, sees, ended };
}

/** The next values of a follower that reads only when it is asked to, and then the code of any error. */
async function take(entries, count) {
  const values = [];
  try {
    while (values.length < count) values.push((await entries.next()).value.value);
  } catch (error) {
    values.push(error.code);
  }
  return values;
}

describe.each(LOGS)("a follower of %s", (name) => {
  it("waits for the log to be made, and gives each record with its position", async () => {
    const { log } = await opened(name);
    const entries = log.read({ follow: true });
    for (const value of [1, "two", { three: 3 }]) {
      const [next, position] = await Promise.all([entries.next(), log.append(value)]);
      expect(next.value).toEqual({ value, position });
    }
  });

  it("starts after a position, and waits out a write that comes in parts", async () => {
    const { log, path } = await opened(name);
    const [first] = await filled(log, [1, 2]);
    const { sees } = follower(log, { after: first.position });
    const { bytes } = await logOf(name, [123_456]);
    for (const part of [bytes.subarray(0, 1), bytes.subarray(1, -1), bytes.subarray(-1)]) {
      await sees(2);
      appendFileSync(path, part);
      await sleep(MOMENT);
    }
    await sees(2, 123_456);
  });

  it.each([undefined, ({ error }) => Promise.reject(error)])(
    "waits out a tear, with onDamage: %s",
    async (onDamage) => {
      const { log, path } = await opened(name);
      await filled(log, [1, "torn record"]);
      truncateSync(path, statSync(path).size - 3);
      const { sees } = follower(log, { onDamage });
      await sees(1);
      await log.append("next");
      await sees(1, "next");
    },
  );

  it("finishes a log that is renamed, past its tear, and goes on to the new one", async () => {
    const { log, path } = await opened(name);
    await filled(log, [1]);
    const entries = log.read({ follow: true });
    await entries.next();
    await filled(log, [2, "torn record"]);
    truncateSync(path, statSync(path).size - 3);
    renameSync(path, `${path}.1`);
    await filled(log, [3, 4]);
    expect(await take(entries, 3)).toEqual([2, 3, 4]);
  });

  it.each([
    ["rewritten", ({ log }) => log.rewrite((values) => values)],
    [
      "rewritten just after a hard link was made",
      ({ log, path }) => {
        linkSync(path, `${path}.kept`);
        return log.rewrite((values) => values);
      },
    ],
    ["replaced by save", ({ path }) => save(path, 1)],
    ["deleted", ({ path }) => rmSync(path)],
    ["emptied", ({ path }) => truncateSync(path, 0)],
    ["cut short", ({ path }) => truncateSync(path, statSync(path).size - 2)],
    ["overwritten with more", async ({ path }) => writeFileSync(path, (await logOf(name, [3, 2, 4, 5])).bytes)],
  ])("fails with STALE if the log is %s", async (_name, change) => {
    const { log, path } = await opened(name);
    await filled(log, [1, 2]);
    const { sees } = follower(log);
    await sees(1, 2);
    await change({ log, path });
    await sees(1, 2, "STALE");
  });

  it("fails at damage, or reports it once and goes on", async () => {
    const { log, path } = await opened(name);
    await filled(log, [1]);
    const { size } = statSync(path);
    const ranges = [];
    const [strict, salvaging] = [
      follower(log),
      follower(log, { onDamage: ({ offset, length }) => ranges.push([offset, length]) }),
    ];
    const rubbish = Buffer.from("\x1c\x1c\x1c?\n", "latin1");
    for (const count of [1, 2]) {
      appendFileSync(path, rubbish);
      await vi.waitFor(() => expect(ranges).toHaveLength(count), { interval: 2, timeout: 10_000 });
    }
    appendFileSync(path, (await logOf(name, [2])).bytes);
    await Promise.all([strict.sees(1, "SYNTAX"), salvaging.sees(1, 2)]);
    expect(ranges).toEqual([
      [size, 5],
      [size + 5, 5],
    ]);
  });
});

describe("through rotations, a follower", () => {
  it("keeps up while its consumer is busy, even if the old files are deleted", async () => {
    const { log, path } = await opened("log.cbor");
    await log.append(0);
    const entries = log.read({ follow: true });
    await entries.next();
    for (const value of [1, 2, 3]) {
      renameSync(path, `${path}.${value}`);
      await sleep(MOMENT);
      rmSync(`${path}.${value}`);
      await log.append(value);
      await sleep(MOMENT);
    }
    expect(await take(entries, 3)).toEqual([1, 2, 3]);
  });

  it("fails with STALE if it has missed a whole file, and takes no other log's for one", async () => {
    const { log, path } = await opened("shard1.ndjson");
    writeFileSync(`${path}.0`, "0\n");
    await sleep(2 * MOMENT);
    await log.append(1);
    const { sees } = follower(log);
    await sees(1);
    const rotate = (number, text) => {
      renameSync(path, `${path}.${number}`);
      writeFileSync(path, text);
    };
    writeFileSync(join(dirname(path), "shard2.ndjson.1"), "9\n");
    rotate(1, "2\n");
    await sees(1, 2);
    rotate(2, "3\n");
    rotate(3, "4\n");
    await sees(1, 2, "STALE");
  });

  it("waits for a writer that held the lock at the rotation", async () => {
    const { log, path } = await opened("log.ndjson");
    await log.append(1);
    const { sees } = follower(log);
    await sees(1);
    await whileLocked(path, statSync(path, { bigint: true }), async () => {
      renameSync(path, `${path}.1`);
      await log.append(3);
      await sleep(MOMENT);
      appendFileSync(`${path}.1`, "2\n");
    });
    await sees(1, 2, 3);
  });

  it("warns when it leaves a file whose end it could not read", async () => {
    const warning = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
    onTestFinished(() => warning.mockRestore());
    const { log, path } = await opened("log.cbor");
    // Another program's records, where a damaged length of 100 hides the last two.
    writeFileSync(path, Uint8Array.of(1, 0x78, 100, 2, 3));
    const { sees } = follower(log);
    await sees(1);
    expect(warning).not.toHaveBeenCalled();
    renameSync(path, `${path}.old`);
    await log.append(4);
    await sees(1, 4);
    expect(warning.mock.calls).toEqual([[expect.stringContaining("record at offset 1"), "FreezethawWarning"]]);
  });

  it("fails with STALE if a file that it has finished gets the name again", async () => {
    const { log, path } = await opened("log.cbor");
    await log.append(1);
    const { sees } = follower(log);
    await sees(1);
    renameSync(path, `${path}.old`);
    await log.append(2);
    await sees(1, 2);
    renameSync(path, `${path}.new`);
    renameSync(`${path}.old`, path);
    await sees(1, 2, "STALE");
  });

  it("goes on with a log that gets its name back, and with a symbolic link's new target", async () => {
    const folder = newFolder();
    const [first, link] = [join(folder, "first.cbor"), join(folder, "log.cbor")];
    symlinkSync("first.cbor", link);
    const { log } = await opened(link);
    await log.append(1);
    const { sees } = follower(log);
    await sees(1);
    renameSync(first, `${first}.away`);
    await sleep(MOMENT);
    renameSync(`${first}.away`, first);
    await log.append(2);
    rmSync(link);
    symlinkSync("second.cbor", link);
    await log.append(3);
    await sees(1, 2, 3);
  });
});

it("waits for the writer of a CBOR record that holds other records", async () => {
  const { log, path } = await opened("log.cbor");
  const inner = new Uint8Array((await logOf("log.cbor", ["a", "b", "c"])).bytes);
  const { bytes } = await logOf("log.cbor", [[inner, 1]]);
  await log.append(1);
  const { sees } = follower(log);
  await whileLocked(path, statSync(path, { bigint: true }), async () => {
    appendFileSync(path, bytes.subarray(0, -1));
    await sees(1);
    await sleep(MOMENT);
    appendFileSync(path, bytes.subarray(-1));
  });
  await sees(1, [inner, 1]);
});

it("ends a follower quietly at close, and with the reason at an abort, and closes its files", async () => {
  const { log, path } = await opened("log.cbor");
  await append(path, 1);
  const before = readdirSync("/dev/fd").length;
  const controller = new AbortController();
  const [closed, aborted] = [follower(log), follower(log, { signal: controller.signal })];
  await Promise.all([closed.sees(1), aborted.sees(1), log.read({ follow: true }).next()]);
  controller.abort("enough");
  await Promise.all([aborted.ended, log.close(), closed.ended]);
  expect([closed.seen, aborted.seen]).toEqual([[1], [1, "enough"]]);
  // The first watcher of a process opens a descriptor that stays.
  expect(readdirSync("/dev/fd").length).toBeLessThanOrEqual(before + 1);
});

it.each([
  ["never come", "({ on() {}, close() {} })"],
  ["cannot be asked for", '{ throw failure("ENOSYS"); }'],
])("follows where change events %s, and lets the process end", (_name, watcher) => {
  const folder = newFolder();
  const source = `
    wrap(fs, "watch", () => ${watcher});
    const log = await openLog(folder + "/log.ndjson");
    setTimeout(() => log.append(1), 10);
    for await (const { value } of log.read({ follow: true })) {
      if (value === 2) fs.renameSync(folder + "/log.ndjson", folder + "/old.ndjson");
      if (value === 3) break;
      setTimeout(() => log.append(value + 1), 10);
    }`;
  printed(folder, source);
  expect(["old", "log"].map((name) => readFileSync(join(folder, `${name}.ndjson`), "utf8"))).toEqual(["1\n2\n", "3\n"]);
});
