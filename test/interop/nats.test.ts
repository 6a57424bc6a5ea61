import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { decode, encode } from "@freezethaw/cbor";
import { client, serve } from "@freezethaw/ipc/nats";
import { Frozen } from "@freezethaw/types-serialiser";
import { connect } from "@nats-io/transport-node";
import { describe, expect, it, onTestFinished } from "vitest";
import { aborted, behaviour, counter, rejection, until } from "../../packages/ipc/test/behaviour.ts";
import { failures } from "../../packages/ipc/test/failures.ts";
import { stalls } from "../../packages/ipc/test/stalls.ts";
import { uploads } from "../../packages/ipc/test/uploads.ts";
import { loadRelease, RELEASES } from "../../scripts/support/releases.ts";
import { collect, same } from "../support/checks.ts";
import { Point } from "../support/classes.ts";
import { FUNCTIONS, newRows, SCENARIOS, verdictOf } from "../support/cuts.ts";
import { freePort, newFolder, nodeArguments, started } from "../support/processes.ts";

const WORKER = `
  import { setTimeout as sleep } from "node:timers/promises";
  import { connect } from "@nats-io/transport-node";
  import { serve } from "freezethaw/ipc/nats";
  const connection = await connect({ servers: process.argv[1] });
  const work = (value) => sleep(5, { value, worker: process.pid });
  const service = await serve(connection, "jobs", { work }, { unknownClass: "keep" });
  process.on("SIGTERM", () => service.close().then(() => connection.close()));
  console.log("serving");`;

async function natsServer(more = "", maxPayload = 65_536) {
  const servers = `127.0.0.1:${await freePort()}`;
  const config = join(newFolder(), "nats.conf");
  writeFileSync(config, `listen: ${servers}\nmax_payload: ${maxPayload}\n${more}`);
  const start = () => started("nats-server", ["--config", config], "Server is ready");
  const server = await start();
  const connection = await connect({ servers });
  onTestFinished(() => connection.close());
  return { servers, connection, server, start };
}

it("shares the load among three workers, and loses no call when one stops midway", async () => {
  const { servers, connection } = await natsServer();
  const workers = await Promise.all(
    [0, 1, 2].map(() => started(process.execPath, [...nodeArguments(WORKER), servers], "serving")),
  );
  const remote = client(connection, "jobs", { classes: [Point], timeout: 20_000 });
  const batch = (from) => Promise.all(Array.from({ length: 200 }, (_, i) => remote.work(new Point(from + i, 0))));
  const workersOf = (results) => new Set(results.map(({ worker }) => worker));
  const before = await batch(0);
  const midway = batch(200);
  workers[0].kill("SIGTERM");
  const [during, [status]] = await Promise.all([midway, once(workers[0], "exit")]);
  const after = await batch(400);
  same(
    [...before, ...during, ...after].map(({ value }) => value),
    Array.from({ length: 600 }, (_, i) => new Point(i, 0)),
  );
  expect([status, workersOf(before).size, workersOf(after)]).toEqual([0, 3, new Set([workers[1].pid, workers[2].pid])]);
});

it("fails each kind of call alone, and says why", async () => {
  const { connection } = await natsServer();
  const remote = client(connection, "tools", { timeout: 1000 });
  await expect(remote.text(1)).rejects.toMatchObject({ code: "NO_RESPONDERS", notRun: true });
  const service = await serve(connection, "tools", {
    text: (length) => "x".repeat(length),
    never: () => new Promise((resolve) => setTimeout(resolve, 1200)),
    fail: () => Promise.reject(Object.assign(new RangeError("far"), { code: 7 })),
  });
  const tooLarge = { code: "LIMIT", message: expect.stringContaining("max_payload") };
  await expect(remote.text("x".repeat(70_000))).rejects.toMatchObject(tooLarge);
  await expect(remote.text(70_000)).rejects.toMatchObject(tooLarge);
  await expect(remote.text(new Frozen("Stranger"))).rejects.toMatchObject({ code: "UNKNOWN_CLASS" });
  await expect(remote.toString()).rejects.toMatchObject({ code: "NOT_FOUND" });
  await expect(remote.never()).rejects.toMatchObject({ code: "TIMEOUT" });
  await expect(remote.fail()).rejects.toMatchObject({ name: "RangeError", code: 7 });
  expect(decode((await connection.request("tools", Uint8Array.of(0xff))).data).e.code).toBe("SYNTAX");
  expect(await remote.text(2)).toBe("xx");
  await service.close();
  await connection.close();
  await expect(remote.text(1)).rejects.toMatchObject({ code: "CLOSED", notRun: true });
});

