import { Worker } from "node:worker_threads";
import { Channel, rpc, withOptions } from "@freezethaw/ipc";
import { Channel as WebChannel } from "@freezethaw/ipc/web";
import { expect, it, onTestFinished } from "vitest";
import { collect } from "../../../test/support/checks.ts";
import { SLOW } from "../../../test/support/slow.ts";
import { block } from "./stalls.ts";

// Each step blocks its thread until the parent has seen the report before it, or gives up.
const WORKER = `(async () => {
  const { parentPort, workerData: seen } = require("node:worker_threads");
  const { Channel, rpc } = await import("freezethaw/ipc");
  const pause = (milliseconds) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
  const wasSeen = (i) => pause(10) && Atomics.wait(seen, 0, i, 5000) !== "timed-out";
  const work = (report) => [0, 1, 2, 3].map((i) => wasSeen(i, report(i)));
  const parent = rpc(new Channel(parentPort), {
    work,
    workAndCall: () => work(parent.report),
    async *workAndYield() {
      pause(10);
      for (let i = 0, all = true; i < 4; all &&= wasSeen(i++)) yield all;
    },
    answer: (size) => pause(30) && new Uint8Array(size),
  });
})()`;

function worker() {
  const seen = new Int32Array(new SharedArrayBuffer(4));
  const report = () => Atomics.notify(seen, 0, Atomics.add(seen, 0, 1) + 1);
  const thread = new Worker(WORKER, { eval: true, workerData: seen });
  onTestFinished(() => thread.terminate());
  return { remote: rpc(new Channel(thread), { report }), report };
}

it("delivers what a worker reports at once, though the worker then blocks its thread", SLOW, async () => {
  const [first, second, third] = [worker(), worker(), worker()];
  const yielded = [];
  for await (const value of await third.remote.workAndYield()) third.report(yielded.push(value));
  expect([await first.remote.work(first.report), await second.remote.workAndCall(), yielded]).toEqual(
    Array(3).fill([true, true, true, true]),
  );
});

it.each([1, 8 << 20])(
  "takes a worker's answer of %i bytes that came while this thread was busy",
  SLOW,
  async (size) => {
    const { remote } = worker();
    await remote.answer(0);
    const answer = withOptions(remote, { timeout: 300 }).answer(size);
    setImmediate(block, 700);
    expect((await answer).length).toBe(size);
  },
);

/** A channel on what a page sees of a web worker, which echoes the probe if it `isRunning`. */
function overWebWorker(isRunning) {
  const events = new EventTarget();
  const emit = (type, fields) => events.dispatchEvent(Object.assign(new Event(type), fields));
  const postMessage = (data) => isRunning && data === 0 && setImmediate(emit, "message", { data });
  return { emit, channel: new WebChannel(Object.assign(events, { postMessage })) };
}

it("ends a channel on a web worker's error only if the worker has not started", SLOW, async () => {
  const [running, thrown, missing] = [true, false, false].map(overWebWorker);
  for (const { emit } of [running, thrown]) emit("error", { message: "Uncaught Error: no" });
  missing.emit("error");
  expect([(await missing.channel.closed).message, (await thrown.channel.closed).message]).toEqual([
    "The worker has failed",
    "The worker has failed: Uncaught Error: no",
  ]);
  for (const data of [Uint8Array.of(7).buffer, null]) running.emit("message", { data });
  expect(await collect(running.channel)).toEqual([7]);
});
