import { spawnSync } from "node:child_process";
import { symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { project } from "../../../test/support/examples.ts";
import { ROOT } from "../../../test/support/processes.ts";
import { SLOW } from "../../../test/support/slow.ts";

const FOR_NODE = `
  import { fork } from "node:child_process";
  import { createReadStream } from "node:fs";
  import { connect } from "@nats-io/transport-node";
  import { Channel, dial, type Middleware, validated, withOptions } from "freezethaw/ipc";
  import { client } from "freezethaw/ipc/nats";
  import { Json } from "freezethaw/json";
  import ws from "ws";
  import { z } from "zod";

  const functions = {
    async *rows() { yield 1; },
    upload: async (_data: AsyncIterable<Uint8Array>) => {},
    build: (_options: { signal?: AbortSignal; onProgress?(share: number): Promise<void> }) => "",
    ask: (question: () => Promise<number>) => question(),
    year: validated([Date, z.number()], (date, offset) => date.getFullYear() + offset),
    price: validated([z.object({ cents: z.number() }), z.string().default("EUR")], (item, unit) => item.cents + unit.length),
  };
  const calling: Middleware = (call, next) => next({ ...call, meta: {} });
  const remote = withOptions(dial<typeof functions>({ port: 1 }, { calling, codec: new Json() }).remote, { timeout: 1 });
  for await (const row of await remote.rows()) row.toFixed();
  await remote.upload(createReadStream("a"));
  await remote.build({ signal: AbortSignal.abort(), onProgress: (share) => void share.toFixed() });
  (await remote.ask(() => 1)).toFixed();
  (await remote.price({ cents: 1 })).toFixed();
  // @ts-expect-error
  await remote.ask(() => "one");
  // @ts-expect-error
  await remote.price({ cents: "1" });
  // @ts-expect-error
  (await remote.rows()).throw();
  client(await connect(), "a");
  for (const transport of [new ws(""), new WebSocket(""), fork(""), process]) new Channel(transport);`;

const FOR_THE_WEB = `
  import { Channel, dial, rpc } from "freezethaw/ipc/web";
  dial(() => new WebSocket(""));
  for (const transport of [new Worker(""), new MessageChannel().port1, new TransformStream()]) rpc(new Channel(transport));`;

it.each([
  ["Node", FOR_NODE, ["--types", "node"]],
  ["the web", FOR_THE_WEB, []],
])("types a program for %s", SLOW, (_name, program, more) => {
  const cwd = project();
  for (const name of ["@types", "@nats-io"])
    symlinkSync(join(ROOT, "node_modules", name), join(cwd, "node_modules", name));
  writeFileSync(join(cwd, "program.mts"), program);
  const flags = [..."--strict --noEmit --module nodenext --target es2023".split(" "), ...more];
  const args = [join(ROOT, "node_modules/typescript/bin/tsc"), ...flags, "program.mts"];
  expect(spawnSync(process.execPath, args, { cwd, encoding: "utf8" })).toMatchObject({ stdout: "", status: 0 });
});
