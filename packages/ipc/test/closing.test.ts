import { once } from "node:events";
import * as net from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Channel, dial, listen, rpc, withOptions } from "@freezethaw/ipc";
import { dial as webDial } from "@freezethaw/ipc/web";
import { Json } from "@freezethaw/json";
import { Frozen } from "@freezethaw/types-serialiser";
import { describe, expect, it, onTestFinished } from "vitest";
import { collect, failure } from "../../../test/support/checks.ts";
import { newFolder } from "../../../test/support/processes.ts";
import { SLOW } from "../../../test/support/slow.ts";
import { aborted, counter, rejection, until } from "./behaviour.ts";
import { overSocket, PAIRS, serving, webSockets } from "./transports.ts";

const never = () => new Promise(() => {});
const newPath = () => ({ path: join(newFolder(), "s") });

function dialled(address, options) {
  const service = dial(address, options);
  onTestFinished(() => service.close());
  return service;
}

/** A promise, with the function that resolves it. */
function gate() {
  let open = () => {};
  const opened = new Promise((resolve) => {
    open = resolve;
  });
  return Object.assign(opened, { open });
}

/**
 * Ways to start a server for `dial`. Each takes a function that is called with each connection's channel, and gives an
 * address.
 */
const SERVERS = {
  TCP: async (accept, options) => (await serving({ port: 0 }, accept, options)).address,
  "a MessagePort": (accept, options) => () => {
    const { port1, port2 } = new MessageChannel();
    accept(new Channel(port1, options));
    return port2;
  },
  "a WebSocket": (accept, options) => async () => {
    const [ours, theirs] = await webSockets();
    accept(new Channel(theirs, options));
    return ours;
  },
};

describe.each(Object.entries(SERVERS))("over %s, dial", (_name, start) => {
  /** Each connection is a new generation of the server. `close` closes the newest. */
  async function restartable(functionsOf, { options, maxCalls, ...more } = {}) {
    const channels = [];
    const accept = (channel) => rpc(channel, functionsOf(channels.push(channel)), { maxCalls });
    const service = dialled(await start(accept, options), { ...options, ...more });
    await service.connect();
    return { service, remote: service.remote, close: () => void channels.at(-1).close() };
  }

  it("runs each call exactly once while its server closes again and again", async () => {
    const ran = [];
    const { remote, close } = await restartable(() => ({
      work(id) {
        if (ran.push(id) % 100 === 0) close();
        return id % 3 === 0 ? sleep(2, id) : id;
      },
    }));
    let next = 0;
    const caller = async () => {
      for (let id = next++; id < 450; id = next++) expect(await remote.work(id)).toBe(id);
    };
    await Promise.all(Array.from({ length: 30 }, caller));
    expect(ran.sort((a, b) => a - b)).toEqual([...new Array(450).keys()]);
  });

  it("resends in order, and does not wait for the calls that the closing server is still running", async () => {
    const [ran, slow] = [[], gate()];
    const { remote, close } = await restartable(
      (generation) => ({
        slow: () => slow.then(() => generation),
        note: (id) => ran.push([generation, id]),
        close: () => close(),
      }),
      { maxCalls: 4 },
    );
    const running = remote.slow();
    await Promise.all([remote.close(), ...[1, 2, 3, 4, 5].map((id) => remote.note(id))]);
    slow.open();
    expect([await running, ran]).toEqual([1, [1, 2, 3, 4, 5].map((id) => [2, id])]);
  });

  it.each([
    ["small", 10, {}],
    ["medium", 100_000, {}],
    ["large", 1_000_000, {}],
    ["JSON", 100_000, { codec: new Json({ preserveTypes: true }) }],
  ])("resends %s arguments as they were when the call was made", async (_size, length, options) => {
    const { remote, close } = await restartable(
      (generation) => ({ look: (order) => [generation, order.name, order.bytes.length, order.bytes.at(-1)] }),
      { options },
    );
    const order = { name: "first", bytes: new Uint8Array(length).fill(1) };
    const call = remote.look(order);
    close();
    order.name = "changed";
    order.bytes.fill(2);
    expect(await call).toEqual([2, "first", length, 1]);
  });

  it("resends a call with its stream, its callback and its signal", async () => {
    const [controller, reason, seen] = [new AbortController(), gate(), []];
    const { remote, close } = await restartable((generation) => ({
      async upload(rows, { report, signal }) {
        void report(generation, await collect(rows));
        reason.open(await aborted(signal));
      },
    }));
    async function* rows() {
      yield* [1, 2, 3];
    }
    const report = (...args) => controller.abort(String(seen.push(args)));
    const call = remote.upload(rows(), { report, signal: controller.signal });
    // A call that has a signal is written at the end of the tick.
    await new Promise((resolve) => queueMicrotask(() => process.nextTick(resolve)));
    close();
    expect([await rejection(call), await reason, seen]).toEqual(["1", "1", [[2, [1, 2, 3]]]]);
  });

  it("keeps the callbacks and streams of running calls going through the grace", async () => {
    const { remote, close } = await restartable(() => ({
      async *double(numbers, add) {
        close();
        for await (const number of numbers) yield await add(number, number);
      },
    }));
    const doubled = await remote.double(ReadableStream.from([1, 2]), (a, b) => a + b);
    expect(await collect(doubled)).toEqual([2, 4]);
  });
});