describe("over NATS", () => {
  async function link(functions, { serving, calling } = {}) {
    const { servers, connection } = await natsServer();
    const own = await connect({ servers });
    onTestFinished(() => own.close());
    await serve(connection, "api", functions, { heartbeat: 500, ...serving });
    return { remote: client(own, "api", calling), cut: () => own.close() };
  }
  behaviour(link);
  uploads(link);
  stalls(link);
  failures(link);
});

describe("a worker that closes", () => {
  it("fails its running calls and streams when its grace is over", async () => {
    const { connection } = await natsServer();
    const [stream, started] = [counter(), []];
    const hang = (signal) => new Promise(() => started.push(signal));
    const service = await serve(connection, "jobs", { hang, values: stream.values }, { grace: 100 });
    const remote = client(connection, "jobs");
    const calls = [rejection(remote.hang()), rejection(remote.hang(new AbortController().signal))];
    const values = await remote.values();
    await values.next();
    await until(() => expect(started.length).toBe(2));
    await service.close();
    const errors = await Promise.all([...calls, rejection(collect(values)), aborted(started.find(Boolean))]);
    expect(errors.map((error) => [error.code, error.message, "notRun" in error])).toEqual(
      new Array(4).fill(["CLOSED", expect.stringContaining("grace of 100 ms"), false]),
    );
    await until(() => expect(stream.isEnded).toBe(true));
  });

  it("gives the calls that it has no time for to another worker, as they were made", async () => {
    const { connection } = await natsServer();
    const ran = [];
    const functionsOf = (worker, milliseconds) => ({
      async work({ id, rows }) {
        ran.push(id);
        return sleep(milliseconds, { id, worker, rows: await collect(rows ?? []) });
      },
    });
    const old = await serve(connection, "jobs", functionsOf("old", 50), { maxCalls: 1, grace: 1000 });
    const remote = client(connection, "jobs");
    const ids = [...new Array(40).keys()];
    const calls = ids.map((id) => {
      const job = id % 2 ? { id, rows: ReadableStream.from([id]) } : { id };
      const call = remote.work(job);
      job.id = -1;
      return call;
    });
    await calls[0];
    await serve(connection, "jobs", functionsOf("new", 0));
    await old.close();
    const results = await Promise.all(calls);
    expect(results).toMatchObject(ids.map((id) => ({ id, rows: id % 2 ? [id] : [] })));
    expect([ran.sort((a, b) => a - b), new Set(results.map(({ worker }) => worker)).size]).toEqual([ids, 2]);
  });

  it("says that those have not run, if there is no other worker", async () => {
    const { connection } = await natsServer();
    const functions = { hang: () => new Promise(() => {}) };
    const service = await serve(connection, "jobs", functions, { maxCalls: 1, grace: 0 });
    const remote = client(connection, "jobs");
    const errors = Promise.all([1, 2].map(() => rejection(remote.hang())));
    await connection.flush();
    await service.close();
    expect((await errors).map(({ code, notRun }) => [code, notRun])).toEqual([
      ["CLOSED", undefined],
      ["NO_RESPONDERS", true],
    ]);
  });

  it("waits for a function however long it takes, and two seconds for a stream, if it has no grace", async () => {
    const { connection } = await natsServer();
    const service = await serve(connection, "jobs", { slow: () => sleep(2300, "done"), values: counter().values });
    const remote = client(connection, "jobs");
    const [call, values] = [remote.slow(), await remote.values()];
    await values.next();
    await service.close();
    expect([await call, (await rejection(collect(values))).message]).toEqual([
      "done",
      expect.stringMatching("2000 ms"),
    ]);
    expect((await rejection(serve(connection, "jobs", {}, { grace: -1 }))).code).toBe("OPTION");
  });
});

/** `connection`, which does not publish a message when `isLost` says so. */
function lossy(connection, isLost) {
  const publish = (...args) => isLost() || connection.publish(...args);
  return new Proxy(connection, {
    get: (_, key) => (key === "publish" ? publish : (connection[key]?.bind?.(connection) ?? connection[key])),
  });
}

