import { describe, expect, it } from "vitest";
import { RELEASES } from "../../scripts/support/releases.ts";
import { ConsumerOrders } from "../support/interleaving/consumer-orders.ts";
import { LogOrders } from "../support/interleaving/log-orders.ts";
import { Rule } from "../support/interleaving/log-rules.ts";

// The runs of test/stress/logs-interleaved.test.ts find the faults that version 0.2.0 is known to have.

const { checkout } = RELEASES.find(({ version }) => version === "0.2.0");

/** Whether some run breaks `rule`, other than through the window that today's code has too. */
async function breaks(rule, setting, victim, fault) {
  const orders = await LogOrders.create({ checkout, ...setting });
  for await (const outcome of orders.atEachStep(victim, fault)) {
    if (outcome.broken.includes(rule) && outcome.step !== "ftruncate") return true;
  }
  return false;
}

describe.each(["log.cbor", "log.ndjson", "log.cbor.gz", "log.ndjson.gz"])("in 0.2.0, %s", (name) => {
  it("is misread if it is repaired under its reader", async () => {
    // A checksum turns the joined record into damage that the log does not have.
    const rule = name.endsWith(".gz") ? Rule.NoDamage : Rule.OnlyWritten;
    const setting = { name, lock: "the kernel lock", start: "a long tear" };
    expect(await breaks(rule, setting, "reader", "is stopped")).toBe(true);
  });

  it("gets an acknowledged record behind a tear, from a writer that lost its lock", async () => {
    const setting = { name, lock: "the lock file alone", start: "a whole log" };
    expect(await breaks(Rule.AllAcknowledged, setting, "A", "is stopped, and B is killed in a write")).toBe(true);
  });

  it("has acknowledged records cut off by a writer that lost its lock", async () => {
    const setting = { name, lock: "the lock file alone", start: "a tear as long as B's records" };
    expect(await breaks(Rule.AllAcknowledged, setting, "A", "is stopped")).toBe(true);
  });
});

it("loses no record of a writer of 0.2.0 to a rewrite, wherever either is stopped", async () => {
  const orders = await ConsumerOrders.create({ checkout, name: "log.cbor", lock: "the kernel lock", job: "rewrite" });
  const steps = [];
  for (const victim of ["writer", "keeper"]) {
    for await (const { title, step, broken } of orders.atEachStep(victim, "stopped")) {
      steps.push(step);
      expect(broken, title).toEqual([]);
    }
  }
  expect(steps).toEqual(expect.arrayContaining(["write", "rename"]));
});
