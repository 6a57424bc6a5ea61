import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, it, onTestFinished } from "vitest";
import { RELEASES } from "../../scripts/support/releases.ts";
import { collect } from "../support/checks.ts";
import { built, newFolder, ROOT } from "../support/processes.ts";
import { Fleet, Load } from "../support/restarts.ts";

// Services are upgraded one at a time, so each release goes through a restart with today's code in both roles.

const now = built("ipc");

/** A client that connects again after each loss. Version 0.1 has no `dial`. */
function clientOf(ipc, address) {
  if (ipc.dial) {
    const service = ipc.dial(address);
    onTestFinished(() => service.close());
    return (id) => service.remote.work({ id });
  }
  let connection = null;
  const open = async () => {
    const channel = await ipc.connect(address);
    onTestFinished(() => channel.destroy());
    return ipc.rpc(channel);
  };
  return async (id) => {
    connection ??= open();
    const used = connection;
    try {
      return await (await used).work({ id });
    } catch (error) {
      if (connection === used) connection = null;
      throw error;
    }
  };
}

describe.each(RELEASES)("with $version", ({ version, checkout }) => {
  const then = built("ipc", checkout);

  it.each([
    ["as the client", then, [ROOT, ROOT, ROOT]],
    ["as the server, upgraded and rolled back", now, [checkout, checkout, ROOT, checkout]],
  ])("%s, calls go on after each restart, and none runs twice", async (_role, ipc, checkouts) => {
    const [fleet, address] = [new Fleet(), { path: join(newFolder(), "s") }];
    const load = new Load(new Array(20).fill(clientOf(ipc, address)));
    let server = null;
    for (const root of checkouts) {
      if (server) await fleet.stop(server);
      server = await fleet.start(address, { checkout: root });
      await load.untilServedBy(server, 100);
    }
    await load.end();
    const ran = new Set(fleet.ran);
    expect(ran.size).toBe(fleet.ran.length);
    const lost = ["CLOSED", "ENOENT", "ECONNREFUSED", "ECONNRESET"];
    const wrong = [...load.failed].filter(
      ([id, { code, cause, notRun }]) => !lost.includes(code) || cause?.code === "PROTOCOL" || (notRun && ran.has(id)),
    );
    expect([wrong, load.answered.filter((id) => !ran.has(id))]).toEqual([[], []]);
  });

  it("as the client, it gets the answers of a server that is closing, and its channel ends in order", async () => {
    const closing = () => sleep(50, "done", void server.close());
    const server = await now.listen({ port: 0 }, (channel) => now.rpc(channel, { closing }));
    const channel = await then.connect(server.address);
    const remote = then.rpc(channel);
    const [running, late] = await Promise.allSettled([remote.closing(), remote.closing()]);
    expect([running.value, late.reason.code, await channel.closed]).toEqual(["done", "CLOSED", undefined]);
  });

  it("as the client, it is not given the notRun of a call that the function has made", async () => {
    const gone = now.dial({ path: join(newFolder(), "s") });
    await gone.close();
    const server = await now.listen({ port: 0 }, (channel) => now.rpc(channel, { relay: () => gone.remote.ping() }));
    onTestFinished(() => server.close());
    const error = await then
      .rpc(await then.connect(server.address))
      .relay()
      .catch((thrown) => thrown);
    expect([error.code, "notRun" in error]).toEqual(["CLOSED", false]);
  });

  it("as the server, it goes on when a client that it has called closes", async () => {
    const closed = [];
    const server = await then.listen({ port: 0 }, (channel) => {
      const back = then.rpc(channel, { ask: () => back.name() });
      closed.push(channel.closed);
    });
    onTestFinished(() => server.close());
    const service = now.dial(server.address, { functions: { name: () => "client" } });
    await service.connect();
    expect([service.isConnected, await service.remote.ask()]).toEqual([true, "client"]);
    await service.close();
    expect(await Promise.all(closed)).toEqual([undefined]);
  });

  if (version !== "0.1.0") {
    it("as the client, it is told why its stream has ended", async () => {
      const [fleet, address] = [new Fleet(), { path: join(newFolder(), "s") }];
      const server = await fleet.start(address, { grace: 50 });
      const stream = await then.rpc(await then.connect(address)).count(1e9);
      const [error] = await Promise.all([collect(stream).catch((thrown) => thrown), fleet.stop(server)]);
      expect(error).toMatchObject({ code: "CLOSED", message: expect.stringContaining("grace") });
    });
  }
});
