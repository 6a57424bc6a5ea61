import { execFile } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { connect, dial } from "@freezethaw/ipc";
import { expect, it } from "vitest";
import { Random } from "../../scripts/support/random.ts";
import { newFolder, nodeArguments, ROOT, started } from "../support/processes.ts";

const FLAGS = ["--expose-gc", "--max-old-space-size=256"];
const PRELUDE = `
  import { appendFileSync } from "node:fs";
  import { setTimeout as sleep } from "node:timers/promises";
  import { connect, listen, rpc, withOptions } from "freezethaw/ipc";
  const path = process.argv[1];
  const peak = () => process.resourceUsage().maxRSS / 1000;
  const heap = async () => { await sleep(100); gc(); await sleep(100); gc(); return process.memoryUsage().heapUsed / 1e6; };`;

const SERVER = `${PRELUDE}
  let [running, most, ended] = [0, 0, 0];
  const functions = {
    peak, heap, most: () => most, same: (value) => value,
    async *blocks(count) { for (let i = 0; i < count; i++) yield new Uint8Array(50_000).fill(i); },
    ended: () => ended,
    async *endless() { try { while (true) yield 0; } finally { ended++; } },
    async *count() { for (let i = 0; i < 3; i++) yield i; },
    async sum(values) { let sum = 0; for await (const value of values) sum += value; return sum; },
    twice: async (ask) => 2 * (await ask()),
    wait: ({ signal, onStart }) => new Promise((resolve) => { signal.onabort = () => resolve(); onStart(); }),
    async burst(onStart, report) {
      await onStart();
      await sleep(100);
      for (let i = 0; i < 300_000; i++) report(i);
      console.log("heap", await heap());
    },
    async slow() { most = Math.max(most, ++running); await sleep(100); running--; },
    async log(id) { appendFileSync(path + ".log", id + "\\n"); await sleep(2); return id; },
  };
  await listen({ path }, (channel) => rpc(channel, functions));
  console.log("listening");`;

const serverAt = (path) => started(process.execPath, [...FLAGS, ...nodeArguments(SERVER), path], "listening");

/** Runs `body` in a client's process beside a new server, and gives what it returns. Sizes are in megabytes. */
async function measured(body) {
  const path = join(newFolder(), "s");
  const server = await serverAt(path);
  const source = `${PRELUDE}
    const channel = await connect({ path });
    const remote = rpc(channel);
    console.log(JSON.stringify(await (async (server) => { ${body} })(${server.pid})));
    channel.destroy();`;
  const { stdout } = await promisify(execFile)(process.execPath, ["--expose-gc", ...nodeArguments(source), path], {
    cwd: ROOT,
  });
  console.log(stdout.trim());
  return JSON.parse(stdout);
}

it("streams 1 GB to a slow reader in level memory, while small calls are answered", async () => {
  const { size, answered, peaks } = await measured(`
    let [size, count, answered, isDone] = [0, 0, 0, false];
    const calling = (async () => { for (; !isDone; await sleep(5)) answered += await remote.same(1); })();
    for await (const block of await remote.blocks(20_000)) {
      if (block.at(-1) === count++ % 256) size += block.length;
      if (count % 4 === 0) await sleep(1);
    }
    isDone = true;
    await calling;
    return { size, answered, peaks: [peak(), await remote.peak()] };`);
  expect(size).toBe(1e9);
  expect(answered).toBeGreaterThan(100);
  expect(Math.max(...peaks)).toBeLessThan(150);
});

it("leaves the heap where it began after a million calls, with streams, callbacks and aborts", async () => {
  const { right, growth } = await measured(`
    const lasting = withOptions(remote, { signal: new AbortController().signal });
    const special = [
      async () => (await remote.sum(await remote.count())) === 3,
      async () => { for await (const value of await lasting.count()) return value === 0; },
      async () => (await remote.twice(() => 2)) === 4,
      async () => {
        const controller = new AbortController();
        return (await remote.wait({ signal: controller.signal, onStart: () => controller.abort(1) }).catch((reason) => reason)) === 1;
      },
    ];
    async function run(total) {
      let [next, right] = [0, 0];
      const loop = async () => {
        while (next < total) {
          const i = next++;
          if (await (special[i % 40]?.() ?? remote.same(true))) right++;
        }
      };
      await Promise.all(Array.from({ length: 100 }, loop));
      return right;
    }
    await run(50_000);
    const before = [await heap(), await remote.heap()];
    const right = await run(1e6);
    return { right, growth: [(await heap()) - before[0], (await remote.heap()) - before[1]] };`);
  expect(right).toBe(1e6);
  expect(Math.max(...growth)).toBeLessThan(1);
});

