import { once } from "node:events";
import { createServer } from "node:http";
import { encode, fromDiagnostic } from "@freezethaw/cbor";
import { createAdapter } from "@socket.io/redis-adapter";
import { Redis } from "ioredis";
import { Server } from "socket.io";
import { io } from "socket.io-client";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { failure, fromHex, limited, same } from "../support/checks.ts";
import { startedRedis } from "../support/processes.ts";
import { recipes, Stranger, urlOf } from "./recipes.ts";

const next = (socket, event) => new Promise((resolve) => socket.once(event, resolve));

/** A server that answers `echo`, and a function that gives both ends of a new connection to it. */
async function served({ parser, limits }, transport, options) {
  const http = createServer().listen(0, "127.0.0.1");
  const url = await urlOf(http);
  const server = new Server(http, { parser, maxHttpBufferSize: 2 * limits.maxSize, ...options });
  onTestFinished(() => server.close());
  const open = (namespace, auth) => {
    const client = io(url + namespace, { parser, auth, transports: [transport], forceNew: true, reconnection: false });
    onTestFinished(() => client.close());
    return client;
  };
  const connect = async (namespace = "/", auth = undefined) => {
    const accepted = once(server.of(namespace), "connection");
    const client = open(namespace, auth);
    const [[socket]] = await Promise.all([accepted, next(client, "connect")]);
    socket.on("echo", (value, answer) => answer(value));
    client.on("echo", (value, answer) => answer(value));
    return { client, socket };
  };
  return { server, open, connect };
}

describe.each(["websocket", "polling"])("over %s", (transport) => {
  it("carries every type in events and acknowledgements, both ways", async () => {
    const kit = recipes("parser");
    const { client, socket } = await (await served(kit, transport)).connect();
    for (const value of [kit.everything, kit.price, undefined, { _placeholder: true, num: 0 }]) {
      same(await client.emitWithAck("echo", value), value);
      same(await socket.emitWithAck("echo", value), value);
    }
  });

  it("carries instances in auth, and in a broadcast to a namespace's room", async () => {
    const kit = recipes("parser");
    const { server, connect } = await served(kit, transport);
    const ends = [await connect("/shop", { limit: kit.price }), await connect("/shop")];
    same(ends[0].socket.handshake.auth, { limit: kit.price });
    for (const { socket } of ends) socket.join("room");
    server.of("/shop").to("room").emit("price", kit.price);
    same(await Promise.all(ends.map(({ client }) => next(client, "price"))), [kit.price, kit.price]);
  });

  it("carries the data of a refusal to connect", async () => {
    const kit = recipes("parser");
    const { server, open } = await served(kit, transport);
    server.use((_socket, refuse) => refuse(Object.assign(new Error("pay first"), { data: kit.price })));
    const error = await next(open("/"), "connect_error");
    same([error.message, error.data], ["pay first", kit.price]);
  });

  it("carries a message just within the limit, and throws at emit for one that cannot go", async () => {
    const kit = recipes("parser");
    const { client, socket } = await (await served(kit, transport)).connect();
    for (const end of [client, socket]) {
      expect(failure(() => end.emit("big", new Uint8Array(kit.limits.maxSize)))).toMatchObject(limited("maxSize"));
      expect(failure(() => end.emit("odd", new Stranger())).code).toBe("UNSUPPORTED");
    }
    const size = kit.limits.maxSize - 100;
    expect((await client.emitWithAck("echo", new Uint8Array(size))).length).toBe(size);
  });

  it("closes just the connection that sends a faulty packet", async () => {
    const kit = recipes("parser");
    const { connect } = await served(kit, transport);
    const bystander = await connect();
    const event = (data) => fromDiagnostic(`{"type": 2, "nsp": "/", "data": ${data}}`);
    const packets = [
      '2["echo",1]',
      fromHex("8201"),
      encode(null),
      encode({ type: 9, nsp: "/" }),
      encode({ type: 2, nsp: 1, data: ["echo"] }),
      encode({ type: 2, nsp: "/", id: {}, data: ["echo"] }),
      encode({ type: 3, nsp: "/", id: 0, data: 1 }),
      event("1"),
      event('[{"toString": 1}]'),
      event('["disconnect"]'),
      event('["echo", 26(["Stranger"])]'),
      event('["echo", {"__proto__": {}}]'),
      event(`["echo"${", 0".repeat(40_000)}]`),
      encode({ type: 2, nsp: "/", data: ["echo", new Uint8Array(kit.limits.maxSize)] }),
    ];
    for (const packet of packets) {
      const { client, socket } = await connect();
      const heard = vi.fn();
      socket.onAny(heard).on("error", () => {});
      client.io.engine.write(packet);
      await next(client, "disconnect");
      expect(heard).not.toHaveBeenCalled();
    }
    expect(await bystander.client.emitWithAck("echo", 1)).toBe(1);
  });
});

describe("two servers on Redis", () => {
  async function cluster(kit, adapterFor) {
    const port = await startedRedis();
    const member = async () => {
      const clients = [new Redis(port, "127.0.0.1"), new Redis(port, "127.0.0.1")];
      onTestFinished(() => Promise.all(clients.map((client) => client.quit())));
      const started = await served(kit, "websocket", { adapter: adapterFor(...clients) });
      // Its answer comes after those to the adapter's subscriptions.
      await clients[1].ping();
      return started;
    };
    const [near, far] = [await member(), await member()];
    return { near: near.server, far: far.server, ...(await far.connect()) };
  }

  it("carry every type in a broadcast, and in its acknowledgements", async () => {
    const kit = recipes("parser", "adapter");
    const { near, client } = await cluster(kit, kit.adapterFor);
    near.emit("news", kit.everything);
    same(await next(client, "news"), kit.everything);
    same(await near.timeout(20_000).emitWithAck("echo", kit.everything), [kit.everything]);
  });

  it("lose a class in serverSideEmit, unless it is sent as a string", async () => {
    const kit = recipes("parser", "adapter");
    const { near, far } = await cluster(kit, kit.adapterFor);
    near.serverSideEmit("news", kit.price, kit.json.stringify(kit.price));
    const [bare, text] = await once(far, "news");
    same([bare, kit.json.parse(text)], [{ ...kit.price }, kit.price]);
  });

  it("lose a class with the adapter's own parser", async () => {
    const kit = recipes("parser");
    const { near, client } = await cluster(kit, createAdapter);
    near.emit("news", kit.price);
    same(await next(client, "news"), { ...kit.price });
  });
});