it.each(["an upload with callbacks", "streams both ways with callbacks"])(
  "gives the whole result of %s or an error, whichever message is lost",
  async (name) => {
    const { connection } = await natsServer("", 1 << 20);
    const scenario = SCENARIOS[name];
    async function losing(lost) {
      let count = 0;
      const shared = lossy(connection, () => ++count === lost);
      const service = await serve(shared, `cut${lost}`, FUNCTIONS, { heartbeat: 200 });
      const remote = client(shared, `cut${lost}`, { heartbeat: 200 });
      const [outcome] = await Promise.allSettled([scenario.run(remote, newRows())]);
      await service.close();
      return { count, verdict: verdictOf(outcome, scenario) };
    }
    const { count, verdict } = await losing(0);
    const outcomes = await Promise.all(Array.from({ length: count }, (_, i) => losing(i + 1)));
    expect([verdict, new Set(outcomes.map((outcome) => outcome.verdict))]).toEqual([
      "whole",
      new Set(["whole", "CLOSED"]),
    ]);
  },
);

it("gives bytes that show no other message, even when asked for views", async () => {
  const { connection } = await natsServer();
  await serve(connection, "bytes", { make: () => new Uint8Array(3) });
  expect((await client(connection, "bytes", { byteStrings: "view" }).make()).buffer.byteLength).toBe(3);
});

it("refuses a queue or a subject that cannot be served, and keeps the connection", async () => {
  const user = '{ user: a, password: b, permissions: { subscribe: { deny: ["secret"] } } }';
  const { connection } = await natsServer(`authorization { users: [${user}] }\nno_auth_user: a\n`);
  for (const [subject, queue] of [["a", "two words"], ["a", ""], ["a..b"], ["a.>.b"], ["a b"]]) {
    expect((await rejection(serve(connection, subject, {}, { queue }))).code).toBe("OPTION");
  }
  expect((await rejection(serve(connection, "secret", {}))).message).toMatch("Permissions Violation");
  await serve(connection, "a", { ping: () => "pong" });
  expect(await client(connection, "a").ping()).toBe("pong");
});

it("says LIMIT while it reconnects, and CLOSED while it closes", async () => {
  const [lost, closing] = [await natsServer(), await natsServer()];
  const remotes = [lost, closing].map(({ connection }) => client(connection, "a"));
  const statuses = lost.connection.status();
  lost.server.kill("SIGKILL");
  for await (const { type } of statuses) if (type === "reconnecting") break;
  expect((await rejection(remotes[0].put("x".repeat(70_000)))).code).toBe("LIMIT");
  const service = await serve(closing.connection, "a", {});
  const drained = closing.connection.drain();
  expect((await rejection(remotes[1].ping())).code).toBe("CLOSED");
  await Promise.all([service.close(), drained]);
});

async function connected(options) {
  const connection = await connect({ reconnectTimeWait: 30, reconnectJitter: 0, maxReconnectAttempts: -1, ...options });
  onTestFinished(() => connection.close());
  return connection;
}

/** Resolves at the connection's next event of this type. */
async function status(connection, wanted) {
  for await (const { type } of connection.status()) if (type === wanted) return;
}

const SAMPLES = {
  same: (value) => value,
  apply: (callback) => callback(),
  async *rows() {
    yield* [1, 2];
  },
};

it("serves nothing once serve has rejected during a reconnect", async () => {
  const { servers, server, start } = await natsServer();
  const connection = await connected({ servers });
  await Promise.all([status(connection, "disconnect"), server.kill("SIGKILL")]);
  await rejection(serve(connection, "a", SAMPLES));
  await Promise.all([status(connection, "reconnect"), start()]);
  expect((await rejection(client(connection, "a").same(1))).code).toBe("NO_RESPONDERS");
});

it("holds calls through a restart of the server, though the worker is back later", async () => {
  const { servers, server, start } = await natsServer();
  const [ours, theirs] = [await connected({ servers }), await connected({ servers, reconnectTimeWait: 1000 })];
  await serve(theirs, "a", SAMPLES);
  await Promise.all([status(ours, "disconnect"), server.kill("SIGKILL")]);
  const remote = client(ours, "a");
  const calls = Promise.all([remote.same(1), remote.apply(() => 2), remote.rows().then(collect)]);
  expect(await rejection(client(ours, "a", { timeout: 20 }).same(0))).toMatchObject({ code: "TIMEOUT", notRun: true });
  await start();
  expect(await calls).toEqual([1, 2, [1, 2]]);
});

