import { once } from "node:events";
import { jetstreamManager } from "@nats-io/jetstream";
import { connect } from "@nats-io/transport-node";
import { expect, it, onTestFinished } from "vitest";
import { same } from "../support/checks.ts";
import { freePort, newFolder, startedJetStream } from "../support/processes.ts";
import { recipes, Stranger } from "./recipes.ts";

/** The recipe's log, on a new server. `restart` kills that server, and starts another on the same files. */
async function streaming() {
  const kit = recipes("stream");
  const [port, folder] = [await freePort(), newFolder()];
  const server = await startedJetStream(port, folder);
  const connection = await connect({ servers: `127.0.0.1:${port}`, reconnectTimeWait: 50, maxReconnectAttempts: -1 });
  onTestFinished(() => connection.close());
  const restart = async () => {
    server.kill("SIGKILL");
    await once(server, "exit");
    await startedJetStream(port, folder);
    for (let isBack = false; !isBack; )
      isBack = await connection.flush().then(
        () => true,
        () => false,
      );
  };
  const { streams } = await jetstreamManager(connection);
  return { ...kit, streams, restart, log: await kit.openStream(connection, "prices") };
}

async function take(entries, count) {
  const taken = [];
  for await (const entry of entries) if (taken.push(entry) === count) break;
  return taken;
}

it("keeps every type, and a consumer resumes after its position", async () => {
  const { log, everything, price } = await streaming();
  const values = [everything, price, 3];
  const entries = [];
  for (const value of values) entries.push({ value, position: await log.append(value) });
  same(await take(log.follow(), 3), entries);
  const resumed = take(log.follow(entries[0].position), 3);
  entries.push({ value: 4, position: await log.append(4) });
  same(await resumed, entries.slice(1));
});

it("gives a follower each record once, though the server is killed", async () => {
  const { log, restart } = await streaming();
  const entries = log.follow();
  await log.append(1);
  expect((await entries.next()).value).toEqual({ value: 1, position: 1 });
  await restart();
  await log.append(2);
  expect(await take(entries, 1)).toEqual([{ value: 2, position: 2 }]);
});

it("stores a record once if its append is repeated with the same id", async () => {
  const { log } = await streaming();
  expect([await log.append(1, "a"), await log.append(1, "a"), await log.append(2, "b")]).toEqual([1, 1, 2]);
});

it.each([
  ["has been purged past it", ({ streams }) => streams.purge("prices"), 1],
  ["has lost a record after it", ({ streams }) => streams.deleteMessage("prices", 2), 1],
  ["has not come so far", () => {}, 9],
])("refuses a position if the stream %s", async (_name, change, after) => {
  const kit = await streaming();
  for (const value of [1, 2, 3]) await kit.log.append(value);
  await change(kit);
  await expect(take(kit.log.follow(after), 1)).rejects.toMatchObject({ code: "STALE" });
});

it("refuses a value that would not arrive as it was sent", async () => {
  const { log } = await streaming();
  await expect(log.append(new Stranger())).rejects.toMatchObject({ code: "UNSUPPORTED" });
});
