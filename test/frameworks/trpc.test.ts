import {
  createTRPCClient,
  createWSClient,
  httpBatchLink,
  httpBatchStreamLink,
  httpLink,
  httpSubscriptionLink,
  wsLink,
} from "@trpc/client";
import { initTRPC, TRPCError, tracked } from "@trpc/server";
import { createHTTPServer } from "@trpc/server/adapters/standalone";
import { applyWSSHandler } from "@trpc/server/adapters/ws";
import { EventSource } from "eventsource";
import { describe, expect, it, onTestFinished } from "vitest";
import { WebSocket, WebSocketServer } from "ws";
import { collect, nested, same } from "../support/checks.ts";
import { recipes, Stranger, urlOf } from "./recipes.ts";

const LINKS = {
  httpLink,
  httpBatchLink,
  httpBatchStreamLink,
  httpSubscriptionLink: (options) => httpSubscriptionLink({ ...options, EventSource }),
  wsLink({ url, transformer }) {
    const client = createWSClient({ url: url.replace("http", "ws"), WebSocket });
    onTestFinished(() => client.close());
    return wsLink({ client, transformer });
  },
};

async function served(link) {
  const kit = recipes("transformer");
  const { transformer, limits } = kit;
  const errorFormatter = ({ shape, error }) => ({ ...shape, data: { ...shape.data, owed: error.cause?.owed } });
  const t = initTRPC.create({ transformer, errorFormatter });
  const inputs = [];
  const procedure = t.procedure.input((input) => {
    inputs.push(input);
    return input;
  });
  const router = t.router({
    query: procedure.query(({ input }) => input),
    mutation: procedure.mutation(({ input }) => input),
    zeros: procedure.query(({ input }) => new Array(input).fill(0)),
    stranger: t.procedure.query(() => new Stranger()),
    refuse: procedure.mutation(({ input }) => {
      throw new TRPCError({ code: "PAYMENT_REQUIRED", cause: Object.assign(new Error("pay"), { owed: input }) });
    }),
    stream: procedure.mutation(async function* ({ input }) {
      yield* input;
    }),
    watch: procedure.subscription(async function* ({ input }) {
      yield* input;
      yield tracked("last", input);
    }),
  });
  const server = createHTTPServer({ router, maxBodySize: limits.maxSize }).listen(0, "127.0.0.1");
  applyWSSHandler({ router, wss: new WebSocketServer({ server }) });
  const url = await urlOf(server);
  return { ...kit, url, inputs, client: createTRPCClient({ links: [LINKS[link]({ url, transformer })] }) };
}

describe.each(["httpLink", "httpBatchLink", "httpBatchStreamLink", "wsLink"])("%s", (link) => {
  it("carries every type both ways", async () => {
    const { client, inputs, everything } = await served(link);
    same(await client.mutation.mutate(everything), everything);
    same(inputs, [everything]);
  });

  it("keeps apart queries that are made together, with or without input", async () => {
    const { client, price } = await served(link);
    const values = [price, undefined, null, "", "1", -0, 2n ** 64n, [Uint8Array.of(1)], new Date(5), "\ud800&%"];
    same(await Promise.all(values.map((value) => client.query.query(value))), values);
  });

  it("carries instances in an error's data", async () => {
    const { client, price } = await served(link);
    const error = await client.refuse.mutate(price).catch((error) => error);
    expect(error).toMatchObject({ name: "TRPCClientError", message: "pay", data: { code: "PAYMENT_REQUIRED" } });
    same(error.data.owed, price);
  });

  it("limits input, but not output", async () => {
    const { client, limits, inputs } = await served(link);
    const count = 2 * limits.maxItems;
    await expect(client.mutation.mutate(new Array(count).fill(0))).rejects.toThrow("maxItems");
    expect(inputs).toEqual([]);
    expect(await client.zeros.query(count)).toHaveLength(count);
  });

  it("rejects a call whose input or result cannot be encoded, and goes on", async () => {
    const { client } = await served(link);
    await expect(client.mutation.mutate(new Stranger())).rejects.toThrow("Cannot encode Stranger");
    await expect(client.stranger.query()).rejects.toThrow();
    expect(await client.query.query(1)).toBe(1);
  });
});

it("leaves bytes that are the whole input to httpLink's uploads", async () => {
  const { client, inputs } = await served("httpLink");
  await Promise.allSettled([client.mutation.mutate(Uint8Array.of(1))]);
  expect(inputs).toEqual([expect.any(ReadableStream)]);
});

it("fails a whole batch for one result that cannot be encoded", async () => {
  const { client } = await served("httpBatchLink");
  const outcomes = await Promise.allSettled([client.query.query(1), client.stranger.query()]);
  expect(outcomes.map(({ status }) => status)).toEqual(["rejected", "rejected"]);
});

it("streams a generator's values", async () => {
  const { client, price, everything } = await served("httpBatchStreamLink");
  const values = [price, everything, undefined];
  same(await collect(await client.stream.mutate(values)), values);
});

it.each(["httpSubscriptionLink", "wsLink"])("delivers a subscription's values over %s", async (link) => {
  const { client, price } = await served(link);
  const values = [price, "two\n\nlines", new Set([1n])];
  const received = [];
  await new Promise((onComplete, onError) => {
    client.watch.subscribe(values, { onData: (value) => received.push(value), onComplete, onError });
  });
  same(received, [...values, { id: "last", data: values }]);
});

it.each([
  ["faulty text", "[1,", "BAD_REQUEST"],
  ["input from a client with no transformer", { a: 1 }, "BAD_REQUEST"],
  ["an unknown class", '["XU1peReLzT4ggEllLanBYq4G9VzliwKF","Stranger"]', "BAD_REQUEST"],
  ["fields that the schema refuses", '["XU1peReLzT4ggEllLanBYq4G9VzliwKF","Money",{}]', "BAD_REQUEST"],
  ["too many levels", JSON.stringify(nested(65)), "BAD_REQUEST"],
  ["too many bytes", JSON.stringify("x".repeat(1_000_000)), "PAYLOAD_TOO_LARGE"],
])("refuses %s", async (_, input, code) => {
  const { url, json, inputs } = await served("httpLink");
  const headers = { "content-type": "application/json" };
  const response = await fetch(`${url}/mutation`, { method: "POST", headers, body: JSON.stringify(input) });
  expect(json.parse((await response.json()).error).data).toMatchObject({ code, httpStatus: response.status });
  expect(inputs).toEqual([]);
});
