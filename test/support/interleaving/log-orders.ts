import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { Random } from "../../../scripts/support/random.ts";
import { built, newFolder } from "../processes.ts";
import { Actor } from "./actor.ts";
import { read, recordOf } from "./jobs.js";
import { brokenRules, Rule } from "./log-rules.ts";
import { Step } from "./protocol.js";
import { Scheduler } from "./scheduler.ts";

// Runs a reader and two writers on one log in many orders, and checks `log-rules.ts` after each.

export const SEED = Number(process.env.SEED ?? 22);
export const RANDOM_RUNS = Number(process.env.RUNS ?? 40);
/** Longer than what a reader takes in one read, or a writer under its lock, even with gzip. */
const LONG = 450_000;

/** By what keeps the writers apart: the machine of the writer that has this name. */
export const LOCKS = {
  "the kernel lock": () => ({}),
  "the lock file alone": (name) => ({ container: `container-${name}` }),
  "a lock file that is no link": () => ({ hasKernelLock: false, hasLinks: false }),
};

const KEPT = { id: "kept", size: 10 };

/** Each writer appends a record, and then two in one write. */
function batchesOf(name, firstSize) {
  const record = (turn, size) => ({ id: `${name}${turn}`, size });
  return [[record(1, firstSize)], [record(2, 20), record(3, 20)]];
}

/** How the log starts: with the record `KEPT`, and then the first `tornLength` bytes of a record of `tornSize`. */
export const STARTS = {
  "a whole log": { firstSize: 20, tornSize: 0, tornLength: () => 0 },
  // The writers' first records are as long as the torn one, so the end of one would complete it.
  "a long tear": { firstSize: LONG, tornSize: LONG, tornLength: ({ kept }) => 5 * 2 ** 16 - kept },
  // Once B has repaired the log and appended, its size is the same as before.
  "a tear as long as B's records": { firstSize: 20, tornSize: 2000, tornLength: ({ ofB }) => ofB },
};

/** Each way to disturb the actors once `victim` has come to some step. The others then run while it stands still. */
const FAULTS = {
  "is stopped": (scheduler, _victim, others) => scheduler.run(others),
  "is killed": (scheduler, victim) => scheduler.kill(victim),
  "is stopped, and B is killed in a write": (scheduler, _victim, others) =>
    scheduler.run(others, ({ name, next }) => name === "B" && next === Step.MidWrite),
};

/**
 * Whether a run met the window that docs/log-safety.md admits to: a writer was stopped just before it cut the log, and
 * lost its lock. Its append must then fail, and say what may have been lost.
 */
export function isAdmittedLoss({ step, events }) {
  return (
    step === "ftruncate" && events.some(({ code, message }) => code === "ENOLCK" && /may have removed/.test(message))
  );
}

export class LogOrders {
  #lock;
  #store;
  #path;
  #actors;
  #content;
  #firstSize;

  /** `name` is the log's, and `lock` and `start` are keys of `LOCKS` and `STARTS`. */
  static async create({ checkout, name, lock, start }) {
    const orders = new LogOrders();
    orders.#lock = lock;
    orders.#store = built("store", checkout);
    orders.#path = join(newFolder(), name);
    orders.#actors = ["reader", "A", "B"].map((actor) => new Actor(actor, checkout, LOCKS[lock](actor)));
    await orders.#prepare(STARTS[start]);
    return orders;
  }

  /** Every run. B's job is like A's, so a fault in B would show nothing new. */
  async *all() {
    for (const victim of ["reader", "A"])
      for (const fault of Object.keys(FAULTS)) yield* this.atEachStep(victim, fault);
    yield* this.atRandom();
  }

  /** The outcome of one run for each step of the actor named `victim`, in which `fault` strikes it there. */
  async *atEachStep(victimName, fault) {
    const victim = this.#actors.find(({ name }) => name === victimName);
    for (let count = 0; ; count++) {
      let step = null;
      const outcome = await this.#run(count, fault.includes("stopped"), async (scheduler) => {
        if (!(await scheduler.advance(victim, count))) return;
        step = victim.next;
        const mayRun = (actor) => actor !== victim && (step !== Step.MidWrite || actor.name === "reader");
        await FAULTS[fault](scheduler, victim, this.#actors.filter(mayRun));
      });
      if (step === null) return;
      yield { ...outcome, step, title: `${victimName} ${fault} at step ${count}, ${step}` };
    }
  }

  /** The outcomes of runs in which all three are interleaved from the start, and writers are killed at random. */
  async *atRandom() {
    for (let run = 0; run < RANDOM_RUNS; run++) {
      const outcome = await this.#run(run, false, (scheduler, random) =>
        scheduler.run(this.#actors, ({ name, next }) => {
          return name !== "reader" && random.fraction() < (next === Step.MidWrite ? 0.3 : 0.005);
        }),
      );
      yield { ...outcome, title: `random run ${run}` };
    }
  }

  async #prepare({ firstSize, tornSize, tornLength }) {
    const bytesOf = async (batches) => {
      writeFileSync(this.#path, "");
      for (const batch of batches)
        await Promise.all(batch.map((each) => this.#store.append(this.#path, recordOf(each))));
      return readFileSync(this.#path);
    };
    const kept = await bytesOf([[KEPT]]);
    const torn = await bytesOf([[{ id: "T1", size: tornSize }]]);
    const ofB = await bytesOf(batchesOf("B", firstSize));
    this.#content = Buffer.concat([kept, torn.subarray(0, tornLength({ kept: kept.length, ofB: ofB.length }))]);
    this.#firstSize = firstSize;
  }

  /** Starts the jobs, lets `disturb` run them, runs them to their end, and then appends and reads once more. */
  async #run(index, hasStop, disturb) {
    const random = new Random(Math.imul(SEED + index, 0x9e3779b1));
    const scheduler = new Scheduler(random);
    const [reader, ...writers] = this.#actors;
    // A new path each time, so that a writer remembers nothing of an earlier run.
    const folder = newFolder();
    const path = join(folder, basename(this.#path));
    writeFileSync(path, this.#content);
    scheduler.events.push(...["appending", "acknowledged"].map((type) => ({ type, actor: "earlier", id: KEPT.id })));

    await scheduler.start(reader, { job: "read", path, salvages: random.fraction() < 0.5 });
    for (const writer of writers)
      await scheduler.start(writer, { job: "append", path, batches: batchesOf(writer.name, this.#firstSize) });
    await disturb(scheduler, random);
    let hasEnded = await scheduler.run(this.#actors);
    if (hasEnded) {
      await scheduler.start(writers[0], { job: "append", path, batches: [[{ id: "last", size: 1 }]] });
      hasEnded = await scheduler.run(writers);
    }
    for (const actor of this.#actors) await actor.kill();
    await read(this.#store, { path }, (event) => scheduler.events.push({ actor: "last reader", ...event }));

    const broken = brokenRules(scheduler.events, "last reader", hasStop && this.#lock !== "the kernel lock");
    if (!hasEnded) broken.push(Rule.NoHang);
    if (readdirSync(folder).some((file) => file.endsWith(".lock"))) broken.push(Rule.NoLockLeft);
    rmSync(folder, { recursive: true });
    return { broken, events: scheduler.events, trace: scheduler.trace };
  }
}
