import { execFileSync, spawn } from "node:child_process";
import { join } from "node:path";
import { dial } from "@freezethaw/ipc";
import { expect, it, onTestFinished } from "vitest";
import { newFolder, ROOT } from "../support/processes.ts";

const run = (command, ...args) => execFileSync(command, args, { cwd: ROOT, encoding: "utf8" });

it("runs the Perl client against the orders service", async () => {
  const cwd = newFolder();
  const orders = spawn(process.execPath, [join(ROOT, "examples/services/orders/dist/main.js")], { cwd });
  onTestFinished(() => orders.kill("SIGKILL"));
  const path = join(cwd, "orders.sock");
  const service = dial({ path });
  await service.connect();
  await service.close();
  expect(run("perl", "examples/services/client.pl", path)).toBe(
    "place has failed: The stock of teapot is down to 1\nOrders: 1, for 37.50 EUR as a Shop::Money\n",
  );
});

it("runs the migration", () => {
  expect(run(process.execPath, "examples/migration.js")).toMatch(
    /Member \{ name: 'first account', language: 'en' \}.*'Member\/2'/s,
  );
});
