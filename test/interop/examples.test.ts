import { execFileSync } from "node:child_process";
import { expect, it } from "vitest";
import { freePort, ROOT, started } from "../support/processes.ts";

const run = (command, ...args) => execFileSync(command, args, { cwd: ROOT, encoding: "utf8" });

it("runs the two services, and the Perl client", async () => {
  const port = await freePort();
  await started(process.execPath, ["examples/services/pricing.js", port], "listens");
  expect(run(process.execPath, "examples/services/checkout.js", port)).toBe(
    "Two kettles cost 44.98 EUR\nThe shop has no samovar\nIn the sale, a kettle costs 19.99 EUR\n",
  );
  expect(run("perl", "examples/services/client.pl", port)).toBe("Three kettles cost 73.97 EUR, as a Shop::Money\n");
});

it("runs the migration", () => {
  expect(run(process.execPath, "examples/migration.js")).toMatch(
    /Member \{ name: 'first account', language: 'en' \}.*'Member\/2'/s,
  );
});