it("ends the streams that their readers have dropped", async () => {
  const ended = await measured(`
    await Promise.all(Array.from({ length: 100 }, async () => void (await (await remote.endless()).next())));
    for (let turn = 0; turn < 50 && (await remote.ended()) < 100; turn++) await heap();
    return remote.ended();`);
  expect(ended).toBe(100);
});

it("drops the calls that a stopped server could not take", async () => {
  const { codes, held } = await measured(`
    process.kill(server, "SIGSTOP");
    const [hasty, codes] = [withOptions(remote, { timeout: 100 }), new Set()];
    for (let i = 0; i < 40; i++) {
      await Promise.all(Array.from({ length: 100 }, () => hasty.same(new Uint8Array(1e5)).catch(({ code }) => codes.add(code))));
    }
    await heap();
    return { codes: [...codes], held: process.memoryUsage().arrayBuffers / 1e6 };`);
  expect(codes).toEqual(["TIMEOUT"]);
  expect(held).toBeLessThan(20);
});

it("keeps a small heap through 300,000 callbacks to a stopped client, and delivers them when it wakes", async () => {
  const path = join(newFolder(), "s");
  const server = await serverAt(path);
  const source = `${PRELUDE}
    let next = 0;
    const stop = () => void setTimeout(() => process.kill(process.pid, "SIGSTOP"));
    console.log("calling");
    await rpc(await connect({ path })).burst(stop, (i) => void (i === next && next++));
    process.exit(next === 300_000 ? 0 : 1);`;
  const client = await started(process.execPath, [...nodeArguments(source), path], "calling");
  const [said] = await once(server.stdout, "data");
  console.log(String(said).trim());
  expect(Number(String(said).split(" ")[1])).toBeLessThan(50);
  client.kill("SIGCONT");
  expect(await once(client, "exit")).toEqual([0, null]);
});

it("keeps nothing for a million streams that it has not asked for, from a peer that never reads", async () => {
  const { peak } = await measured(`
    const deaf = await connect({ path });
    for (let i = 0; i < 1e6; i++) await deaf.send({ t: "s", i: "ft~" + String(i).padEnd(100), live: "stream" });
    deaf.destroy();
    return { peak: await remote.peak() };`);
  expect(peak).toBeLessThan(150);
});

it("runs 200,000 calls that are made at once within maxCalls, in a small heap", async () => {
  const { most } = await measured(`
    const patient = withOptions(remote, { timeout: Infinity });
    await Promise.all(Array.from({ length: 200_000 }, () => patient.slow()));
    return { most: await remote.most(), peak: await remote.peak() };`);
  expect(most).toBeLessThanOrEqual(16_384);
});

it("does the same for a caller that knows nothing of the limit", async () => {
  const path = join(newFolder(), "s");
  await serverAt(path);
  const channel = await connect({ path });
  for (let i = 0; i < 200_000; i++) channel.send({ t: "q", i, m: "slow", a: [] });
  let count = 0;
  for await (const _ of channel) if (++count === 200_000) break;
  await channel.send({ t: "q", i: 0, m: "most", a: [] });
  expect((await channel[Symbol.asyncIterator]().next()).value.r).toBeLessThanOrEqual(16_384);
  channel.destroy();
});

it("answers or rejects every call, and runs none twice, while its server is killed 50 times", async () => {
  const path = join(newFolder(), "s");
  const service = dial({ path });
  const [answered, codes, random] = [[], new Set(), new Random(50)];
  let [next, isDone] = [0, false];
  const loop = async () => {
    while (!isDone)
      await service.remote.log(next++).then(
        (id) => answered.push(id),
        ({ code }) => codes.add(code),
      );
  };
  const loops = Promise.all(Array.from({ length: 20 }, loop));
  for (let kills = 0; kills < 50; kills++) {
    const server = await serverAt(path);
    for (const before = answered.length; answered.length === before; ) await sleep(5);
    await sleep(random.integer(0, 30));
    server.kill("SIGKILL");
    await once(server, "exit");
  }
  await serverAt(path);
  isDone = true;
  await loops;
  await service.close();
  const ran = readFileSync(`${path}.log`, "utf8").trim().split("\n").map(Number);
  const distinct = new Set(ran);
  expect([distinct.size, answered.every((id) => distinct.has(id)), [...codes]]).toEqual([ran.length, true, ["CLOSED"]]);
});

it("notices a stopped server by the heartbeat, and goes on when it wakes", async () => {
  const path = join(newFolder(), "s");
  const server = await serverAt(path);
  const service = dial({ path }, { heartbeat: 500 });
  await service.remote.same(1);
  server.kill("SIGSTOP");
  await expect(service.remote.slow()).rejects.toMatchObject({
    code: "CLOSED",
    message: expect.stringContaining("silent"),
  });
  server.kill("SIGCONT");
  expect(await service.remote.same(2)).toBe(2);
  await service.close();
});
