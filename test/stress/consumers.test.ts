import { once } from "node:events";
import { readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { loadAll, openLog } from "@freezethaw/store";
import { expect, it } from "vitest";
import { Random } from "../../scripts/support/random.ts";
import { collect } from "../support/checks.ts";
import { newFolder, nodeArguments, started } from "../support/processes.ts";

// Real processes, and real kills. consumers-interleaved.test.ts tries every order of events.

const KILLS = 6;

const WRITER = `
  let isStopping = false;
  process.on("SIGTERM", () => { isStopping = true; });
  console.log("ready");
  let n = 0;
  for (; !isStopping; n++) {
    await log.append({ writer: process.pid, n });
    await sleep(2);
  }
  console.log(n);`;

const REWRITER = `
  console.log("ready");
  for (;; await sleep(10)) await log.rewrite((values) => values);`;

/** Keeps what it has seen in the same file as its position, and starts again if that is stale. */
const CONSUMER = `
  const saved = process.argv[1] + ".seen.cbor";
  let state = await load(saved).catch(() => ({ seen: [] }));
  console.log("ready");
  while (true) {
    try {
      for await (const { value, position } of log.read({ after: state.position, follow: true })) {
        state.seen.push(value);
        state.position = position;
        if (value === "end" || state.seen.length % 50 === 0) await save(saved, state);
        if (value === "end") process.exit();
      }
    } catch (error) {
      if (error.code !== "STALE") throw error;
      state = { seen: [] };
    }
  }`;

function start(source, path) {
  const preamble = `
    import { setTimeout as sleep } from "node:timers/promises";
    import { load, openLog, save } from "freezethaw/store";
    const log = await openLog(process.argv[1]);`;
  return started(process.execPath, [...nodeArguments(preamble + source), path], "ready");
}

it.each(["log.cbor", "log.ndjson.gz"])(
  "%s loses nothing while its rewriter and its consumer are killed",
  async (name) => {
    const path = join(newFolder(), name);
    const random = new Random(Number(process.env.SEED ?? 27));
    const writers = await Promise.all([start(WRITER, path), start(WRITER, path)]);
    const killOften = async (source) => {
      for (let i = 0; i < KILLS; i++) {
        const child = await start(source, path);
        const exited = once(child, "exit");
        await sleep(random.integer(20, 200));
        child.kill("SIGKILL");
        expect(await exited).toEqual([null, "SIGKILL"]);
      }
    };
    await Promise.all([killOften(REWRITER), killOften(CONSUMER)]);
    const consumed = once(await start(CONSUMER, path), "exit");
    const counts = await Promise.all(writers.map((writer) => writer.kill() && once(writer.stdout, "data")));
    const log = await openLog(path);
    await log.rewrite((values) => values);
    await log.append("end");
    expect(await consumed).toEqual([0, null]);

    const records = await collect(loadAll(path));
    for (const [i, { pid }] of writers.entries())
      expect(records.filter(({ writer }) => writer === pid).map(({ n }) => n)).toEqual([
        ...Array(Number(counts[i])).keys(),
      ]);
    expect(await collect(loadAll(`${path}.seen.cbor`))).toMatchObject([{ seen: records }]);
    expect(readdirSync(dirname(path)).filter((file) => /^\.freezethaw-.*tmp$/.test(file))).toEqual([]);
  },
);
