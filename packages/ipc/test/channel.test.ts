import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import * as net from "node:net";
import { join } from "node:path";
import { PassThrough, Writable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { encode } from "@freezethaw/cbor";
import { Channel, connect, listen } from "@freezethaw/ipc";
import { describe, expect, it, vi } from "vitest";
import { collect, failure, fromHex, same, sameGraph, toHex } from "../../../test/support/checks.ts";
import { Point, testClasses } from "../../../test/support/classes.ts";
import { PRESERVED, storedGraph } from "../../../test/support/preserved.ts";
import { newFolder, nodeArguments, started } from "../../../test/support/processes.ts";
import { SLOW } from "../../../test/support/slow.ts";
import { ECHOES, PAIRS, serving } from "./transports.ts";

const options = { classes: testClasses() };

async function echo(channel) {
  for await (const value of channel) await channel.send(value);
}

describe.each(Object.entries(PAIRS))("over %s", (_name, pair) => {
  it("carries every type and cycles both ways, and closes after the last", async () => {
    const [a, b] = await pair(options);
    await b.send(storedGraph());
    sameGraph((await a[Symbol.asyncIterator]().next()).value, storedGraph());
    const values = [PRESERVED, null, undefined, "x".repeat(1e6), ...Array.from({ length: 3000 }, (_, i) => i)];
    const received = collect(b);
    for (const value of values) a.send(value);
    await expect(a.send([Symbol()])).rejects.toMatchObject({ code: "UNSUPPORTED", path: [0] });
    await a.close();
    same(await received, values);
    expect([await collect(a), await a.closed, await b.closed]).toEqual([[], undefined, undefined]);
    await expect(b.send(1)).rejects.toMatchObject({ name: "IpcError", code: "CLOSED" });
  });

  it("slows the sender to the reader", SLOW, async () => {
    const [a, b] = await pair();
    const total = 1000;
    let sent = 0;
    const sending = (async () => {
      for (; sent < total; sent++) await a.send(new Uint8Array(1e5));
      await a.close();
    })();
    for (let before = -1; sent !== before; await sleep(100)) before = sent;
    expect(sent).toBeLessThan(total / 3);
    let count = 0;
    for await (const _ of b) count++;
    await sending;
    expect(count).toBe(total);
  });

  it("fails a sender that waits when the other side goes", async () => {
    const [a, b] = await pair();
    const sending = (async () => {
      while (true) await a.send(new Uint8Array(1e5));
    })();
    await sleep(50);
    b.destroy();
    await expect(sending).rejects.toMatchObject({ code: "CLOSED" });
  });
});

it.each(Object.entries(ECHOES))("talks to %s, which ends when the channel closes", async (_name, start) => {
  const other = start();
  const exited = once(other, "exit");
  const channel = new Channel(other, options);
  const values = [new Point(1, 2), "x".repeat(1e6), new Date(5)];
  const received = collect(channel);
  for (const value of values) await channel.send(value);
  await channel.close();
  same(await received, values);
  expect((await exited)[0]).toBe(0);
});

it("reports a child that cannot be started, and what is no transport", async () => {
  await expect(collect(new Channel(spawn(join(newFolder(), "absent"))))).rejects.toMatchObject({ code: "ENOENT" });
  for (const transport of [undefined, {}, { stdin: null, stdout: null }])
    expect(failure(() => new Channel(transport)).code).toBe("OPTION");
});

it("writes one tick's small sends at once, as a plain CBOR sequence", async () => {
  const writes = [];
  const writable = new Writable({ write: (chunk, _encoding, done) => done(void writes.push(toHex(chunk))) });
  const channel = new Channel({ readable: new PassThrough(), writable });
  channel.send(1);
  await channel.send("a");
  for (let i = 0; i < 5000; i++) await channel.send(null);
  await sleep(0);
  expect(writes).toEqual([`016161${"f6".repeat(5000)}`]);
});

it("lets timers run while a sender never has to wait", async () => {
  const channel = new Channel({
    readable: new PassThrough(),
    writable: new Writable({ write: (_chunk, _encoding, done) => done() }),
  });
  let hasRun = false;
  setTimeout(() => {
    hasRun = true;
  });
  let sent = 0;
  for (; !hasRun && sent < 1e6; sent++) await channel.send("x".repeat(100));
  expect(hasRun).toBe(true);
});

it("stays open when a loop is left early", async () => {
  const readable = new PassThrough();
  const channel = new Channel({ readable, writable: new PassThrough() });
  readable.write(fromHex("0102"));
  for await (const _ of channel) break;
  await channel.close();
  readable.end(fromHex("03"));
  expect(await collect(channel)).toEqual([2, 3]);
});

it("loses nothing after close, however long its reader pauses", SLOW, async () => {
  const [a, b] = await PAIRS.TCP();
  for (let i = 0; i < 1000; i++) b.send(new Uint8Array(1000));
  await a.close();
  let count = 0;
  for await (const _ of a) if (count++ === 0) await sleep(4200);
  expect(count).toBe(1000);
});

it.each([
  [{ maxVersion: "TLSv1.3" }, "TLS"],
  [{ ecdhCurve: "auto" }, "TLS"],
  [{ ca: undefined }, "TLS"],
  [{ tls: false, ca: undefined }, "plain text"],
  [{ family: 4, label: "ours" }, "plain text"],
])("connects with %o in %s", async (more, kind) => {
  const server = net.createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const sending = connect({ port: server.address().port, ...more }).then((channel) => channel.send(1));
  const [socket] = await once(server, "connection");
  const [chunk] = await once(socket, "data");
  socket.destroy();
  server.close();
  await Promise.allSettled([sending]);
  expect({ 1: "plain text", 22: "TLS" }[chunk[0]]).toBe(kind);
});

describe("a server", () => {
  it.each([
    ["sends rubbish", "01ff", "SYNTAX"],
    ["claims too much", "015a04000001", "LIMIT"],
    ["names an unknown class", "01d81a816141", "UNKNOWN_CLASS"],
    ["dies inside a message", "018201", "TRUNCATED"],
  ])("outlives a client that %s", async (_name, hex, code) => {
    const [errors, seen] = [[], []];
    const handler = async (channel) => {
      for await (const value of channel) {
        seen.push(value);
        channel.send(value);
      }
    };
    const server = await serving({ port: 0 }, handler, { onError: (error) => errors.push(error.code) });
    const good = await connect(server.address);
    await once(
      net
        .connect(server.address)
        .end(fromHex(hex))
        .on("error", () => {})
        .resume(),
      "close",
    ).catch(() => {});
    await vi.waitFor(() => expect([seen, errors]).toEqual([[1], [code]]));
    await good.send("still here");
    await good.close();
    expect(await collect(good)).toEqual(["still here"]);
  });

  it("reports a handler's own failure, and closes just that channel", async () => {
    const warn = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
    const server = await serving({ port: 0 }, () => JSON.parse(""));
    expect(await collect(await connect(server.address))).toEqual([]);
    expect(warn.mock.calls).toEqual([[expect.any(SyntaxError)]]);
    warn.mockRestore();
  });

  it(
    "closes a channel that its handler has left unread, and one whose handler met another's closing",
    SLOW,
    async () => {
      const [upstream] = await PAIRS["a pair of streams"]();
      await upstream.close();
      const handlers = [(channel) => channel[Symbol.asyncIterator]().next(), () => upstream.send(1)];
      const errors = [];
      for (const handler of handlers) {
        const server = await serving({ port: 0 }, handler, { onError: ({ code }) => errors.push(code) });
        expect(await collect(net.connect(server.address).end(fromHex("0102")))).toEqual([]);
      }
      expect(errors).toEqual(["CLOSED"]);
    },
  );

  it("answers a client that has half closed, however slowly", async () => {
    const server = await serving({ port: 0 }, async (channel) => {
      for await (const value of channel) await channel.send(await sleep(20, value));
      await channel.send("done");
    });
    const reply = Buffer.concat(await collect(net.connect(server.address).end(fromHex("0102"))));
    expect(toHex(reply)).toBe(`0102${toHex(encode("done"))}`);
  });

  it("listens on loopback, and closes although a client does not read", SLOW, async () => {
    const server = await listen({ port: 0 }, (channel) => channel.send(new Uint8Array(3e7)));
    expect(server.address).toEqual({ host: "127.0.0.1", port: expect.any(Number) });
    const client = net.connect(server.address).on("error", () => {});
    await once(client, "readable");
    await server.close();
    client.destroy();
    await expect(connect(server.address)).rejects.toMatchObject({ code: "ECONNREFUSED" });
  });

  it("replaces a stale socket file, but neither a live one nor any other file", async () => {
    const path = join(newFolder(), "s");
    const source =
      'import { listen } from "freezethaw/ipc"; await listen({ path: process.argv[1] }, () => {}); console.log("up");';
    const other = await started(process.execPath, [...nodeArguments(source), path], "up");
    await expect(listen({ path }, echo)).rejects.toMatchObject({ code: "EADDRINUSE" });
    other.kill("SIGKILL");
    await once(other, "exit");
    expect(existsSync(path)).toBe(true);
    await (await listen({ path }, echo)).close();
    writeFileSync(path, "data");
    await expect(listen({ path }, echo)).rejects.toMatchObject({ code: "EADDRINUSE" });
    expect(readFileSync(path, "utf8")).toBe("data");
  });

  it.each([
    [{}, echo, {}],
    [{ path: "x".repeat(200) }, echo, {}],
    [{ port: 0, TLS: true }, echo, {}],
    [{ port: 0, ssl: true }, echo, {}],
    [{ port: 0, serverName: "a" }, echo, {}],
    [{ port: 0 }, undefined, {}],
    [{ port: 0 }, echo, { clases: [] }],
  ])("refuses the arguments of case %#", (address, handler, more) =>
    expect(listen(address, handler, more)).rejects.toMatchObject({ code: "OPTION" }),
  );
});
