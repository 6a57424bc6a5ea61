import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { newFolder, nodeArguments, ROOT, started } from "./processes.ts";

// Servers in processes of their own, and callers that keep them busy while they are restarted.

const SERVER = `
  import { appendFileSync } from "node:fs";
  import { createRequire } from "node:module";
  import { setTimeout as sleep } from "node:timers/promises";
  const { checkout, address, options, log } = JSON.parse(process.argv[1]);
  const { listen, rpc } = createRequire(checkout + "/package.json")("freezethaw/ipc");
  const functions = {
    async work({ id, rows, report }) {
      appendFileSync(log, id + "\\n");
      let sum = 0;
      for await (const row of rows ?? []) sum += row;
      await report?.(sum);
      return sleep(5, { id, pid: process.pid });
    },
    async *count(length) {
      for (let i = 0; i < length; i++) yield sleep(5, i);
    },
  };
  const server = await listen(address, (channel) => rpc(channel, functions), options);
  process.once("SIGTERM", () => server.close().then(() => process.exit(0)));
  console.log("listening");`;

/** Starts and stops servers that note each call which they run in one log. */
export class Fleet {
  log = join(newFolder(), "ran");

  constructor() {
    writeFileSync(this.log, "");
  }

  start(address, { checkout = ROOT, ...options } = {}) {
    const settings = JSON.stringify({ checkout, address, options, log: this.log });
    return started(process.execPath, [...nodeArguments(SERVER), settings], "listening");
  }

  /** Resolves with the exit status. */
  async stop(server, signal = "SIGTERM") {
    server.kill(signal);
    return (await once(server, "exit"))[0];
  }

  /** The id of each call that has started, as often as it has started. */
  get ran() {
    return readFileSync(this.log, "utf8").split("\n").slice(0, -1).map(Number);
  }
}

/** Calls `work` in a loop for each of `callers`, which are functions that make one call with an id. */
export class Load {
  made = 0;
  answered = [];
  /** The errors, by id. */
  failed = new Map();
  /** How many calls each process has answered. */
  served = new Map();
  isOver = false;

  constructor(callers) {
    this.loops = Promise.all(callers.map((call) => this.loop(call)));
  }

  async loop(call) {
    while (!this.isOver) {
      const id = this.made++;
      try {
        const { id: echoed, pid } = await call(id);
        this.answered.push(echoed);
        this.served.set(pid, (this.served.get(pid) ?? 0) + 1);
      } catch (error) {
        this.failed.set(id, error);
        await sleep(1);
      }
    }
  }

  async untilServedBy({ pid }, count) {
    while ((this.served.get(pid) ?? 0) < count) await sleep(2);
  }

  end() {
    this.isOver = true;
    return this.loops;
  }
}
