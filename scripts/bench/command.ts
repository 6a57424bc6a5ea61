// Has the command turn 1 GB of NDJSON into a CBOR sequence and back, and prints the most memory that it held.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { appendFileSync, mkdtempSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { records } from "./workloads.ts";

const TARGET_SIZE = 1e9;
const REPORT_PEAK = "data:text/javascript,process.on('exit',()=>console.log(process.resourceUsage().maxRSS))";

const bin = fileURLToPath(new URL("../../../dist/bin.js", import.meta.url));
const folder = mkdtempSync(join(tmpdir(), "freezethaw-bench-"));

function convert(from: string, to: string): void {
  const started = performance.now();
  const { status, stdout } = spawnSync(process.execPath, ["--import", REPORT_PEAK, bin, from, "-o", to], {
    cwd: folder,
    encoding: "utf8",
  });
  assert.equal(status, 0);
  const seconds = ((performance.now() - started) / 1000).toFixed(1);
  const [size, peak] = [statSync(join(folder, from)).size, Number(stdout) * 1024].map((bytes) =>
    Math.round(bytes / 1e6),
  );
  console.log(`${from} (${size} MB) to ${to}: ${seconds} s and ${peak} MB of resident memory`);
  rmSync(join(folder, from));
}

try {
  const { users } = records(5000).values[0] as { users: object[] };
  const block = users.map((user) => `${JSON.stringify(user)}\n`).join("");
  let size = 0;
  for (; size < TARGET_SIZE; size += block.length) appendFileSync(join(folder, "in.ndjson"), block);
  console.log("== The command ==\n");
  convert("in.ndjson", "mid.cbors");
  convert("mid.cbors", "out.ndjson");
  assert.equal(statSync(join(folder, "out.ndjson")).size, size);
} finally {
  rmSync(folder, { recursive: true });
}
