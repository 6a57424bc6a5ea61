// Compares `append` with a loop of `fs.appendFile`, `append` and `loadAll` with the latest release, and CBOR with NDJSON
// when four processes append large records.
import assert from "node:assert/strict";
import { fork } from "node:child_process";
import { once } from "node:events";
import { rmSync } from "node:fs";
import { appendFile } from "node:fs/promises";
import { join } from "node:path";
import * as store from "freezethaw/store";
import { latestRelease } from "../../support/releases.ts";
import { eventOf, newFolder } from "./workload.ts";

const ROUNDS = 5;
const RELEASE_ROUNDS = 7;
const NAMES = ["log.cbor", "log.ndjson", "log.cbor.gz"];
const IN_FLIGHT = 1000;
const WRITERS = 4;
const LARGE_RECORDS = 25;

const folder = newFolder();

/** A way to fill a new file. It gives how many records it wrote, and in how many milliseconds. */
type LogWriter = (path: string) => Promise<[count: number, milliseconds: number]>;

function inGroups(count: number, size: number, put: (path: string, id: number) => Promise<void>): LogWriter {
  return async (path) => {
    const started = performance.now();
    for (let id = 0; id < count; id += size)
      await Promise.all(Array.from({ length: size }, (_, i) => put(path, id + i)));
    return [count, performance.now() - started];
  };
}

function inProcesses(kind: string): LogWriter {
  return async (path) => {
    const script = new URL("writer.js", import.meta.url);
    const writers = Array.from({ length: WRITERS }, () => fork(script, [path, kind, String(LARGE_RECORDS)]));
    const answers = (): Promise<unknown> => Promise.all(writers.map((writer) => once(writer, "message")));
    await answers();
    const started = performance.now();
    for (const writer of writers) writer.send("go");
    await answers();
    return [WRITERS * LARGE_RECORDS, performance.now() - started];
  };
}

/** The records a second of each writer's best round. They take turns, and the first round's files are read back. */
async function runRounds(
  writers: readonly (readonly [name: string, fill: LogWriter])[],
  rounds: number,
): Promise<number[]> {
  const best = writers.map(() => 0);
  for (let round = 0; round < rounds; round++) {
    for (const [i, [name, fill]] of writers.entries()) {
      const path = join(folder, name);
      const [count, milliseconds] = await fill(path);
      best[i] = Math.max(best[i]!, (1000 * count) / milliseconds);
      if (round === 0) assert.equal(await countOf(path), count);
      rmSync(path);
    }
  }
  return best;
}

async function countOf(path: string, { loadAll } = store): Promise<number> {
  let count = 0;
  for await (const _ of loadAll(path)) count++;
  return count;
}

async function againstAppendFile(sync: boolean): Promise<void> {
  const count = sync ? 300 : 1000;
  const ours = (path: string, id: number): Promise<void> => store.append(path, eventOf(id), { sync });
  const theirs = (path: string, id: number): Promise<void> =>
    appendFile(path, `${JSON.stringify(eventOf(id))}\n`, { flush: sync });
  const writers = NAMES.flatMap((name) =>
    [inGroups(count, 1, ours), inGroups(5 * IN_FLIGHT, IN_FLIGHT, ours)].map((fill) => [name, fill] as const),
  );
  const [base, ...rates] = await runRounds([["base.ndjson", inGroups(count, 1, theirs)], ...writers], ROUNDS);
  console.log(`\n${sync ? "With" : "Without"} sync, fs.appendFile writes ${Math.round(base!)} records a second.`);
  for (const [i, name] of NAMES.entries()) {
    const [single, many] = rates
      .slice(2 * i)
      .map((rate) => `${(rate / base!).toFixed(2)} (${Math.round(rate)} a second)`);
    console.log(`${name}: one by one ${single}, floor 0.8; ${IN_FLIGHT} in flight ${many}, floor 10`);
  }
}

/** Fills a file, and times only the reading of it. */
function reading(reader: typeof store, count: number, recordOf: (id: number) => object): LogWriter {
  return async (path) => {
    await inGroups(count, count, (_, id) => store.append(path, recordOf(id)))(path);
    const started = performance.now();
    return [await countOf(path, reader), performance.now() - started];
  };
}

async function againstRelease(): Promise<void> {
  const stores = [store, latestRelease<typeof store>("store")];
  const large = { text: "x".repeat(1e6) };
  const jobs: Record<string, (each: typeof store) => LogWriter> = {
    "append one by one": ({ append }) => inGroups(500, 1, (path, id) => append(path, eventOf(id))),
    "in flight": ({ append }) => inGroups(5 * IN_FLIGHT, IN_FLIGHT, (path, id) => append(path, eventOf(id))),
    "loadAll of small records": (each) => reading(each, 20_000, eventOf),
    "of large ones": (each) => reading(each, 10, () => large),
  };
  console.log("\nSpeed over that of the latest release.");
  for (const name of NAMES) {
    const ratios: string[] = [];
    for (const [title, job] of Object.entries(jobs)) {
      const [now, then] = await runRounds(
        stores.map((each) => [name, job(each)] as const),
        RELEASE_ROUNDS,
      );
      ratios.push(`${title} ${(now! / then!).toFixed(2)}`);
    }
    console.log(`${name}: ${ratios.join("; ")}`);
  }
}

try {
  console.log("== Logs ==");
  await againstAppendFile(false);
  await againstAppendFile(true);
  await againstRelease();
  console.log(`\n${WRITERS} processes append records of 1 MB. CBOR's time over NDJSON's is to be 2 at most.`);
  for (const kind of ["text", "rows"]) {
    const [cbor, json] = await runRounds(
      ["log.cbor", "log.ndjson"].map((name) => [name, inProcesses(kind)] as const),
      2,
    );
    console.log(`${kind}: ${(json! / cbor!).toFixed(2)} (${Math.round(cbor!)} and ${Math.round(json!)} a second)`);
  }
} finally {
  rmSync(folder, { recursive: true });
}
