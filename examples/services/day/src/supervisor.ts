// Stands in for systemd or Kubernetes.
import { type ChildProcess, fork } from "node:child_process";
import { EventEmitter, once } from "node:events";
import { createInterface } from "node:readline";
import { dial } from "freezethaw/ipc";

const PROGRAMS = {
  orders: "@shop/orders",
  ledger: "@shop/ledger",
  "checkout-a": "@shop/checkout",
  "checkout-b": "@shop/checkout",
};
type Name = keyof typeof PROGRAMS;

/** Emits "error" if a service fails. */
export class Supervisor extends EventEmitter {
  readonly #running = new Map<Name, ChildProcess>();
  #isClosed = false;

  /** Resolves when the service answers. */
  async start(name: Name, version: "v1" | "v2"): Promise<void> {
    if (this.#isClosed) throw new Error("The supervisor has closed");
    const path = `${name}.sock`;
    const child = fork(new URL(import.meta.resolve(PROGRAMS[name])), [path], {
      execArgv: [`--conditions=${version}`, `--import=${import.meta.resolve("./exit-with-parent.js")}`],
      stdio: ["ignore", "pipe", "inherit", "ipc"],
    });
    this.#running.set(name, child);
    if (child.stdout) createInterface(child.stdout).on("line", (line) => console.log(`  ${name} ${line}`));
    child.on("error", (error) => this.emit("error", error));
    child.on("close", (code, signal) => {
      this.#running.delete(name);
      const wasKilled = child.killed && signal === "SIGKILL";
      if (code !== 0 && !wasKilled) this.emit("error", new Error(`${name} has ended with ${signal ?? code}`));
    });

    const service = dial({ path });
    await service.connect();
    await service.close();
    console.log(`  ${name} runs ${version}`);
  }

  /** Resolves when the process has gone. */
  async stop(name: Name, signal: "SIGTERM" | "SIGKILL"): Promise<void> {
    const child = this.#running.get(name);
    child?.kill(signal);
    if (child) await once(child, "close");
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await Promise.all([...this.#running.keys()].map((name) => this.stop(name, "SIGKILL")));
  }
}
