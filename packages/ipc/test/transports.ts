import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { PassThrough } from "node:stream";
import { Worker } from "node:worker_threads";
import { Channel, connect, listen } from "@freezethaw/ipc";
import { onTestFinished } from "vitest";
import { WebSocket, WebSocketServer } from "ws";
import { newFolder, nodeArguments, ROOT } from "../../../test/support/processes.ts";

export async function serving(address, onChannel, options) {
  const server = await listen(address, onChannel, options);
  onTestFinished(() => server.close());
  return server;
}

/** Two channels that are connected through a server. */
export async function overSocket(options, address = { port: 0 }, more = {}) {
  let accept = () => {};
  const accepted = new Promise((resolve) => {
    accept = resolve;
  });
  const server = await serving(address, accept, options);
  const client = await connect({ ...server.address, ...more }, options);
  onTestFinished(() => client.destroy());
  return [client, await accepted];
}

async function overWebSocket(options, canPause) {
  const server = new WebSocketServer({ host: "127.0.0.1", port: 0 });
  await once(server, "listening");
  const socket = new WebSocket(`ws://127.0.0.1:${server.address().port}`);
  const client = new Channel(socket, options);
  const [accepted] = await once(server, "connection");
  onTestFinished(() => {
    socket.terminate();
    accepted.terminate();
    server.close();
  });
  // The standard WebSocket has no way to stop reading.
  return [client, new Channel(canPause ? accepted : Object.assign(accepted, { pause: undefined }), options)];
}

/** Ways to make two channels that are connected. */
export const PAIRS = {
  TCP: overSocket,
  "a Unix socket": (options) => overSocket(options, { path: join(newFolder(), "s") }),
  "a pair of streams": (options) => {
    const [a, b] = [new PassThrough(), new PassThrough()];
    return [new Channel({ readable: a, writable: b }, options), new Channel({ readable: b, writable: a }, options)];
  },
  "a MessagePort": (options) => Object.values(new MessageChannel()).map((port) => new Channel(port, options)),
  "a WebSocket": (options) => overWebSocket(options, true),
  "a standard WebSocket": (options) => overWebSocket(options, false),
};

const echo = (transport) => `
  const { Channel } = await import("freezethaw/ipc");
  const channel = new Channel(${transport}, { unknownClass: "keep" });
  for await (const value of channel) await channel.send(value);`;

/** Ways to start something that echoes, and ends when its channel does. */
export const ECHOES = {
  "a child's stdio": () =>
    spawn(process.execPath, nodeArguments(echo("process")), { cwd: ROOT, stdio: ["pipe", "pipe", "inherit"] }),
  "a worker": () =>
    new Worker(`(async () => { ${echo('require("node:worker_threads").parentPort')} })()`, { eval: true }),
};
