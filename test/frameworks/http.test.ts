import { encode, fromDiagnostic } from "@freezethaw/cbor";
import { serve } from "@hono/node-server";
import { describe, expect, it } from "vitest";
import { fromHex, nested, same } from "../support/checks.ts";
import { recipes, Stranger, urlOf } from "./recipes.ts";

const CBOR = "application/cbor";
const JSON_TYPE = "application/json";

async function listening(app) {
  await app.listen({ host: "127.0.0.1", port: 0 });
  return urlOf(app.server);
}

/** Each serves `answer(body)` at POST /, with the status 201 and `Vary: Origin`. */
const SERVERS = {
  fastify({ app }, answer) {
    app.post("/", async (request, reply) => {
      reply.code(201).header("vary", "Origin");
      return answer(request.body);
    });
    app.post("/quiet", async (_request, reply) => reply.code(204).send());
    return listening(app);
  },
  hono({ app, read, send }, answer) {
    app.post("/", async (c) => {
      c.status(201);
      c.header("Vary", "Origin");
      return send(c, answer(await read(c)));
    });
    app.post("/quiet", (c) => c.body(null, 204));
    // Hono's own handler prints each unexpected error.
    app.onError((error, c) => error.getResponse?.() ?? c.text(error.message, 500));
    return urlOf(serve({ fetch: app.fetch, hostname: "127.0.0.1", port: 0 }));
  },
};

async function served(name, answer = (body) => body) {
  const kit = recipes(name, "post");
  const bodies = [];
  const url = await SERVERS[name](kit, (body) => {
    bodies.push(body);
    return answer(body);
  });
  const request = (body, headers) =>
    fetch(url, { method: "POST", body, duplex: "half", headers: { "content-type": CBOR, ...headers } });
  return { ...kit, url, bodies, request };
}

const typeOf = (response) => response.headers.get("content-type").split(";")[0];

/** A few bytes for each level, each of which doubles the expanded size. */
function doubling(levels) {
  return encode(
    nested(levels, (inner) => [inner, inner], ["x".repeat(100)]),
    { allowSharing: true },
  );
}

