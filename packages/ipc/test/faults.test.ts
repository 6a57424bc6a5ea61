import { execFileSync, fork, spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import * as net from "node:net";
import { join } from "node:path";
import { PassThrough, Readable } from "node:stream";
import { Worker } from "node:worker_threads";
import { Channel, connect } from "@freezethaw/ipc";
import { Frozen } from "@freezethaw/types-serialiser";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { collect } from "../../../test/support/checks.ts";
import { project } from "../../../test/support/examples.ts";
import { nodeArguments, ROOT } from "../../../test/support/processes.ts";
import { SLOW } from "../../../test/support/slow.ts";
import { rejection, until } from "./behaviour.ts";
import { serving, webSockets } from "./transports.ts";

const CHILD = `import { Channel } from "freezethaw/ipc"; const channel = new Channel(process);`;

// A parent that cannot be found in /proc is what a child sees outside Linux.
const HIDE_PARENT = 'Object.defineProperty(process, "ppid", { value: -1 });';

it.each([
  [false, ""],
  [true, ""],
])("talks to a forked child that prints, with silent %s", checkFork);
it.each([
  [false, HIDE_PARENT],
  [true, HIDE_PARENT],
])("does so outside Linux too, with silent %s", SLOW, checkFork);

async function checkFork(silent, prelude) {
  const file = join(project(), "child.mjs");
  writeFileSync(
    file,
    `${prelude} ${CHILD} if (${silent}) console.log("42"); await channel.send("first"); for await (const value of channel) await channel.send(value);`,
  );
  const child = fork(file, { silent, execArgv: [] });
  const channel = new Channel(child);
  channel.send(new Uint8Array(1e6));
  const [values, [status], printed] = await Promise.all([
    collect(channel),
    once(child, "exit"),
    silent && collect(child.stderr),
    channel.close(),
  ]);
  expect([values.map(({ length }) => length), status, String(printed)]).toEqual([
    [5, 1e6],
    0,
    silent ? "42\n" : "false",
  ]);
}

const SERVER = `${CHILD} for await (const value of channel) await channel.send(value);`;
const stdio = (silent) => [...Array(3).fill(silent ? "pipe" : "inherit"), "ipc"];
const inShell = (script) => (file, silent) =>
  spawn("sh", ["-c", script, process.execPath, file], { stdio: stdio(silent) });

describe.skipIf(process.platform !== "linux").each([
  ["--watch", (file, silent) => fork(file, { silent, execArgv: ["--watch", "--watch-preserve-output"] })],
  ["a shell", inShell('"$0" "$1"; true')],
  ["a shell's pipeline", inShell('"$0" "$1" | cat')],
])("a child under %s", (_name, start) => {
  it.each([true, false])("agrees with its parent on a transport, with silent %s", SLOW, async (silent) => {
    const file = join(project(), "child.mjs");
    writeFileSync(file, SERVER);
    const child = start(file, silent);
    const channel = new Channel(child);
    onTestFinished(() => child.kill(void channel.destroy()));
    channel.send("echo");
    expect((await channel[Symbol.asyncIterator]().next()).value).toBe("echo");
  });
});

it("keeps a piped child's other messages for a listener that comes later", SLOW, async () => {
  const file = join(project(), "child.mjs");
  writeFileSync(file, `${CHILD} process.send("early", () => setTimeout(() => channel.send("sent"), 50));`);
  const child = fork(file, { silent: true, execArgv: [] });
  onTestFinished(() => child.kill());
  await new Channel(child)[Symbol.asyncIterator]().next();
  expect((await once(child, "message"))[0]).toBe("early");
});

it("names console.log when a child has printed before making its channel", async () => {
  const child = spawn(process.execPath, ["--eval", 'console.log("ready to serve")']);
  expect((await rejection(collect(new Channel(child)))).message).toMatch("console.log");
});

it.skipIf(process.platform === "win32")("shows the end to a parent that reads a real pipe", SLOW, () => {
  // The child's input ends only after its output has.
  const script = 'mkfifo "$0"; { "$@" <"$0" | { exec 3>"$0"; cat; }; }';
  const args = nodeArguments(
    `${CHILD} await channel.send("a"); await channel.close(); for await (const _ of channel);`,
  );
  expect(
    execFileSync("sh", ["-c", script, join(project(), "fifo"), process.execPath, ...args], {
      cwd: ROOT,
      encoding: "utf8",
      timeout: 30_000,
    }),
  ).toBe("aa");
});

it.each([
  [
    "a Worker",
    () =>
      new Worker(
        'for (let i = 0; i < 30; i++) require("node:worker_threads").parentPort.postMessage(new ArrayBuffer(10_000)); throw new Error("broken");',
        { eval: true },
      ),
  ],
  [
    "a stream",
    () => {
      const readable = new Readable({ read() {} });
      setImmediate(() => {
        for (let i = 0; i < 30; i++) readable.push(new Uint8Array(10_000));
        readable.destroy(new Error("broken"));
      });
      return { readable, writable: new PassThrough() };
    },
  ],
  [
    "a WebSocket",
    async () => {
      const [ours, theirs] = await webSockets();
      theirs.pause = undefined;
      ours.on("open", () => {
        for (let i = 0; i < 30; i++) ours.send(new Uint8Array(10_000));
        ours.close(1011);
      });
      return theirs;
    },
  ],
])("gives what arrived over %s, and then its error", SLOW, async (_name, open) => {
  const channel = new Channel(await open());
  const error = await channel.closed;
  let count = 0;
  const reading = async () => {
    for await (const _ of channel) count++;
  };
  expect(await rejection(reading())).toBe(error);
  expect(count).toBe(300_000);
});

it("is closed on a dead Worker and on a closed port", async () => {
  const [worker, { port1 }] = [new Worker("", { eval: true }), new MessageChannel()];
  port1.close();
  await Promise.all([once(worker, "exit"), once(port1, "close")]);
  for (const channel of [new Channel(worker), new Channel(port1)])
    expect([await collect(channel), await channel.closed]).toEqual([[], undefined]);
});

it("keeps batches under maxBatchSize, and takes close code 1001 for a normal end", async () => {
  const [ours, theirs] = await webSockets({ maxPayload: 100 });
  const [a, b] = [new Channel(ours, { maxBatchSize: 100 }), new Channel(theirs)];
  for (let i = 0; i < 500; i++) a.send(i);
  let count = 0;
  for await (const _ of b) if (++count === 500) ours.close(1001);
  expect([count, await b.closed]).toEqual([500, undefined]);
});

it("applies Node's server options, and warns of input that it refuses", async () => {
  const warn = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
  const accepted = vi.spyOn(net.Server.prototype, "listen");
  onTestFinished(() => vi.restoreAllMocks());
  const server = await serving({ port: 0, keepAlive: true }, collect);
  await (await connect(server.address)).send(new Frozen("Stranger"));
  await until(() => expect(warn.mock.calls).toMatchObject([[{ code: "UNKNOWN_CLASS" }]]));
  expect(accepted.mock.contexts[0].keepAlive).toBe(true);
});

it("gives up on a TLS server that says nothing", async () => {
  const server = net.createServer((socket) => socket.resume()).listen(0, "127.0.0.1");
  await once(server, "listening");
  expect((await rejection(connect({ port: server.address().port, tls: true, timeout: 30 }))).code).toBe("TIMEOUT");
  server.close();
});
