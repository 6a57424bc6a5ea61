import { expect, it } from "vitest";
import { ConsumerOrders } from "../support/interleaving/consumer-orders.ts";
import { isAdmittedLoss } from "../support/interleaving/log-orders.ts";

const CASES = [
  ["log.cbor", "the kernel lock", "rewrite"],
  ["log.ndjson.gz", "the lock file alone", "rewrite"],
  ["log.ndjson", "the kernel lock", "rotate"],
  ["log.cbor.gz", "the lock file alone", "rotate"],
];

it.each(CASES)("%s, with %s, keeps its rules in every order of events around a %s", async (name, lock, job) => {
  const orders = await ConsumerOrders.create({ name, lock, job });
  const met = new Set();
  for await (const outcome of orders.all()) {
    const { title, step, broken, trace, events } = outcome;
    for (const kind of [step, ...events.map(({ type, code }) => code ?? type)]) met.add(kind);
    if (broken.length > 0 && !isAdmittedLoss(outcome)) expect({ title, broken, events, trace }).toBeUndefined();
  }
  // Runs that never came to these would show little.
  const expected = ["followed", "rename", "ftruncate", ...(job === "rewrite" ? ["rewritten", "STALE"] : [])];
  expect([...met]).toEqual(expect.arrayContaining(expected));
});