describe.each(Object.keys(SERVERS))("%s", (name) => {
  it("carries every type both ways", async () => {
    const { post, url, bodies, everything } = await served(name);
    same(await post(url, everything), everything);
    same(bodies, [everything]);
  });

  it("carries an instance, null or a number as the whole body", async () => {
    const { post, url, price } = await served(name);
    for (const value of [price, null, 0, false, 2n ** 64n - 1n, new Map([[1, 2]]), []]) {
      same(await post(url, value), value);
    }
  });

  it("gives the client empty text for a 204", async () => {
    const { post, url } = await served(name);
    expect(await post(`${url}/quiet`, 1)).toBe("");
  });

  it("gives a route bytes that share no memory with other requests", async () => {
    const { post, url, bodies } = await served(name);
    const values = Array.from({ length: 20 }, (_, i) => ({ bytes: new Uint8Array(100).fill(i) }));
    same(await Promise.all(values.map((value) => post(url, value))), values);
    expect(bodies.map(({ bytes }) => bytes.buffer.byteLength)).toEqual(values.map(() => 100));
  });

  it.each([
    ["", JSON_TYPE],
    ["*/*", JSON_TYPE],
    ["application/*", JSON_TYPE],
    ["text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8", JSON_TYPE],
    ["text/html", JSON_TYPE],
    [";;,=q", JSON_TYPE],
    ["application/cbor-seq", JSON_TYPE],
    ["application/cbor;q=0", JSON_TYPE],
    ["application/cbor;q=0, */*", JSON_TYPE],
    ["application/cbor;q=0.5, application/json", JSON_TYPE],
    ["application/json, application/cbor", JSON_TYPE],
    ["application/cbor", CBOR],
    ["Application/CBOR", CBOR],
    ["application/cbor, application/json", CBOR],
    ["*/*, application/cbor", CBOR],
    ["application/json;q=0.5, application/cbor ; q=0.8", CBOR],
    ["application/json;q=0, application/*", CBOR],
    ["application/cbor;q=0.1, */*", name === "hono" ? CBOR : JSON_TYPE],
  ])("answers Accept: %s with %s, and keeps the route's status and Vary", async (accept, type) => {
    const response = await (await served(name)).request(encode({ a: 1 }), { accept });
    expect([response.status, typeOf(response), response.headers.get("vary")]).toEqual([201, type, "Origin, Accept"]);
    same(await response.bytes(), type === CBOR ? encode({ a: 1 }) : new TextEncoder().encode('{"a":1}'));
  });

  it("reads a body by its own type, whatever the answer's", async () => {
    const { request } = await served(name);
    const fromJson = await request('{"a":1}', { "content-type": "application/json; charset=utf-8", accept: CBOR });
    same(await fromJson.bytes(), encode({ a: 1 }));
    expect(await (await request(encode([1]), { "content-type": "Application/CBOR ; a=b" })).json()).toEqual([1]);
    expect((await request("{", { "content-type": JSON_TYPE })).status).toBe(400);
    expect((await request(encode(1), { "content-type": "application/cbor-seq" })).status).toBe(415);
  });

  it.each([
    ["nothing", new Uint8Array(0), "ends"],
    ["a torn item", fromHex("8201"), "ends"],
    ["two items", fromHex("0101"), "follow"],
    ["JSON", '{"a":1}', "CBOR"],
    ["faulty UTF-8", fromHex("61ff"), "UTF-8"],
    ["a repeated key", fromDiagnostic('{"a": 1, "a": 2}'), "repeats"],
    ["an unknown class", fromDiagnostic('26(["Stranger"])'), "Stranger"],
    ["fields that the schema refuses", fromDiagnostic('26(["Money", {"cents": "all"}])'), "schema"],
    ["a cycle", fromDiagnostic("28([29(0)])"), "allowCycles"],
    ["__proto__", fromDiagnostic('{"a": {"__proto__": {"isAdmin": true}}}'), "forbidPrototypeKeys"],
    ["constructor.prototype", fromDiagnostic('{"constructor": {"prototype": {}}}'), "forbidPrototypeKeys"],
    ["too many items", encode(new Array(60_000).fill(0)), "maxItems"],
    ["too many levels", encode(nested(65)), "maxDepth"],
    ["references that expand too far", doubling(14), "maxSize"],
  ])("answers a body of %s with 400, and goes on", async (_, body, words) => {
    const { request, bodies } = await served(name);
    const response = await request(body, { accept: CBOR });
    expect([response.status, await response.text()]).toEqual([400, expect.stringContaining(words)]);
    expect(bodies).toEqual([]);
    expect((await request(encode([]))).status).toBe(201);
  });

  it.each([
    ["with a length", (bytes) => bytes],
    ["in chunks", (bytes) => new Blob([bytes]).stream()],
  ])("reads maxSize bytes %s, and answers one more with 413", async (_, asBody) => {
    const { request, limits, bodies } = await served(name, () => ({}));
    const statusFor = async (size) => (await request(asBody(encode(new Uint8Array(size - 5))))).status;
    expect([await statusFor(limits.maxSize), await statusFor(limits.maxSize + 1)]).toEqual([201, 413]);
    expect(bodies).toHaveLength(1);
  });

  it("sends an answer that is larger than a request may be", async () => {
    const { post, url, limits } = await served(name, (size) => [new Uint8Array(size)]);
    expect((await post(url, 2 * limits.maxSize))[0].length).toBe(2 * limits.maxSize);
  });

  it("answers with 500, and not as CBOR, if a result cannot be encoded", async () => {
    const { request, post, url } = await served(name, () => ({ who: new Stranger() }));
    expect(typeOf(await request(encode(1), { accept: CBOR }))).not.toBe(CBOR);
    const { message, cause } = await post(url, 1).catch((error) => error);
    expect(message).toContain("500");
    expect(cause.message ?? cause).toContain("Cannot encode Stranger at who");
  });

  it("leaves JSON answers to the framework", async () => {
    const { request, cbor, price } = await served(name);
    const response = await request(cbor.encode([price, new Map([[1, 2]])]));
    expect(await response.json()).toStrictEqual([{ cents: 250, currency: "EUR" }, {}]);
    expect((await request(cbor.encode([1n]))).status).toBe(500);
  });
});

