// Builds 1 GB of JSON from lists that are filled side by side, and prints the most memory that this process held.
import { mkdtempSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { JsonBuilder } from "freezethaw/json/builder";
import { records } from "./workloads.ts";

const TARGET_SIZE = 1e9;
const LISTS = 100;

const form = process.argv[2];
const { users } = records(1000).values[0] as { users: object[] };
const count = Math.ceil((TARGET_SIZE * users.length) / JSON.stringify(users, null, form === "pretty" ? 3 : 0).length);
const folder = mkdtempSync(join(tmpdir(), "freezethaw-bench-"));

try {
  const started = performance.now();
  const output = join(folder, "large.json");
  const builder = new JsonBuilder({ output, json: { pretty: form === "pretty" }, compress: form === "compressed" });
  const lists = Array.from({ length: LISTS }, () => builder.list());
  for (let i = 0; i < count; i++) await lists[i % LISTS]!.add(users[i % users.length]);
  await builder.encode({ groups: await Promise.all(lists.map((list) => list.end())) });
  const seconds = ((performance.now() - started) / 1000).toFixed(1);
  const [file, peak] = [statSync(output).size, process.resourceUsage().maxRSS * 1024].map((bytes) =>
    Math.round(bytes / 1e6),
  );
  console.log(`${form}: ${count} records in a file of ${file} MB, in ${seconds} s and ${peak} MB of resident memory`);
} finally {
  rmSync(folder, { recursive: true });
}