it("holds a worker's answer while the worker reconnects", async () => {
  const { servers, connection } = await natsServer();
  const theirs = await connected({ servers, reconnectTimeWait: 500 });
  const drop = () => Promise.all([status(theirs, "disconnect"), theirs.reconnect()]).then(() => "answer");
  await serve(theirs, "a", { drop });
  expect(await client(connection, "a", { timeout: 10_000 }).drop()).toBe("answer");
});

it("keeps no subscription for streams and callbacks that have ended", async () => {
  const { connection } = await natsServer();
  await serve(connection, "a", SAMPLES);
  await client(connection, "a").same(0);
  const count = () => connection.protocol.subscriptions.size();
  const before = count();
  const use = async (remote) => [await collect(await remote.rows()), await remote.apply(() => 3)];
  const results = await Promise.all(Array.from({ length: 100 }, () => use(client(connection, "a"))));
  expect(results).toEqual(Array(100).fill([[1, 2], 3]));
  await until(() => expect(count()).toBe(before));
});

it("refuses greetings beyond a limit, and the caller hears BUSY", async () => {
  const { connection } = await natsServer();
  await serve(connection, "a", SAMPLES, { heartbeat: 0, onError() {} });
  connection.subscribe("ignored", { callback() {} });
  const greeting = encode({ t: "q", i: "ft~hello", m: "freezethaw.hello", a: [] });
  for (let i = 0; i < 32_768; i++) connection.publish("a", greeting, { reply: "ignored" });
  expect(await rejection(client(connection, "a").apply(() => 1))).toMatchObject({ code: "BUSY", notRun: true });
});

it("makes plain calls across accounts, and refuses live values at once", async () => {
  const { servers } = await natsServer(`no_auth_user: web
    accounts {
      shop { users: [{ user: shop, password: x }], exports: [{ service: api }] }
      web { users: [{ user: web, password: x }], imports: [{ service: { account: shop, subject: api } }] }
    }`);
  const [shop, web] = await Promise.all(["shop", "web"].map((user) => connected({ servers, user, pass: "x" })));
  const service = await serve(shop, "api", SAMPLES, { heartbeat: 0, grace: Infinity });
  const remote = client(web, "api");
  expect(await remote.same(1)).toBe(1);
  for (const call of [remote.rows(), remote.apply(() => 1)].map(rejection))
    expect(await call).toMatchObject({ code: "UNSUPPORTED", message: expect.stringContaining("another NATS account") });
  // The worker's side of both has ended, or this would wait for good.
  await service.close();
});

it("ends a stream at once when the worker's inbox has gone", async () => {
  const { servers, connection } = await natsServer();
  const theirs = await connected({ servers });
  await serve(theirs, "a", SAMPLES, { heartbeat: 0 });
  const rows = await client(connection, "a", { heartbeat: 0 }).rows();
  await theirs.close();
  await until(async () => expect((await rejection(client(connection, "a").same(1))).code).toBe("NO_RESPONDERS"));
  expect(await rejection(collect(rows))).toMatchObject({ code: "CLOSED", message: expect.stringContaining("reach") });
});

it.each(RELEASES)("makes calls with a peer of $version in both roles, and refuses what it lacks", async (release) => {
  const { connection } = await natsServer();
  const released = loadRelease(release, "ipc/nats");
  const functions = {
    same: (value) => value,
    apply: (callback) => callback(),
    async *rows() {
      yield 3;
    },
  };
  await Promise.all([released.serve(connection, "then", functions), serve(connection, "now", functions)]);
  const [ours, theirs] = [client(connection, "then"), released.client(connection, "now")];
  expect([await ours.same(1n), await theirs.same(2n)]).toEqual([1n, 2n]);
  if (release.version === "0.1.0") {
    for (const call of [() => ours.apply(() => 4), () => theirs.rows()])
      expect((await rejection(call())).code).toBe("UNSUPPORTED");
  } else {
    for (const remote of [ours, theirs]) {
      expect([await collect(await remote.rows()), await remote.apply(() => 4)]).toEqual([[3], 4]);
    }
  }
});
