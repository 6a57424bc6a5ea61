// Measures `openLog` against its floors: resuming, reading, appending, following, and the memory of long logs.
import assert from "node:assert/strict";
import { execFileSync, fork } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, rmSync } from "node:fs";
import { appendFile } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import * as store from "freezethaw/store";
import { table } from "../../support/cli.ts";
import { loadRelease, RELEASES } from "../../support/releases.ts";
import { eventOf, newFolder } from "./workload.ts";

const NAMES = ["log.cbor", "log.ndjson", "log.cbor.gz", "log.ndjson.gz"];
const [SHORT, MEDIUM, LONG] = [1000, 100_000, 1_000_000];
const APPENDS = 300;
const FOLLOWED = 40;
const IDLE_MILLISECONDS = 2000;
const CONSUMER = fileURLToPath(new URL("consumer.js", import.meta.url));

const folder = newFolder();

/** A log that was written a thousand records at a time. */
interface Filled {
  readonly path: string;
  readonly log: store.Log;
  /** The position that has ten records after it. */
  readonly nearEnd: string;
}

async function filled(name: string, count: number): Promise<Filled> {
  const path = join(folder, `${count}-${name}`);
  const log = await store.openLog(path);
  let positions: string[] = [];
  for (let id = 0; id < count; id += SHORT)
    positions = await Promise.all(Array.from({ length: SHORT }, (_, i) => log.append(eventOf(id + i))));
  return { path, log, nearEnd: positions.at(-11)! };
}

/** The milliseconds of each job's best round. They take turns. */
async function bestTimes(rounds: number, ...jobs: (() => Promise<unknown>)[]): Promise<number[]> {
  const best = jobs.map(() => Infinity);
  for (let round = 0; round < rounds; round++) {
    for (const [i, job] of jobs.entries()) {
      const started = performance.now();
      await job();
      best[i] = Math.min(best[i]!, performance.now() - started);
    }
  }
  return best;
}

async function drain(records: AsyncIterable<unknown>, expected: number): Promise<void> {
  let count = 0;
  for await (const _ of records) count++;
  assert.equal(count, expected);
}

/** The speed of `log.append` over that of `fs.appendFile`. */
async function appending(name: string): Promise<number> {
  const log = await store.openLog(join(folder, name));
  const oneByOne = (put: (event: object) => Promise<unknown>) => async () => {
    for (let id = 0; id < APPENDS; id++) await put(eventOf(id));
  };
  const [ours, theirs] = await bestTimes(
    20,
    oneByOne((event) => log.append(event)),
    oneByOne((event) => appendFile(join(folder, "base.ndjson"), `${JSON.stringify(event)}\n`)),
  );
  return theirs! / ours!;
}

/** The median milliseconds from a call of `append` to a follower in another process, and its share of a CPU when idle. */
async function following(name: string): Promise<[latency: number, idleShare: number]> {
  const path = join(folder, `followed-${name}`);
  const log = await store.openLog(path);
  const child = fork(CONSUMER, ["report", path]);
  const answerTo = async (action: () => unknown): Promise<number> =>
    (await Promise.all([once(child, "message"), action()]))[0][0];
  const latencies: number[] = [];
  for (let i = 0; i <= FOLLOWED; i++) {
    latencies.push(await answerTo(() => log.append(process.hrtime.bigint())));
    await sleep(i % 10 === 0 ? 100 : 10);
  }
  // The first pauses are short.
  await sleep(500);
  const before = await answerTo(() => child.send("cpu"));
  await sleep(IDLE_MILLISECONDS);
  const after = await answerTo(() => child.send("cpu"));
  child.kill();
  return [latencies.slice(1).sort((a, b) => a - b)[FOLLOWED / 2]!, (after - before) / IDLE_MILLISECONDS];
}

/** The most memory, in MB, that a new process holds for the job on a copy of each log. */
function peaks(job: "rewrite" | "follow", ...logs: [Filled, count: number][]): string {
  const copy = join(folder, `copy-${logs[0]![0].path.split("-").at(-1)}`);
  const peak = ([{ path }, count]: [Filled, number]): string => {
    copyFileSync(path, copy);
    return execFileSync(process.execPath, ["--expose-gc", CONSUMER, job, copy, String(count)], {
      encoding: "utf8",
    }).trim();
  };
  return logs.map(peak).join(", ");
}

async function column(name: string): Promise<string[]> {
  const [short, medium, long] = [await filled(name, SHORT), await filled(name, MEDIUM), await filled(name, LONG)];
  const lastTen =
    ({ log, nearEnd }: Filled) =>
    () =>
      drain(log.read({ after: nearEnd }), 10);
  const [inLong, inShort] = await bestTimes(100, lastTen(long), lastTen(short));
  const first = loadRelease<typeof store>(RELEASES[0]!, "store");
  const [read, loadAll, released] = await bestTimes(
    8,
    () => drain(medium.log.read(), MEDIUM),
    () => drain(store.loadAll(medium.path), MEDIUM),
    () => drain(first.loadAll(medium.path), MEDIUM),
  );
  const ratios = [inLong! / inShort!, loadAll! / read!, released! / loadAll!, await appending(name)];
  const [latency, idleShare] = await following(name);
  const memory = (["rewrite", "follow"] as const).map((job) => peaks(job, [medium, MEDIUM], [long, LONG]));
  return [name, ...[...ratios, latency, 100 * idleShare].map((figure) => figure.toFixed(2)), ...memory];
}

const TITLES = [
  ["", "floor"],
  ["Time of the last ten of a million records, over a thousand's", "3 at most"],
  ["Speed of read, over loadAll's", "0.8"],
  ["Speed of loadAll, over that of 0.1.0", "1"],
  ["Speed of log.append one by one, over fs.appendFile's", "1"],
  ["Milliseconds until a follower has a record, at the median", "20 at most"],
  ["Percent of a CPU that an idle follower uses", "about 0"],
  ["Peak MB in rewrite, of 100,000 records and of a million", "level"],
  ["The same in follow", "level"],
];

try {
  const columns: string[][] = [];
  for (const name of NAMES) columns.push(await column(name));
  const rows = TITLES.map(([title, floor], i) => [title!, ...columns.map((cells) => cells[i]!), floor!]);
  console.log(`== Positions in logs ==\n\n${table(rows)}`);
} finally {
  rmSync(folder, { recursive: true });
}
