import { EventEmitter, once } from "node:events";
import { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, it, onTestFinished } from "vitest";
import { RELEASES } from "../../scripts/support/releases.ts";
import { collect, same, sameGraph } from "../support/checks.ts";
import { Link, Point } from "../support/classes.ts";
import { PRESERVED, storedGraph } from "../support/preserved.ts";
import { built, ROOT } from "../support/processes.ts";

// Services are upgraded one at a time, so each release talks to today's code in both roles.

class HttpError extends Error {
  status = 404;
}

function peerAt(checkout) {
  const { Registry } = built("types-serialiser", checkout);
  const classes = new Registry().register(Point).register(Link, { fields: true }).register(HttpError, { fields: true });
  return { ...built("ipc", checkout), options: { classes } };
}

describe.each(RELEASES)("with $version", ({ version, checkout }) => {
  describe.each([
    ["as the client", checkout, ROOT],
    ["as the server", ROOT, checkout],
  ])("%s", (_role, clientRoot, serverRoot) => {
    const [client, server] = [clientRoot, serverRoot].map(peerAt);

    async function connected(handler) {
      const listening = await server.listen({ port: 0 }, handler, server.options);
      const channel = await client.connect(listening.address, client.options);
      onTestFinished(async () => {
        channel.destroy();
        await listening.close();
      });
      return channel;
    }

    async function served(functions) {
      const channel = await connected((theirs) => {
        const back = server.rpc(theirs, { ...functions, callBack: (value) => back.double(value) });
      });
      return client.rpc(channel, { double: (value) => 2 * value });
    }

    it("a channel carries every type, and closes in order", async () => {
      const channel = await connected(async (theirs) => {
        for await (const value of theirs) await theirs.send(value);
      });
      for (const value of [PRESERVED, storedGraph()]) await channel.send(value);
      const [[types, graph]] = await Promise.all([collect(channel), channel.close()]);
      same(types, PRESERVED);
      sameGraph(graph, storedGraph());
    });

    if (version !== "0.1.0") {
      it("a burst of callbacks arrives whole and in order", async () => {
        const remote = await served({
          burst(report) {
            for (let i = 0; i < 40_000; i++) report(i);
          },
        });
        let next = 0;
        await remote.burst((i) => void (i === next && next++));
        expect(next).toBe(40_000);
      });
    }

    it("calls carry every type, overlap, and go both ways", async () => {
      const remote = await served({ echo: (value) => value });
      same(await Promise.all(Object.values(PRESERVED).map((value) => remote.echo(value))), Object.values(PRESERVED));
      sameGraph(await remote.echo(storedGraph()), storedGraph());
      expect(await remote.callBack(21)).toBe(42);
    });

    it("errors arrive with their classes and codes", async () => {
      const error = new HttpError("gone", { cause: new RangeError("far") });
      const remote = await served({ fail: () => Promise.reject(error), unwritable: () => Symbol() });
      same(await remote.fail().catch((thrown) => thrown), error);
      await expect(remote.missing()).rejects.toMatchObject({ name: "IpcError", code: "NOT_FOUND" });
      await expect(remote.unwritable()).rejects.toMatchObject({ name: "CodecError", code: "UNSUPPORTED" });
    });

    if (version === "0.1.0") {
      it("a call that needs a stream or a signal fails alone", async () => {
        const remote = await served({ echo: (value) => value, async *rows() {} });
        await expect(remote.rows()).rejects.toMatchObject({ code: "UNSUPPORTED" });
        await expect(remote.echo({ signal: new AbortController().signal })).rejects.toMatchObject({
          code: "UNSUPPORTED",
        });
        expect(await remote.echo(1)).toBe(1);
      });
    } else {
      it("streams go both ways, and end with their errors", async () => {
        const remote = await served({
          async *doubled(rows) {
            for await (const row of rows) yield 2 * row;
          },
          async *broken() {
            yield 1;
            throw new HttpError("gone");
          },
        });
        const numbers = [...new Array(5000).keys()];
        expect(await collect(await remote.doubled(Readable.from(numbers)))).toEqual(numbers.map((n) => 2 * n));
        await expect(collect(await remote.broken())).rejects.toBeInstanceOf(HttpError);
      });

      it("callbacks are called, and a signal reaches the function", async () => {
        const [controller, reasons] = [new AbortController(), new EventEmitter()];
        const remote = await served({
          apply: (callback, value) => callback(value),
          wait({ signal, started }) {
            signal.addEventListener("abort", () => reasons.emit("reason", signal.reason));
            return Promise.all([once(signal, "abort"), started()]);
          },
        });
        same(await remote.apply((x) => new Point(x, 2), 1), new Point(1, 2));
        const aborted = once(reasons, "reason");
        const started = () => controller.abort(new RangeError("enough"));
        await expect(remote.wait({ signal: controller.signal, started })).rejects.toThrow("enough");
        expect(await aborted).toMatchObject([{ name: "RangeError", message: "enough" }]);
      });
    }

    it("a burst goes through", async () => {
      const remote = await served({ echo: (value) => value });
      const numbers = [...new Array(1000).keys()];
      expect(await Promise.all(numbers.map((n) => remote.echo(n)))).toEqual(numbers);
    });

    it("an abort's reason arrives as an error, wherever it stands", async () => {
      const { reason } = AbortSignal.abort();
      const remote = await served({ fail: () => Promise.reject(reason), echo: (value) => value });
      for (const arrived of [await remote.fail().catch((thrown) => thrown), (await remote.echo({ reason })).reason]) {
        expect(arrived).toBeInstanceOf(Error);
        expect([arrived.name, arrived.message]).toEqual([reason.name, reason.message]);
      }
    });
  });

  it("a released server takes heartbeats, meta and cancelled calls, and its unknown errors arrive", async () => {
    const [then, now] = [checkout, ROOT].map(peerAt);
    const functions = { slow: () => sleep(400, "late"), fail: () => Promise.reject(new HttpError("gone")) };
    const server = await then.listen({ port: 0 }, (channel) => then.rpc(channel, functions), then.options);
    const service = now.dial(server.address, { heartbeat: 100 });
    onTestFinished(() => service.close().then(server.close));
    await expect(now.withOptions(service.remote, { timeout: 50 }).slow()).rejects.toMatchObject({ code: "TIMEOUT" });
    expect(await now.withOptions(service.remote, { meta: { a: 1 } }).slow()).toBe("late");
    await expect(service.remote.fail()).rejects.toMatchObject({ name: "HttpError", message: "gone", status: 404 });
  });
});