describe("when the grace is over", () => {
  it.each(Object.entries(PAIRS))("each call over %s is told what has become of it", async (_name, pair) => {
    const [a, b] = await pair({}, { grace: 30 });
    const [stream, reason] = [counter(), gate()];
    const functions = { values: stream.values, wait: (signal) => aborted(signal).then(reason.open).then(never) };
    rpc(b, { ...functions, ping() {} });
    const remote = rpc(a);
    const running = rejection(remote.wait(new AbortController().signal));
    const values = await remote.values();
    await values.next();
    const late = rejection(remote.ping());
    await b.close();
    const errors = [await running, await rejection(collect(values)), await reason];
    for (const error of errors) {
      expect([error.code, error.message, "notRun" in error]).toEqual(["CLOSED", expect.stringMatching("30 ms"), false]);
    }
    expect([await late, await rejection(remote.ping())]).toMatchObject(
      new Array(2).fill({ code: "CLOSED", notRun: true }),
    );
    await until(() => expect(stream.isEnded).toBe(true));
  });

  it("a call that still waits for maxCalls on the server has not run", async () => {
    const [a, b] = await overSocket({ grace: 0 });
    const started = gate();
    rpc(b, { hang: () => never(started.open()) }, { maxCalls: 1 });
    const remote = rpc(a);
    const errors = Promise.all([1, 2, 3].map(() => rejection(remote.hang())));
    await started;
    await sleep(10);
    await b.close();
    expect((await errors).map(({ notRun }) => notRun)).toEqual([undefined, true, true]);
  });
});

it.each([4000, Infinity])("waits for a call beyond two seconds, with a grace of %d", SLOW, async (grace) => {
  const closed = gate();
  const slow = () => sleep(2150, "done", closed.open(server.close()));
  const server = await listen({ port: 0 }, (channel) => rpc(channel, { slow }), { grace });
  expect([await dialled(server.address).remote.slow(), await closed]).toEqual(["done", undefined]);
});

it("does not spend a long grace on a client that never closes its side", SLOW, async () => {
  const accepted = gate();
  const server = await listen({ port: 0 }, accepted.open, { grace: Infinity });
  const socket = net.connect({ ...server.address, allowHalfOpen: true }).resume();
  onTestFinished(() => socket.destroy());
  await accepted;
  expect(await server.close()).toBeUndefined();
});

it.each([-1, Number.NaN, "1", null])("refuses a grace of %o", async (grace) => {
  expect(failure(() => dial({ port: 1 }, { grace })).code).toBe("OPTION");
  expect((await rejection(listen({ port: 0 }, () => {}, { grace }))).code).toBe("OPTION");
});

