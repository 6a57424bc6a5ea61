import { setTimeout as sleep } from "node:timers/promises";
import { expect, it } from "vitest";
import { collect } from "../../../test/support/checks.ts";
import { SLOW } from "../../../test/support/slow.ts";

/** Keeps this thread from doing anything else. */
export const block = (milliseconds) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);

const times = (count, make) => Promise.all(Array.from({ length: count }, make));

async function* ids(count) {
  for (let id = 0; id < count; id++) yield id;
}

/** Calls that wait for each other, or for a busy thread, over any transport. `link` is as for `behaviour`. */
export function stalls(link) {
  const limited = (maxCalls, functions = {}) =>
    link({ ids, get: (id) => id, ...functions }, { serving: { maxCalls }, calling: { timeout: 20_000 } });

  // A short stream has ended on the server while its reader is still busy. A long one has not.
  it.each([
    [8, 8, 5],
    [8, 20, 5],
    [2, 2, 1100],
  ])(
    "finishes loops that call in their bodies, with maxCalls %i, %i loops and %i values",
    async (max, loops, count) => {
      const { remote } = await limited(max);
      // A call with a signal greets, so the caller knows the limit from the start.
      if (count < 1000) await remote.get(0, new AbortController().signal);
      const loop = async () => {
        let sum = 0;
        for await (const id of await remote.ids(count)) sum += await remote.get(id);
        return sum;
      };
      expect(await times(loops, loop)).toEqual(Array(loops).fill((count * (count - 1)) / 2));
    },
  );

  it("finishes nested loops with maxCalls 1", async () => {
    const { remote } = await limited(1);
    const seen = [];
    for await (const outer of await remote.ids(Infinity)) {
      for await (const inner of await remote.ids(Infinity)) {
        seen.push(await remote.get(10 * outer + inner));
        if (inner === 1) break;
      }
      if (outer === 1) break;
    }
    expect(seen).toEqual([0, 1, 10, 11]);
  });

  it("finishes an upload whose values come from other calls", async () => {
    const { remote } = await limited(1, { all: collect });
    async function* fetched() {
      for (const id of [1, 2, 3]) yield await remote.get(id);
    }
    expect(await remote.all(fetched())).toEqual([1, 2, 3]);
  });

  it("opens more streams than maxCalls for a caller that reads none until it has them all", SLOW, async () => {
    const { remote } = await limited(2);
    const streams = await times(4, () => remote.ids(2));
    expect(await Promise.all(streams.map(collect))).toEqual(Array(4).fill([0, 1]));
  });

  it("still holds streams to maxCalls while they wait for their producers", async () => {
    let [running, peak] = [0, 0];
    const { remote } = await limited(2, {
      async *slow() {
        peak = Math.max(peak, ++running);
        for (let i = 0; i < 2; i++) yield await sleep(25, i);
        running--;
      },
    });
    await times(6, async () => collect(await remote.slow()));
    expect(peak).toBe(2);
  });

  it("lets an answer that is waiting win over a timeout", async () => {
    // The answer is on its way when the thread stops.
    const answer = () => {
      setImmediate(block, 250);
      return "in time";
    };
    const { remote } = await link({ answer }, { calling: { timeout: 200 } });
    expect(await remote.answer()).toBe("in time");
  });
}
