import { Step } from "./protocol.js";

/** While every actor that may run is waiting for a lock, each of its sleeps takes this long. */
const IDLE_MILLISECONDS = 3000;
/** So many sleeps in a row outlast a lock file several times over. */
const MAX_IDLE_SLEEPS = 6;
/** The most steps that an actor takes before another may be picked. */
const MAX_BURST = 8;

/** Decides which actor takes the next step, by a seeded `Random`, and notes all that happens. */
export class Scheduler {
  /** What the jobs have reported, in order. */
  events = [];
  /** Each step and kill, as text. */
  trace = [];
  #random;

  constructor(random) {
    this.#random = random;
  }

  start(actor, job) {
    return actor.start(job, (event) => this.events.push(event));
  }

  step(actor) {
    this.trace.push(`${actor.name}: ${actor.next}`);
    return actor.step();
  }

  kill(actor) {
    this.trace.push(`${actor.name} is killed`);
    return actor.kill();
  }

  /** Runs one actor alone for `count` steps. Returns false if its job ends first. */
  async advance(actor, count) {
    for (let i = 0; i < count && actor.next !== undefined; i++) await this.step(actor);
    return actor.next !== undefined;
  }

  /**
   * Interleaves the actors until their jobs end, and returns true; or until they are stuck, and returns false. Any
   * other actor is stopped meanwhile. An actor is killed at the first step for which `isFatal(actor)` is true.
   * The actors of `background` take their turns too, but their jobs need not end.
   */
  async run(actors, isFatal = () => false, background = []) {
    /** How many times each actor has slept since any of them last got somewhere. */
    const sleeps = new Map();
    /** How many of those sleeps came while all the actors were idle, and so took time. */
    const longSleeps = new Map();
    const fewest = (counts, among) => Math.min(...among.map((actor) => counts.get(actor) ?? 0));
    while (true) {
      const running = actors.filter(({ next }) => next !== undefined);
      if (running.length === 0) return true;
      running.push(...background.filter(({ next }) => next !== undefined));
      if (fewest(longSleeps, running) > MAX_IDLE_SLEEPS) return false;
      // One sleep may be a repair's, and no wait for a lock.
      const isIdle = fewest(sleeps, running) > 1;
      const actor = this.#random.oneOf(running);
      const eventCount = this.events.length;
      for (let burst = this.#random.integer(1, MAX_BURST); burst > 0 && actor.next !== undefined; burst--) {
        if (actor.next === Step.Sleep) {
          sleeps.set(actor, (sleeps.get(actor) ?? 0) + 1);
          if (isIdle) {
            longSleeps.set(actor, (longSleeps.get(actor) ?? 0) + 1);
            actor.passTime(IDLE_MILLISECONDS);
          }
        }
        await (isFatal(actor) ? this.kill(actor) : this.step(actor));
      }
      if (this.events.length > eventCount) for (const counts of [sleeps, longSleeps]) counts.clear();
    }
  }
}
