// Times a large typed array to a worker and back, and to another process and back. The candidates take turns.
import assert from "node:assert/strict";
import { fork } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import * as net from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Worker } from "node:worker_threads";
import { Channel, type Transport } from "freezethaw/ipc";
import { table } from "../../support/cli.ts";

const SIZE = 24 << 20;
const WARM_UP_ROUNDS = 2;
/** A round is up to three times slower if the allocator gives it fresh pages, so the best of a few would be luck. */
const ROUNDS = 24;
/** A round has enough trips to pay for the garbage that it makes. */
const TRIPS = 4;
const ECHO = new URL("echo.js", import.meta.url);

/** Sends a value to the other side, and gives the value that comes back. */
type Trip = (value: unknown) => Promise<unknown>;

const folder = mkdtempSync(join(tmpdir(), "freezethaw-bench-"));
const cleanUps: (() => unknown)[] = [() => rmSync(folder, { recursive: true })];

function worker(role: string): Worker {
  const started = new Worker(ECHO, { argv: [role] });
  cleanUps.push(() => started.terminate());
  return started;
}

function child(...args: string[]): ReturnType<typeof fork> {
  const started = fork(ECHO, args, { serialization: "advanced" });
  cleanUps.push(() => started.kill());
  return started;
}

async function socket(): Promise<net.Socket> {
  const path = join(folder, "socket");
  const server = net.createServer().listen(path).unref();
  child("socket", path);
  return (await once(server, "connection"))[0];
}

function overChannel(transport: Transport): Trip {
  const channel = new Channel(transport);
  const replies = channel[Symbol.asyncIterator]();
  return async (value) => (await Promise.all([replies.next(), channel.send(value)]))[0].value;
}

function overMessages(target: NodeJS.EventEmitter, post: (value: never) => unknown): Trip {
  return async (value) => (await Promise.all([once(target, "message"), post(value as never)]))[0][0];
}

/** The milliseconds that a trip takes each candidate, in its best round. */
async function runRounds(candidates: readonly Trip[], value: unknown): Promise<number[]> {
  const best = candidates.map(() => Infinity);
  for (const trip of candidates) assert.deepEqual(await trip(value), value);
  for (let round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
    for (const [i, trip] of candidates.entries()) {
      const start = performance.now();
      for (let count = 0; count < TRIPS; count++) await trip(value);
      if (round >= 0) best[i] = Math.min(best[i]!, (performance.now() - start) / TRIPS);
    }
  }
  return best;
}

try {
  const floats = new Float32Array(SIZE / 4).map((_, i) => i);
  const values = { "a Uint8Array": new Uint8Array(floats.buffer), "a Float32Array in an object": { id: 1, floats } };
  const [thread, process] = [worker("postMessage"), child("send")];
  const comparisons: [string, Trip, string, Trip][] = [
    ["worker", overChannel(worker("port")), "postMessage", overMessages(thread, (value) => thread.postMessage(value))],
    ["socket", overChannel(await socket()), "fork, advanced", overMessages(process, (value) => process.send(value))],
  ];
  const rows = [["24 MiB there and back", "over", "ours", "peer", "its time", "ratio"]];
  for (const [transport, ours, peer, theirs] of comparisons) {
    for (const [name, value] of Object.entries(values)) {
      const [our, their] = (await runRounds([ours, theirs], value)) as [number, number];
      rows.push([name, transport, `${our.toFixed(1)} ms`, peer, `${their.toFixed(1)} ms`, (their / our).toFixed(2)]);
    }
  }
  console.log(`== Large binary values ==\n\n${table(rows)}`);
} finally {
  for (const cleanUp of cleanUps.reverse()) await cleanUp();
}