describe("a side that closes", () => {
  async function messagesAfterClosing(i) {
    const [a, b] = await overSocket();
    const slow = gate();
    rpc(b, { close: () => slow.then(() => 1, b.close()), slow: slow.open });
    for (const n of [1, 2]) await a.send({ t: "q", i: `${i}${n}`, m: "close", a: [] });
    setTimeout(slow.open, 20);
    return (await collect(a)).map(({ e, d, ...others }) => others);
  }

  it("says how many calls it has taken, in a reply that needs no new kind of message", async () => {
    expect(await messagesAfterClosing("ft~a")).toEqual([
      { t: "s", i: "ft~hello", r: { freezethaw: 1, maxCalls: 16_384, closing: 1 } },
      { t: "s", i: "ft~a2", notRun: true },
      { t: "s", i: "ft~a1", r: 1 },
    ]);
  });

  it("sends nothing new to a caller that knows only plain calls", async () => {
    expect(await messagesAfterClosing("")).toEqual([
      { t: "s", i: "2" },
      { t: "s", i: "1", r: 1 },
    ]);
  });

  it("counts calls as their caller does, whatever else has passed between them", async () => {
    const [a, b] = await overSocket({ grace: 10 });
    const back = rpc(b, { hang: never, ping() {}, apply: (callback) => callback() }, { onError() {} });
    const remote = rpc(a, { apply: (callback) => callback() }, { heartbeat: 50 });
    await Promise.allSettled([
      remote.ping(Symbol()),
      remote.ping(new Frozen("Stranger")),
      remote.absent(),
      remote.apply(() => {}),
      back.apply(() => {}),
      withOptions(remote, { timeout: 10 }).hang(),
    ]);
    const taken = rejection(remote.hang());
    await remote.ping();
    const late = rejection(remote.hang());
    await b.close();
    expect([(await taken).notRun, (await late).notRun]).toEqual([undefined, true]);
  });
});

