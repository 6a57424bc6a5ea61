import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { project } from "../support/examples.ts";
import { newFolder, ROOT } from "../support/processes.ts";
import { SLOW } from "../support/slow.ts";

const EXAMPLE = join(ROOT, "examples/services");
const ORDERS = "orders/dist/main.js";
const COMMIT = "book.apply(event, await log.append(event));";

/** A copy of the built example with these edits, each as `[file, text, replacement]`. */
function edited(...edits) {
  const copy = join(project(), "shop");
  const filter = (path) => path !== join(EXAMPLE, "node_modules/freezethaw");
  cpSync(EXAMPLE, copy, { recursive: true, verbatimSymlinks: true, filter });
  for (const [file, text, replacement] of edits) {
    const source = readFileSync(join(copy, file), "utf8");
    expect(source).toContain(text);
    writeFileSync(join(copy, file), source.replace(text, replacement));
  }
  return copy;
}

/** Plays the day, and sends it `signal` when the deploy begins. */
async function play(example, signal) {
  const TMPDIR = newFolder();
  const day = spawn(process.execPath, ["day/dist/main.js"], { cwd: example, env: { ...process.env, TMPDIR } });
  onTestFinished(() => day.kill("SIGKILL"));
  const said = { stdout: "", stderr: "" };
  for (const name of Object.keys(said)) day[name].on("data", (chunk) => (said[name] += chunk));
  day.stdout.on("data", () => signal && !day.killed && said.stdout.includes("12:00") && day.kill(signal));
  // Each service has the day's standard error, so this also waits until none of them is left.
  const [status] = await once(day, "close");
  return { status, ...said, left: readdirSync(TMPDIR) };
}

// The day's own kill lands anywhere. This one waits for the next order, and lands where a test wants it.
const killed = (lastStep) => [
  ["day/dist/day.js", 'stop("orders", "SIGKILL")', 'stop("orders", "SIGUSR2")'],
  [
    ORDERS,
    "let queue",
    'import * as fs from "node:fs"; let isDoomed; process.on("SIGUSR2", () => (isDoomed = true)); $&',
  ],
  [ORDERS, COMMIT, `if (isDoomed) { ${lastStep}; process.kill(process.pid, "SIGKILL"); } $&`],
];
const APPEND = "await log.append(event)";
const TEAR = 'fs.appendFileSync("events.cbor.gz", fs.readFileSync("events.cbor.gz").subarray(0, 40))';

describe("the example's day", { ...SLOW, timeout: 180_000 }, () => {
  const AGREES = { status: 0, stdout: expect.stringContaining("The totals agree"), stderr: "", left: [] };

  it("ends with totals that agree, and leaves nothing behind", async () => {
    const day = await play(EXAMPLE);
    expect(day).toMatchObject(AGREES);
    expect(day.stdout).toMatch(
      /orders runs v1.*OutOfStock.*orders runs v2.*SIGKILL.*has [1-9]\d* orders from its snap/s,
    );
  });

  it("takes an order once when the kill comes between its record and its answer", async () => {
    const day = await play(edited(...killed(APPEND)));
    expect(day).toMatchObject(AGREES);
    expect(day.stdout).toContain("only confirms it");
  });

  it("recovers when the kill tears a record", async () => {
    expect(await play(edited(...killed(TEAR)))).toMatchObject(AGREES);
  });

  it.each([
    ["a retry is taken twice", [...killed(APPEND), [ORDERS, "book.ids.has(event.id)", "false"]]],
    [
      "an order is confirmed and never logged",
      [[ORDERS, COMMIT, "if (book.ids.size === 50) return book.ids.add(event.id); $&"]],
    ],
    ["the ledger counts events again", [["ledger/dist/main.js", "after: account.position, ", ""]]],
    [
      "the ledger stays at version 1",
      [["day/dist/day.js", 'start(name, "v2")', 'start(name, name === "ledger" ? "v1" : "v2")']],
    ],
  ])("fails if %s", async (_fault, edits) => {
    const stderr = expect.stringContaining("The totals do not agree");
    expect(await play(edited(...edits))).toMatchObject({ status: 1, stderr, left: [] });
  });

  it("fails, and leaves nothing behind, if a service cannot start", async () => {
    const stderr = expect.stringContaining("orders has ended with 3");
    expect(await play(edited([ORDERS, "let queue", "process.exit(3); $&"]))).toMatchObject({
      status: 1,
      stderr,
      left: [],
    });
  });

  it("leaves nothing behind when it is interrupted", async () => {
    expect(await play(EXAMPLE, "SIGINT")).toMatchObject({ status: 1, stderr: "Interrupted by SIGINT\n", left: [] });
  });

  it("leaves no process behind when it is killed", async () => {
    expect(await play(EXAMPLE, "SIGKILL")).toMatchObject({ status: null });
  });
});

it.each([
  ["passes", [], 0, "pass 1"],
  ["fails without the new field's default", [["classes/dist/order.js", ".default(Money.ZERO)", ""]], 1, "shipping"],
])("the example's sample test %s", SLOW, (_how, edits, status, text) => {
  const options = { cwd: edited(...edits), env: { ...process.env, CI: "1" }, encoding: "utf8" };
  const outcome = spawnSync(process.execPath, ["--test", "classes/dist/samples.test.js"], options);
  expect(outcome).toMatchObject({ status, stdout: expect.stringContaining(text) });
});
