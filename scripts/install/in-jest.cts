// A test file for Jest, which runs it and the package in a realm of their own. Node's modules stay in the outer realm.
import assert = require("node:assert/strict");
import fs = require("node:fs");
import v8 = require("node:v8");
import freezethaw = require("freezethaw");
import cbor = require("freezethaw/cbor");
import ipc = require("freezethaw/ipc");
import json = require("freezethaw/json");
import msgpack = require("freezethaw/msgpack");
import store = require("freezethaw/store");
import job = require("./job.cjs");

declare function test(name: string, body: () => unknown, timeout?: number): void;

const EXACT = { exact: true };

function values(): unknown[] {
  const collections = [{ a: [1, { b: null }] }, new Map([[1, new Set([2])]]), new Date(1000), /a/g];
  return [...collections, Float64Array.of(1.5), Uint16Array.of(1), Object(1n), "é".repeat(20_000)];
}

/** A copy that belongs to the outer realm, as whatever Node's modules return does. */
function foreign<T>(value: T): T {
  return v8.deserialize(v8.serialize(value));
}

test("the realms differ", () => assert.ok(!(foreign({}) instanceof Object)));

test("the main job", () => job((subpath) => require(`freezethaw/${subpath}`)), 60_000);

for (const [name, { decode, encode }] of Object.entries({ cbor, json, msgpack })) {
  test(`${name} gives values of this realm, from those of either`, () => {
    for (const given of [values(), foreign(values())]) assert.deepEqual(decode(encode(given, EXACT), EXACT), values());
    assert.deepEqual(decode(encode(foreign({ a: [1] }))), { a: [1] });
  });

  test(`${name} reads bytes from either realm`, () => {
    const bytes = encode([1]);
    assert.ok(bytes instanceof Uint8Array);
    const inputs = [Buffer.from(bytes), bytes.buffer, foreign(bytes.buffer), new DataView(bytes.buffer)];
    for (const input of inputs) assert.deepEqual(decode(input), [1]);
  });

  test(`${name} carries Node's own classes and errors`, async () => {
    const url = new URL("https://example.com/?a=1");
    assert.deepEqual(decode(encode([url, url.searchParams], EXACT), EXACT), [url, url.searchParams]);
    const missing = await fs.promises.readFile("missing").catch((error: unknown) => error);
    const back = decode(encode(missing, EXACT), EXACT);
    assert.ok(back instanceof Error);
    assert.equal(Reflect.get(back, "code"), "ENOENT");
  });

  test(`${name} takes options from the outer realm, and throws errors of this one`, () => {
    const isLimit = (error: unknown): boolean =>
      error instanceof Error && error instanceof freezethaw.CodecError && error.code === "LIMIT";
    assert.throws(() => encode([[1]], foreign({ maxDepth: 1 })), isLimit);
  });
}

test("the store reports a missing file and a damaged one", async () => {
  await assert.rejects(store.load("missing.cbor"), { code: "ENOENT" });
  fs.writeFileSync("damaged.cbor.gz", Uint8Array.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 3, 0xff, 0xff, 0xff));
  await assert.rejects(store.load("damaged.cbor.gz"), freezethaw.CodecError);
});

test("a call carries Node's errors, streams and signals", async () => {
  const functions = {
    read: (path: string): Promise<Buffer> => fs.promises.readFile(path),
    async size(chunks: AsyncIterable<Uint8Array>, { signal }: { signal: AbortSignal }): Promise<number> {
      let size = 0;
      for await (const { length } of chunks) size += signal.aborted ? 0 : length;
      return size;
    },
  };
  const { port1, port2 } = new MessageChannel();
  const [near, far] = [new ipc.Channel(port1), new ipc.Channel(port2)];
  ipc.rpc(far, functions);
  const remote = ipc.rpc<typeof functions>(near);
  try {
    await assert.rejects(
      remote.read("missing"),
      (error) => error instanceof Error && "code" in error && error.code === "ENOENT",
    );
    const { signal } = new AbortController();
    assert.equal(await remote.size(fs.createReadStream(__filename), foreignWith(signal)), fs.statSync(__filename).size);
  } finally {
    await near.close();
  }
});

function foreignWith(signal: AbortSignal): { signal: AbortSignal } {
  return Object.assign(foreign({}), { signal });
}
