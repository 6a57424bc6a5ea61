import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { connect, dial, rpc, withOptions } from "@freezethaw/ipc";
import { describe, expect, it, onTestFinished } from "vitest";
import { collect } from "../support/checks.ts";
import { freePort, newFolder } from "../support/processes.ts";
import { Fleet, Load } from "../support/restarts.ts";

const RESTARTS = 20;
const sorted = (ids) => ids.toSorted((a, b) => a - b);

/** Makes one call of `work`. A tenth of the calls have a stream and a callback. Each changes its argument afterwards. */
async function work(remote, id) {
  const reports = [];
  const live = id % 10 === 0 ? { rows: ReadableStream.from([id, 1]), report: (sum) => reports.push(sum) } : {};
  const job = { id, ...live };
  const call = remote.work(job);
  job.id = -1;
  const result = await call;
  expect(reports).toEqual(live.rows ? [id + 1] : []);
  return result;
}

/**
 * Stops the server that is in use twenty times, under 100 callers on ten connections. With two addresses, the other
 * server is up by then. With one, the next starts when the last has gone.
 */
async function restarted(addresses, signal, callerOf) {
  const fleet = new Fleet();
  const servers = await Promise.all(addresses.map((address) => fleet.start(address)));
  const services = Array.from({ length: 10 }, () => dial(addresses));
  onTestFinished(() => Promise.all(services.map((service) => service.close())));
  const load = new Load(Array.from({ length: 100 }, (_, i) => callerOf(services[i % 10].remote, i)));
  const statuses = new Set();
  for (let restart = 0; restart < RESTARTS; restart++) {
    const at = restart % addresses.length;
    await load.untilServedBy(servers[at], 200);
    statuses.add(await fleet.stop(servers[at], signal));
    servers[at] = await fleet.start(addresses[at]);
  }
  await load.untilServedBy(servers[RESTARTS % addresses.length], 200);
  await load.end();
  const notRun = [...load.failed].filter(([, error]) => error.notRun).map(([id]) => id);
  console.log(`${signal}: ${load.made} calls, ${load.failed.size} failed, ${notRun.length} with notRun`);
  return { load, notRun, ran: fleet.ran, statuses: [...statuses] };
}

describe.each([
  ["on one address", async () => [{ port: await freePort() }]],
  ["rolling over two", async () => [{ path: join(newFolder(), "s") }, { port: await freePort() }]],
])("twenty restarts %s", (_name, newAddresses) => {
  it("fail no call and run each exactly once, if they are graceful", async () => {
    const { load, ran, statuses } = await restarted(
      await newAddresses(),
      "SIGTERM",
      (remote) => (id) => work(remote, id),
    );
    const all = [...new Array(load.made).keys()];
    expect([[...load.failed.values()].slice(0, 3), statuses]).toEqual([[], [0]]);
    expect(sorted(ran)).toEqual(all);
    expect(sorted(load.answered)).toEqual(all);
  });

  it("run no call twice, and none that has notRun, if they are kills", async () => {
    // A tenth of the callers give up so soon that their calls time out both before and after they are sent.
    const callerOf = (remote, i) => {
      const own = i < 10 ? withOptions(remote, { timeout: 10 }) : remote;
      return (id) => work(own, id);
    };
    const addresses = await newAddresses();
    const { load, notRun, ran } = await restarted(addresses, "SIGKILL", callerOf);
    const distinct = new Set(ran);
    expect(distinct.size).toBe(ran.length);
    expect([notRun.filter((id) => distinct.has(id)), load.answered.filter((id) => !distinct.has(id))]).toEqual([
      [],
      [],
    ]);
    const codes = new Set([...load.failed.values()].map(({ code }) => code));
    expect([codes.delete("CLOSED"), [...codes].filter((code) => code !== "TIMEOUT")]).toEqual([true, []]);
    if (addresses.length === 1) expect(notRun.length).toBeGreaterThan(0);
  });
});

it("tells callers without dial exactly which calls a graceful stop has not run", async () => {
  const [fleet, address] = [new Fleet(), { port: await freePort() }];
  const server = await fleet.start(address);
  const remotes = await Promise.all(Array.from({ length: 10 }, async () => rpc(await connect(address))));
  const load = new Load(Array.from({ length: 100 }, (_, i) => (id) => work(remotes[i % 10], id)));
  await load.untilServedBy(server, 1000);
  await fleet.stop(server);
  await load.end();
  expect(new Set([...load.failed.values()].map(({ code, notRun }) => `${code} ${notRun}`))).toEqual(
    new Set(["CLOSED true"]),
  );
  expect(sorted(fleet.ran)).toEqual(sorted(load.answered));
});

it("gives the streams that are open at the close their grace, and then a clear error", async () => {
  const [fleet, address] = [new Fleet(), { port: await freePort() }];
  const server = await fleet.start(address, { grace: 3000 });
  const service = dial(address);
  onTestFinished(() => service.close());
  const open = (length) => Promise.all(Array.from({ length: 50 }, () => service.remote.count(length)));
  const [short, endless] = [await open(20), await open(1e9)];
  const stopped = fleet.stop(server);
  while (service.isConnected) await sleep(2);
  const wholes = Promise.all(short.map(collect));
  const cuts = endless.map(async (stream) => {
    let count = 0;
    const reading = async () => {
      for await (const value of stream) expect(value).toBe(count++);
    };
    const { code, message, notRun } = await reading().catch((error) => error);
    return { code, message, notRun, hasGoneOn: count > 20 };
  });
  expect(await wholes).toEqual(new Array(50).fill([...new Array(20).keys()]));
  const cut = { code: "CLOSED", message: expect.stringContaining("grace of 3000 ms"), hasGoneOn: true };
  expect([await Promise.all(cuts), await stopped]).toEqual([new Array(50).fill(cut), 0]);
});
