// Plays the day in a temporary folder, which holds the services' files and sockets, and leaves nothing behind.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { resolve } from "node:path";
import { Customers } from "./customers.ts";
import { playDay } from "./day.ts";
import { Supervisor } from "./supervisor.ts";

const supervisor = new Supervisor();
const customers = new Customers();
const failure = new Promise<never>((_resolve, reject) => {
  supervisor.on("error", reject);
  customers.on("error", reject);
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => reject(`Interrupted by ${signal}`));
});

const folder = mkdtempSync(resolve(tmpdir(), "shop-"));
process.chdir(folder);
try {
  await Promise.race([playDay(supervisor, customers), failure]);
} catch (error) {
  console.error(error);
  process.exitCode = 1;
} finally {
  await supervisor.close();
  rmSync(folder, { recursive: true });
  process.exit();
}
