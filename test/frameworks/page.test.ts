import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { CLEAN, compile } from "../support/compiler.ts";
import { blocksOf, checkProgram, FRAMEWORKS_PAGE } from "../support/examples.ts";
import { freePort, ROOT, startedJetStream, startedRedis } from "../support/processes.ts";
import { FILES, FRAMEWORKS, recipeProject } from "./recipes.ts";

const PACKAGES = { tRPC: "@trpc/server", JetStream: "@nats-io/jetstream" };

const MISTAKES = `
  import type { Queue } from "bullmq";
  import type { Level } from "level";
  import { cbor, Money } from "./codecs.js";
  declare const queue: Queue<string, string>;
  declare const db: Level<string, Money>;
  // @ts-expect-error
  queue.add("double", new Money(1, "EUR"));
  // @ts-expect-error
  queue.add("double", cbor.encode(1));
  // @ts-expect-error
  db.put("cup", { cents: 1, currency: "EUR" });
`;

const USES = `
  import { Redis } from "ioredis";
  import { Server } from "socket.io";
  import { adapterFor } from "./adapter.js";
  import { app, read, send } from "./hono.js";
  new Server({ adapter: adapterFor(new Redis(), new Redis()) });
  app.post("/", async (c) => send(c, await read(c)));
`;

it("gives each block a file of its own", () => {
  expect(Object.keys(FILES)).toHaveLength(blocksOf(ROOT, FRAMEWORKS_PAGE).length);
});

it("compiles under strict, against the frameworks' own types", () => {
  const imports = Object.keys(FILES).map((name) => `export * as "${name}" from "./${name}.js";`);
  expect(compile(recipeProject(), [imports.join("\n"), USES, MISTAKES])).toEqual(CLEAN);
});

it.each(Object.keys(FILES).filter((name) => name.endsWith("-example")))("%s prints what it says", async (name) => {
  const env = { REDIS_PORT: await startedRedis(), NATS_PORT: await freePort() };
  await startedJetStream(env.NATS_PORT);
  checkProgram(FILES[name], "ts", recipeProject(), env);
});

it("names the versions that are tested", () => {
  const rows = [...readFileSync(join(ROOT, FRAMEWORKS_PAGE), "utf8").matchAll(/^\| \[(.+)]\(#.+\) +\| (\d+) /gm)];
  expect(rows).toHaveLength(8);
  for (const [, name, major] of rows) {
    expect(FRAMEWORKS[PACKAGES[name] ?? name.toLowerCase()]).toMatch(`^${major}.`);
  }
});
