import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Random } from "../../../scripts/support/random.ts";
import { built, newFolder, ROOT } from "../processes.ts";
import { Actor } from "./actor.ts";
import { read, recordOf } from "./jobs.js";
import { LOCKS, RANDOM_RUNS, SEED } from "./log-orders.ts";
import { brokenByConsumer, brokenRules, Rule } from "./log-rules.ts";
import { Step } from "./protocol.js";
import { Scheduler } from "./scheduler.ts";

// Runs a consumer, a writer and a keeper on one log in many orders. The keeper rewrites the log or rotates it. The
// consumer follows it with no change events, and if it is killed, resumes after the last position that it reported.

/** The log starts with these records, and then a tear. All have one size, so a rewrite moves each to another's offset. */
const EARLIER = ["E1", "E2", "E3"];
const DROPPED = "E2";
const LAST = "LL";
const BATCHES = [["A1"], ["A2", "A3"]];

const recordsOf = (ids) => ids.map((id) => ({ id, size: 20 }));

export class ConsumerOrders {
  #store = built("store");
  #setting;
  #actors;
  #content;

  /**
   * `name` is the log's, `lock` is a key of `LOCKS`, and `job` is the keeper's: `"rewrite"` or `"rotate"`. `checkout` is
   * the writer's.
   */
  static async create({ name, lock, job, checkout = ROOT }) {
    const orders = new ConsumerOrders();
    const actorOf = (actor, from = ROOT) => new Actor(actor, from, LOCKS[lock](actor));
    orders.#setting = { name, lock, job };
    orders.#actors = { consumer: actorOf("consumer"), writer: actorOf("writer", checkout), keeper: actorOf("keeper") };
    const path = join(newFolder(), name);
    for (const record of recordsOf([...EARLIER, "T1"])) await orders.#store.append(path, recordOf(record));
    orders.#content = readFileSync(path).subarray(0, -10);
    return orders;
  }

  async *all() {
    for (const victim of Object.keys(this.#actors))
      for (const fault of ["stopped", "killed"]) yield* this.atEachStep(victim, fault);
    yield* this.atRandom();
  }

  /** The outcome of one run for each step of the actor named `victimName`, in which it is stopped or killed there. */
  async *atEachStep(victimName, fault) {
    const { consumer, writer, keeper, [victimName]: victim } = this.#actors;
    for (let count = 0; ; count++) {
      let step = null;
      const outcome = await this.#run(count, fault === "stopped", async (scheduler) => {
        // A consumer that runs alone never ends. Its first sleep comes after all its other kinds of step.
        if (!(await scheduler.advance(victim, count)) || scheduler.trace.at(-1) === `consumer: ${Step.Sleep}`) return;
        step = victim.next;
        if (fault === "killed") return await scheduler.kill(victim);
        if (step === Step.MidWrite) return void (await scheduler.advance(consumer, 60));
        const others = [writer, keeper].filter((actor) => actor !== victim);
        await scheduler.run(others, undefined, victim === consumer ? [] : [consumer]);
      });
      if (step === null) return;
      yield { ...outcome, step, title: `${victimName} is ${fault} at step ${count}, ${step}` };
    }
  }

  /** The outcomes of runs in which all three are interleaved from the start, and any is killed at random. */
  async *atRandom() {
    const { consumer, writer, keeper } = this.#actors;
    for (let run = 0; run < RANDOM_RUNS; run++) {
      const outcome = await this.#run(run, false, async (scheduler, random) => {
        await scheduler.advance(consumer, random.integer(0, 40));
        const isFatal = ({ next }) => random.fraction() < (next === Step.MidWrite ? 0.3 : 0.005);
        await scheduler.run([writer, keeper], isFatal, [consumer]);
      });
      yield { ...outcome, title: `random run ${run}` };
    }
  }

  /** Starts the jobs, lets `disturb` run them, and runs them to their end. Then the consumer gets one last record. */
  async #run(index, hasStop, disturb) {
    const { name, lock, job } = this.#setting;
    const { consumer, writer, keeper } = this.#actors;
    const random = new Random(Math.imul(SEED + index, 0x9e3779b1));
    const scheduler = new Scheduler(random);
    const { events } = scheduler;
    const has = (type) => events.some((event) => event.type === type);
    const folder = newFolder();
    const path = join(folder, name);
    writeFileSync(path, this.#content);
    const startConsumer = () => {
      const after = events.findLast(({ type }) => type === "followed")?.position;
      return scheduler.start(consumer, { job: "follow", path, after, until: LAST });
    };

    await startConsumer();
    await scheduler.start(writer, { job: "append", path, batches: BATCHES.map(recordsOf) });
    await scheduler.start(keeper, { job, path, dropped: DROPPED });
    await disturb(scheduler, random);
    const resumes = consumer.next === undefined && !has("ended");
    if (resumes) await startConsumer();
    let hasEnded = await scheduler.run([writer, keeper], undefined, [consumer]);
    if (hasEnded) {
      await scheduler.start(writer, { job: "append", path, batches: [recordsOf([LAST])] });
      hasEnded = (await scheduler.run([writer], undefined, [consumer])) && (await scheduler.run([consumer]));
    }
    for (const actor of [consumer, writer, keeper]) await actor.kill();

    const isRotated = existsSync(`${path}.1`);
    const [rotated, current] = [isRotated ? await this.#eventsOf(`${path}.1`) : [], await this.#eventsOf(path)];
    // Nobody repairs a rotated log.
    const final = [...rotated.filter(({ code }) => code !== "TRUNCATED"), ...current];
    const ids = final.flatMap(({ id }) => id ?? []);
    const isRewritten = !ids.includes(DROPPED);
    const earlier = EARLIER.filter((id) => id !== DROPPED || !isRewritten);
    const all = [
      ...earlier.flatMap((id) => ["appending", "acknowledged"].map((type) => ({ type, actor: "earlier", id }))),
      ...events,
      ...[{ type: "reading" }, ...final, { type: "finished" }].map((event) => ({ actor: "last reader", ...event })),
    ];
    const broken = brokenRules(all, "last reader", hasStop && lock !== "the kernel lock");
    if (!hasEnded) broken.push(Rule.NoHang);
    if (has("rewritten") && !isRewritten) broken.push(Rule.OldOrNew);

    const history = [...EARLIER, ...ids.slice(earlier.length)];
    // A consumer with no position that first opens the log after a rotation starts with the new file.
    const isLate = isRotated && events.find(({ type }) => type === "followed")?.id !== EARLIER[0];
    broken.push(
      ...brokenByConsumer(events, {
        history: isLate ? current.map(({ id }) => id) : history,
        dropped: isRewritten ? DROPPED : undefined,
        mayBeStale: isRewritten || (isRotated && resumes),
      }),
    );
    rmSync(folder, { recursive: true });
    return { broken, events: all, trace: scheduler.trace };
  }

  /** The records and the faults of a file. */
  async #eventsOf(path) {
    const events = [];
    await read(this.#store, { path }, (event) => events.push(event));
    return events.filter(({ type }) => type === "read" || type === "fault");
  }
}
