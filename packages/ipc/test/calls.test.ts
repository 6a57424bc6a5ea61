import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { dial, listen, rpc, withOptions } from "@freezethaw/ipc";
import { Json } from "@freezethaw/json";
import { Msgpack } from "@freezethaw/msgpack";
import { Frozen } from "@freezethaw/types-serialiser";
import { describe, expect, it } from "vitest";
import { collect, failure, same } from "../../../test/support/checks.ts";
import { Point } from "../../../test/support/classes.ts";
import { newFolder } from "../../../test/support/processes.ts";
import { SLOW } from "../../../test/support/slow.ts";
import { behaviour, rejection, until } from "./behaviour.ts";
import { failures } from "./failures.ts";
import { stalls } from "./stalls.ts";
import { linkOver, overSocket, PAIRS, serving } from "./transports.ts";
import { uploads } from "./uploads.ts";

describe.each(Object.entries(PAIRS))("over %s", (name, pair) => {
  const link = linkOver(pair);
  // The quick suite runs the whole table on one transport, and the slow one on the others.
  describe("calls", name === "TCP" ? {} : SLOW, () => {
    behaviour(link);
    uploads(link);
    stalls(link);
    failures(link);
  });

  it("answers a call that is running when its side closes", async () => {
    const { remote, b } = await link({
      slow() {
        b.close();
        return sleep(20, "done");
      },
    });
    expect(await remote.slow()).toBe("done");
  });
});

it("does not deadlock when calls call back beyond maxCalls", async () => {
  const down = (other) => async (n) => (n === 0 ? 0 : 1 + (await sleep(0).then(() => other().down(n - 1))));
  const sides = { serving: { maxCalls: 1 }, calling: { maxCalls: 1 }, functions: { down: down(() => remote) } };
  const { remote, back } = await linkOver(PAIRS.TCP)({ down: down(() => back) }, sides);
  expect(await Promise.all([4, 3, 4].map((n) => remote.down(n)))).toEqual([4, 3, 4]);
});

it("drops the calls that time out before they are written, and gives a silent peer up", async () => {
  const [a, b] = await PAIRS["a pair of streams"]();
  const remote = rpc(a, {}, { timeout: 20 });
  await Promise.allSettled(Array.from({ length: 200 }, () => remote.put(new Uint8Array(1e5))));
  const [arrived] = await Promise.all([collect(b), a.close()]);
  expect(arrived.length).toBeLessThan(10);
  const [c] = await PAIRS["a pair of streams"]();
  expect((await rejection(rpc(c, {}, { heartbeat: 5 }).ping())).message).toMatch("silent for three heartbeats");
});

it("answers a foreign caller, whatever its ids", async () => {
  const [a, b] = await overSocket();
  rpc(b, { same: (value) => value });
  for (const [i, value] of [
    [0, 1],
    ["", 2],
    [7, new Frozen("Stranger")],
    [undefined, 3],
    [8, 4],
  ])
    a.send({ t: "q", i, m: "same", a: [value] });
  await a.close();
  expect((await collect(a)).map(({ i, r, e }) => [i, r ?? e.code])).toEqual([
    [0, 1],
    ["", 2],
    [7, "UNKNOWN_CLASS"],
    [8, 4],
  ]);
});

it("runs each reader of an extension once, and fails only the call whose reader throws", async () => {
  let reads = 0;
  const decode = ([x, y]) => {
    reads++;
    if (x === 0) throw new RangeError("no");
    return new Point(x, y);
  };
  const extensions = { 9: { class: Point, encode: ({ x, y }) => Uint8Array.of(x, y), decode } };
  const [a, b] = await overSocket({ codec: new Msgpack({ extensions, integers: "bigint" }) });
  rpc(b, { sum: (point, more) => [point.x + point.y, typeof more] });
  const remote = rpc(a);
  expect([await remote.sum(new Point(1, 2), 3), reads]).toEqual([[3n, "bigint"], 1]);
  expect((await rejection(remote.sum(new Point(0, 2)))).code).toBe("HOOK");
  expect((await remote.sum(new Point(2, 2), 0))[0]).toBe(4n);
});

it.each([new Json({ preserveTypes: true }), new Msgpack({ preserveTypes: true })])(
  "calls through another codec (%#)",
  async (codec) => {
    const [a, b] = await overSocket({ codec, classes: [Point] });
    rpc(b, {
      async *each(values) {
        yield* values;
      },
    });
    const remote = rpc(a);
    expect((await rejection(remote.each([new Frozen("Stranger")]))).code).toBe("UNKNOWN_CLASS");
    same(await collect(await remote.each([1, 2, new Point(1, 2)])), [1, 2, new Point(1, 2)]);
  },
);

it("brings results and errors through a codec that has no form for errors", async () => {
  const [a, b] = await overSocket({ codec: new Json() });
  rpc(b, { nothing() {}, fail: () => Promise.reject(Object.assign(new RangeError("far"), { code: 7 })) });
  const remote = rpc(a);
  const error = await rejection(remote.fail());
  expect([await remote.nothing(), error instanceof Error, String(error), error.code]).toEqual([
    undefined,
    true,
    "RangeError: far",
    7,
  ]);
});

it("dials when a call needs it, and again after a loss", async () => {
  const path = join(newFolder(), "s");
  const service = dial({ path }, { functions: { name: () => "client" } });
  const late = await rejection(withOptions(service.remote, { timeout: 100 }).hello());
  expect([late.code, late.cause.code]).toEqual(["TIMEOUT", "ENOENT"]);
  const first = service.remote.hello();
  const ran = [];
  await serving({ path }, (channel) => {
    const back = rpc(channel, { hello: () => back.name(), cut: () => channel.destroy(void ran.push("cut")) });
  });
  expect([await first, (await rejection(service.remote.cut())).code, await service.remote.hello(), ran]).toEqual([
    "client",
    "CLOSED",
    "client",
    ["cut"],
  ]);
  await service.close();
  expect((await rejection(service.remote.hello())).code).toBe("CLOSED");
});

it("answers the calls that are running when a server closes", async () => {
  let isRunning = false;
  const server = await listen({ port: 0 }, (channel) =>
    rpc(channel, {
      slow() {
        isRunning = true;
        return sleep(50, "done");
      },
    }),
  );
  const service = dial(server.address);
  const call = service.remote.slow();
  await until(() => expect(isRunning).toBe(true));
  expect(await Promise.all([call, server.close()])).toEqual(["done", undefined]);
  await service.close();
});

it.each([
  { maxCalls: 0 },
  { heartbeat: -1 },
  { serving: [1] },
  { codec: {} },
  { maxBatchSize: 1e9 },
  { onError: 1 },
  { timeOut: 1 },
])("refuses %o", (options) => {
  expect(failure(() => dial({ port: 1 }, options)).code).toBe("OPTION");
});
