import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";

/** From here, a child process imports the built packages as `freezethaw/...`. */
export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/**
 * An entry of a checkout's build, loaded by Node itself. A test that exhausts the stack needs it: Vitest reads imports
 * through getters that swallow an overflow.
 */
export function built(entry, checkout = ROOT) {
  return createRequire(join(checkout, "package.json"))(`freezethaw/${entry}`);
}

/** Node's arguments for running a module from its source. */
export function nodeArguments(source) {
  return ["--input-type=module", "--eval", source];
}

/** An empty folder that goes when the test ends. */
export function newFolder() {
  const folder = mkdtempSync(join(tmpdir(), "freezethaw-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** What a module prints when no file may grow beyond about 50 KB. A write then fails as it does on a full disk. */
export function withSmallDisk(source, ...args) {
  const command = [process.execPath, ...nodeArguments(`process.on("SIGXFSZ", () => {}); ${source}`), ...args];
  return execFileSync("sh", ["-c", 'ulimit -f 100; exec "$@"', "sh", ...command], {
    cwd: ROOT,
    encoding: "utf8",
  }).trim();
}

/** A port of the loopback interface that was free just now. */
export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await server[Symbol.asyncDispose]();
  return port;
}

/** Starts a process for one test, and waits until it prints `ready`. It fails if the command is missing. */
export async function started(command, args, ready) {
  const child = spawn(command, args, { cwd: ROOT });
  onTestFinished(() => child.kill("SIGKILL"));
  let said = "";
  await new Promise((resolve, reject) => {
    child.on("error", reject).on("exit", () => reject(new Error(`${command} ended: ${said}`)));
    for (const stream of [child.stdout, child.stderr]) {
      stream.on("data", (chunk) => {
        said += chunk;
        if (said.includes(ready)) resolve();
      });
    }
  });
  return child;
}

/** Starts an empty Redis server for one test, and gives its port. */
export async function startedRedis() {
  const port = await freePort();
  const args = ["--bind", "127.0.0.1", "--port", port, "--save", "", "--dir", newFolder()];
  await started("redis-server", args, "Ready to accept");
  return port;
}

/** Starts a NATS server for one test, which keeps its streams in `folder`. */
export function startedJetStream(port, folder = newFolder()) {
  return started("nats-server", ["--addr", "127.0.0.1", "--port", port, "-js", "-sd", folder], "Server is ready");
}
