import { once } from "node:events";
import { FlowProducer, Queue, QueueEvents, Worker } from "bullmq";
import { expect, it, onTestFinished, vi } from "vitest";
import { same } from "../support/checks.ts";
import { startedRedis } from "../support/processes.ts";
import { recipes, Stranger } from "./recipes.ts";

/** A queue whose worker runs `work`. `finished(data)` adds a job of three attempts, and gives it as Redis has it. */
async function working(work) {
  const kit = recipes("jobs");
  const options = { connection: { host: "127.0.0.1", port: await startedRedis() } };
  const spy = vi.fn(work);
  const queue = new Queue("jobs", options);
  // Otherwise it would miss a job that ends before its first read.
  const events = new QueueEvents("jobs", { ...options, lastEventId: "0" });
  const worker = new Worker("jobs", kit.processor(spy), options);
  const flows = new FlowProducer(options);
  const all = [queue, events, worker, flows];
  onTestFinished(() => Promise.all(all.map((part) => part.close())));
  await Promise.all(all.map((part) => part.waitUntilReady()));
  const finished = async (data) => {
    const job = await queue.add("job", data, { attempts: 3 });
    await Promise.allSettled([job.waitUntilFinished(events)]);
    return queue.getJob(job.id);
  };
  return { ...kit, queue, events, worker, flows, spy, finished };
}

it("carries every type as data, and as a result by event or from Redis", async () => {
  const { json, queue, events, spy, everything, price } = await working((data) => data);
  for (const value of [everything, price, undefined, null, "", "1", 1, "\ud800", 2n ** 64n - 1n]) {
    const job = await queue.add("job", json.stringify(value));
    // The first wait ends with an event, and the second finds the job finished.
    for (const _ of [1, 2]) same(json.parse(await job.waitUntilFinished(events)), value);
    same(json.parse((await queue.getJob(job.id)).returnvalue), value);
    same(spy.mock.lastCall[0], value);
  }
});

it("carries instances through a flow", async () => {
  const { json, flows, events, price } = await working(async (data, job) =>
    job.name === "child" ? data.times(2) : [data, ...Object.values(await job.getChildrenValues()).map(json.parse)],
  );
  const node = (name) => ({ name, queueName: "jobs", data: json.stringify(price) });
  const { job } = await flows.add({ ...node("parent"), children: [node("child")] });
  same(json.parse(await job.waitUntilFinished(events)), [price, price.times(2)]);
});

it("carries instances in each job of a scheduler", async () => {
  const { json, queue, worker, everything } = await working((data) => data);
  const first = once(worker, "completed");
  await queue.upsertJobScheduler("often", { every: 100 }, { data: json.stringify(everything) });
  same(json.parse((await first)[1]), everything);
  same(json.parse((await once(worker, "completed"))[1]), everything);
});

it("retries a job that throws, with fresh data, and keeps its error's message and stack", async () => {
  const { json, finished } = await working(function pay(list) {
    throw new RangeError(`declined ${list.push(0)}`);
  });
  const job = await finished(json.stringify([]));
  expect(job).toMatchObject({ attemptsMade: 3, failedReason: "declined 1" });
  expect(job.stacktrace[0]).toContain("RangeError");
});

it("does not retry data that is faulty, or was not added as a string", async () => {
  const { json, Money, finished, spy } = await working(() => {});
  for (const [data, words] of [
    ["[1,", "JSON"],
    [{ cents: 1 }, "string"],
    [undefined, "string"],
    [json.stringify(new Money(0.5, "EUR")), "schema"],
  ]) {
    expect(await finished(data)).toMatchObject({ attemptsMade: 1, failedReason: expect.stringContaining(words) });
  }
  expect(spy).not.toHaveBeenCalled();
});

it("does not run the work again if its result cannot be encoded", async () => {
  const { finished, spy } = await working(() => new Stranger());
  expect((await finished("1")).failedReason).toContain("Cannot encode Stranger");
  expect(spy).toHaveBeenCalledOnce();
});

it("retries a job of an unknown class, until a worker knows it", async () => {
  const { json, classes, worker, finished, spy } = await working(() => "done");
  worker.once("failed", () => classes.register(Stranger, { fields: true }));
  const newer = recipes();
  newer.classes.register(Stranger, { fields: true });
  const job = await finished(newer.json.stringify(new Stranger()));
  expect([job.attemptsMade > 1, json.parse(job.returnvalue)]).toEqual([true, "done"]);
  expect(spy.mock.lastCall[0]).toBeInstanceOf(Stranger);
});
