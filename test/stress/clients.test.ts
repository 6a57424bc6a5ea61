import * as net from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { connect } from "@freezethaw/ipc";
import { expect, it } from "vitest";
import { Random } from "../../scripts/support/random.ts";
import { fromHex } from "../support/checks.ts";
import { Point } from "../support/classes.ts";
import { freePort, nodeArguments, started } from "../support/processes.ts";

const CLIENTS = 100;
const MESSAGES = 10_000;

/** Its handler has no catch. */
const SERVER = `
  import { listen } from "freezethaw/ipc";
  const echo = async (channel) => { for await (const value of channel) await channel.send(value); };
  await listen({ port: Number(process.argv[1]) }, echo, { unknownClass: "keep" });
  console.log("listening");`;

const MISDEEDS = [
  (socket) => socket.end(fromHex("01ff")),
  (socket) => socket.write(fromHex("5affffffff")),
  (socket) => socket.write(fromHex("81".repeat(1000))),
  (socket) => socket.end(fromHex("8301")),
  (socket) => socket.write(fromHex("8301"), () => socket.resetAndDestroy()),
  (socket) => socket.write(Buffer.alloc(1e5), () => socket.destroy()),
];

it(`echoes ${MESSAGES} messages for each of ${CLIENTS} clients, in order, while others misbehave`, async () => {
  const port = await freePort();
  const server = await started(process.execPath, [...nodeArguments(SERVER), port], "listening");
  const converse = async (id) => {
    const channel = await connect({ port }, { classes: [Point] });
    const sending = (async () => {
      for (let i = 0; i < MESSAGES; i++) await channel.send(new Point(id, i));
    })();
    let next = 0;
    for await (const { x, y } of channel) {
      if (x !== id || y !== next) expect({ x, y }).toEqual({ x: id, y: next });
      if (++next === MESSAGES) await sending.then(() => channel.close());
    }
    return next;
  };
  let isDone = false;
  let misdeeds = 0;
  const random = new Random(100);
  const misbehaving = (async () => {
    for (; !isDone; misdeeds++) {
      for (const misdeed of MISDEEDS) {
        const socket = net.connect({ host: "127.0.0.1", port }, () => misdeed(socket)).on("error", () => {});
        socket.resume();
      }
      await sleep(random.integer(1, 40));
    }
  })();
  const counts = await Promise.all(Array.from({ length: CLIENTS }, (_, id) => converse(id))).finally(() => {
    isDone = true;
  });
  await misbehaving;
  expect([counts, server.exitCode, misdeeds > 1]).toEqual([new Array(CLIENTS).fill(MESSAGES), null, true]);
});