describe("fastify's own features", () => {
  const object = (properties) => ({ type: "object", properties, required: Object.keys(properties) });

  it("shows no field that a response schema leaves out", async () => {
    const { app, post } = recipes("fastify", "post");
    const schema = { response: { 200: object({ name: { type: "string" } }) } };
    app.post("/", { schema }, async () => ({ name: "Ada", passwordHash: "secret" }));
    expect(await post(await listening(app), 1)).toEqual({ name: "Ada" });
  });

  it("checks a CBOR body against a body schema", async () => {
    const { app, post, price } = recipes("fastify", "post");
    const body = object({ count: { type: "integer" }, price: { type: "object" } });
    app.post("/", { schema: { body } }, async (request) => request.body);
    const url = await listening(app);
    same(await post(url, { count: 2, price }), { count: 2, price });
    for (const count of ["many", 2n, Number.NaN, undefined]) {
      await expect(post(url, { count, price })).rejects.toMatchObject({
        cause: { statusCode: 400, message: expect.stringContaining("count") },
      });
    }
  });

  it("never fails with 500 when a body schema meets a type that JSON lacks", async () => {
    const { app, post, everything } = recipes("fastify", "post");
    const body = object({ item: { type: "object", properties: { a: { default: 1 } }, additionalProperties: false } });
    app.post("/", { schema: { body } }, async () => ({ statusCode: 200 }));
    const url = await listening(app);
    for (const item of Object.values(everything).flat()) {
      const { statusCode } = await post(url, { item }).catch(({ cause }) => cause);
      expect([200, 400], String(item)).toContain(statusCode);
    }
  });

  it("sends strings and bytes as they are, and errors as JSON", async () => {
    const { app, post } = recipes("fastify", "post");
    app.get("/text", async () => "hello");
    app.get("/bytes", async () => Uint8Array.of(1));
    app.get("/error", async () => Promise.reject(Object.assign(new Error("gone"), { statusCode: 410 })));
    const url = await listening(app);
    const answer = async (path) => {
      const response = await fetch(`${url}/${path}`, { headers: { accept: CBOR } });
      return [response.status, typeOf(response), await response.text()];
    };
    expect(await answer("text")).toEqual([200, "text/plain", "hello"]);
    expect(await answer("bytes")).toEqual([200, "application/octet-stream", "\x01"]);
    expect(await answer("error")).toEqual([410, JSON_TYPE, expect.stringContaining('"gone"')]);
    await expect(post(`${url}/absent`, 1)).rejects.toMatchObject({ cause: { error: "Not Found" } });
  });

  it("negotiates in a plugin's routes, for HEAD, and for what an error handler returns", async () => {
    const { app, cbor } = recipes("fastify");
    app.register(async (plugin) => {
      plugin.setErrorHandler(async (error) => ({ code: error.code }));
      plugin.get("/query", async (request) => request.query);
      plugin.get("/stranger", async () => new Stranger());
    });
    const url = await listening(app);
    const get = (path, method) => fetch(`${url}/${path}`, { method, headers: { accept: CBOR } });
    same(cbor.decode(await (await get("query?a=1")).bytes()), { a: "1" });
    same(cbor.decode(await (await get("stranger")).bytes()), { code: "UNSUPPORTED" });
    const { headers } = await get("query?a=1", "HEAD");
    expect(Object.fromEntries(headers)).toMatchObject({ "content-type": CBOR, "content-length": "5", vary: "Accept" });
  });
});