describe("dial", () => {
  const named = (name, address = { port: 0 }) =>
    serving(address, (channel) => rpc(channel, { name: () => name, connect: () => "theirs", never }), { grace: 0 });

  async function plainServer(onSocket) {
    const server = net.createServer((socket) => onSocket(socket.on("error", () => {}))).listen(0, "127.0.0.1");
    await once(server, "listening");
    onTestFinished(() => void server.close());
    return { port: server.address().port };
  }

  it("connects when it is asked to, and says whether it is connected", async () => {
    const address = newPath();
    const service = dialled(address, { timeout: 100 });
    expect(service.isConnected).toBe(false);
    expect(await rejection(service.connect())).toMatchObject({ code: "TIMEOUT", cause: { code: "ENOENT" } });
    const server = await named("first", address);
    await until(() => expect(service.isConnected).toBe(true));
    expect([await service.connect(), await service.remote.connect()]).toEqual([undefined, "theirs"]);
    await server.close();
    await until(() => expect(service.isConnected).toBe(false));
    const waiting = rejection(service.connect());
    await service.close();
    expect([await waiting, await rejection(service.connect())]).toMatchObject([{ code: "CLOSED" }, { code: "CLOSED" }]);
  });

  it("is not connected to a server that is closing, though that still runs its calls", async () => {
    const slow = gate();
    const server = await listen({ port: 0 }, (channel) => rpc(channel, { slow: () => slow, ping() {} }));
    const service = dialled(server.address);
    const call = service.remote.slow();
    await service.remote.ping();
    const closed = server.close();
    await until(() => expect(service.isConnected).toBe(false));
    slow.open("done");
    expect([await call, await closed]).toEqual(["done", undefined]);
  });

  it("moves along its list when a server closes, and around to the first", async () => {
    const addresses = [newPath(), newPath(), newPath()];
    const [first, third] = [await named("first", addresses[0]), await named("third", addresses[2])];
    const { remote } = dialled(addresses);
    expect(await remote.name()).toBe("first");
    expect((await Promise.all([remote.name(), first.close()]))[0]).toBe("third");
    await named("new", addresses[0]);
    expect(await remote.name()).toBe("third");
    expect((await Promise.all([remote.name(), third.close()]))[0]).toBe("new");
  });

  it("sends no call to an address that only accepts, hangs up, talks rubbish or never opens", async () => {
    const received = [];
    const addresses = [
      { ...(await plainServer((socket) => socket.on("data", (chunk) => received.push(chunk)))), timeout: 50 },
      await plainServer((socket) => socket.destroy()),
      await plainServer((socket) => socket.end(Uint8Array.of(0xff))),
      () => Promise.reject(new Error("No transport")),
      () => "no transport",
      (await named("last")).address,
    ];
    expect(await dialled(addresses).remote.name("secret")).toBe("last");
    expect(received.join("")).toMatch(/^(?!.*secret).*freezethaw\.hello/s);
  });

  it("loses no call in a connection that is accepted while its server closes", async () => {
    const address = newPath();
    for (let turns = 0; turns < 6; turns++) {
      const server = await named("old", address);
      const service = dialled(address);
      const call = service.remote.name();
      for (let turn = 0; turn < turns; turn++) await new Promise(setImmediate);
      await server.close();
      const next = await named("new", address);
      expect(["old", "new"]).toContain(await call);
      await Promise.all([service.close(), next.close()]);
    }
  });

  it("ends a held call by its timeout, its signal or close, and never sends it", async () => {
    const [address, ran, controller] = [newPath(), [], new AbortController()];
    const start = () => serving(address, (channel) => rpc(channel, { note: (id) => ran.push(id) }));
    const server = await start();
    const [service, other] = [dialled(address), dialled(address)];
    await Promise.all([service.connect(), other.connect()]);
    const timed = rejection(withOptions(service.remote, { timeout: 100 }).note(1));
    const cancelled = rejection(withOptions(service.remote, { signal: controller.signal }).note(2));
    const dropped = rejection(other.remote.note(3));
    await server.close();
    expect(await timed).toMatchObject({ code: "TIMEOUT", notRun: true, cause: expect.any(Error) });
    controller.abort("enough");
    await other.close();
    expect([await cancelled, await dropped]).toMatchObject(["enough", { code: "CLOSED", notRun: true }]);
    await start();
    await service.remote.note(4);
    expect(ran).toEqual([4]);
  });

  it("closes the connection to a closing server too, and one that opens too late", async () => {
    const [channels, opening] = [[], gate()];
    const open = SERVERS["a MessagePort"]((channel) => rpc(channel, { never }, void channels.push(channel)), {
      grace: Infinity,
    });
    const service = dialled(() => (channels.length === 0 ? open() : opening.then(open)));
    const call = rejection(service.remote.never());
    await rejection(service.remote.absent());
    const closed = channels[0].close();
    await sleep(80);
    await service.close();
    opening.open();
    expect([(await call).code, (await call).notRun, await closed]).toEqual(["CLOSED", undefined, undefined]);
    await until(() => expect(channels.length).toBe(2));
    await channels[1].closed;
  });

  it("fails at once if no transport can ever work", async () => {
    const service = dialled([() => 1, () => 2]);
    expect(await rejection(service.connect())).toMatchObject({ code: "OPTION" });
    expect(await rejection(service.remote.ping())).toMatchObject({ code: "OPTION", notRun: true });
  });

  it.each([[[]], [[{ port: 1 }, {}]], [[[{ port: 1 }]]], [new Array(1)]])("refuses the list %j", (list) => {
    expect([failure(() => dial(list)).code, failure(() => webDial(list)).code]).toEqual(["OPTION", "OPTION"]);
  });

  it("takes a list on the web too", async () => {
    const open = SERVERS["a MessagePort"]((channel) => rpc(channel, { ping: () => "pong" }));
    const service = webDial([() => Promise.reject(new Error("Down")), open]);
    expect(await service.remote.ping()).toBe("pong");
    await service.close();
  });
});
