import { PassThrough, Writable } from "node:stream";
import { setImmediate as turn } from "node:timers/promises";
import { decode, encode } from "@freezethaw/cbor";
import { Channel, rpc } from "@freezethaw/ipc";
import { Json } from "@freezethaw/json";
import { expect, it, onTestFinished } from "vitest";
import { collect } from "../../../test/support/checks.ts";
import { SLOW } from "../../../test/support/slow.ts";
import { rejection, until } from "./behaviour.ts";
import { linkOver, PAIRS } from "./transports.ts";

// Whatever a slow or faulty peer can make this side queue has a bound.

const never = () => new Promise(() => {});
/** An id of a megabyte makes each answer as large. */
const LONG_ID = `ft~${"x".repeat(1 << 20)}`;

/** A channel whose peer reads nothing. `feed` sends it messages until it stops reading, and says how many it took. */
function deafPeer(options) {
  const [readable, writable] = [new PassThrough(), new Writable({ write() {} })];
  const channel = new Channel({ readable, writable }, options);
  onTestFinished(() => channel.destroy());
  async function feed(count, message) {
    for (let i = 0; i < count; i++) {
      if (readable.write(encode(message(i)))) continue;
      await turn();
      if (readable.destroyed || readable.writableNeedDrain) return i;
    }
    await turn();
    return count;
  }
  return { channel, writable, feed };
}

it("sends nothing in answer to a stream that it has not asked for", async () => {
  const { channel, writable, feed } = deafPeer();
  rpc(channel);
  await feed(100, (i) => ({ t: "s", i: `ft~${i}`, live: "stream" }));
  expect(writable.writableLength).toBe(0);
});

it.each([
  ["calls that fail", () => ({ t: "q", i: LONG_ID, m: "absent", a: [] })],
  ["callbacks that have expired", () => ({ t: "q", i: LONG_ID, m: "", a: [], of: "ft~0", n: 1 })],
  ["calls that a closing side refuses", () => ({ t: "q", i: LONG_ID, m: "never", a: [] }), true],
])("stops reading from a peer that sends %s, and reads no answers", async (_name, message, closes) => {
  const { channel, writable, feed } = deafPeer({ grace: 60_000 });
  rpc(channel, { never }, { onError() {} });
  await feed(1, () => ({ t: "q", i: 0, m: "never", a: [] }));
  if (closes) channel.close().catch(() => {});
  expect(await feed(100, message)).toBeLessThan(10);
  expect(writable.writableLength).toBeLessThan(5 << 20);
});

it("cuts off a peer that reads no answers to its callbacks, though reading cannot pause", SLOW, async () => {
  const { channel, writable, feed } = deafPeer();
  const call = rejection(rpc(channel).use(() => new Uint8Array(1 << 20)));
  await turn();
  await feed(1, () => ({ t: "s", i: "ft~hello", r: { freezethaw: 1, maxCalls: 1 } }));
  await until(() => expect(writable.writableBuffer).toHaveLength(1));
  const of = decode(writable.writableBuffer[0].chunk).i;
  await feed(200, (i) => ({ t: "q", i, m: "", a: [], of, n: 1 }));
  expect(await call).toMatchObject({ code: "CLOSED", message: expect.stringContaining("unread") });
});

it("cuts off a caller that leaves 128 MiB of callbacks unread", SLOW, async () => {
  const { channel, writable, feed } = deafPeer();
  let most = 0;
  rpc(channel, {
    flood(report) {
      const block = new Uint8Array(1 << 20);
      for (let i = 0; i < 200; i++) report(block);
      most = writable.writableLength;
    },
  });
  await feed(1, () => ({ t: "q", i: "ft~0", m: "flood", a: [null], live: [["function", 0]] }));
  expect(await channel.closed).toMatchObject({ code: "PROTOCOL", message: expect.stringContaining("unread") });
  expect(most).toBeLessThan(132 << 20);
});

it("delivers every callback of a burst in order, and waits for the answers of only so many", SLOW, async () => {
  const { remote } = await linkOver(PAIRS.TCP)({
    async burst(report) {
      const outcomes = await Promise.allSettled(Array.from({ length: 50_000 }, (_, i) => report(i)));
      return [outcomes.findIndex(({ reason }) => reason), outcomes.at(-1).reason.code, await report(50_000)];
    },
  });
  let next = 0;
  expect(await remote.burst((i) => i === next && ++next)).toEqual([32_768, "BUSY", 50_001]);
});

it("cuts off a peer that piles up calls while its own answer is awaited", SLOW, async () => {
  const { channel, feed } = deafPeer();
  const call = rejection(rpc(channel, { never }, { maxCalls: 1 }).ask());
  expect(await feed(200_000, (i) => ({ t: "q", i, m: "never", a: [] }))).toBeLessThan(140_000);
  expect(await call).toMatchObject({ code: "CLOSED", message: expect.stringContaining("beyond maxCalls") });
});

it("runs only so many calls that a peer urges", SLOW, async () => {
  const { channel, feed } = deafPeer();
  let started = 0;
  rpc(channel, { never: () => never(started++) }, { maxCalls: 1 })
    .ask()
    .catch(() => {});
  await feed(40_000, (i) => ({ t: i % 2 ? "urge" : "q", i: `ft~${i >> 1}`, m: "never", a: [] }));
  expect(started).toBe(1 + 16_384);
});

it("gathers small messages while the peer is not reading, instead of queueing a write for each", async () => {
  const { channel, writable } = deafPeer();
  channel.send(new Uint8Array(1e5));
  for (let i = 0; i < 100; i++) await turn(void channel.send(i));
  expect(writable.writableBuffer).toHaveLength(0);
});

it.each([
  ["a port", { postMessage() {} }],
  ["a WebSocket", { send() {}, close() {}, readyState: 1 }],
])("cuts off a peer that does not pause, over %s", async (_name, methods) => {
  const listeners = {};
  const addEventListener = (type, listener) => Object.assign(listeners, { [type]: listener });
  const channel = new Channel({ ...methods, addEventListener }, { maxSize: 2 << 20 });
  const message = encode(new Uint8Array(1 << 20));
  for (let i = 0; i < 40; i++) listeners.message({ data: message.slice().buffer });
  expect(await channel.closed).toMatchObject({ code: "PROTOCOL", message: expect.stringContaining("not paused") });
});

it("keeps none of the white space between JSON messages", async () => {
  const lengths = [];
  class Measuring extends Json {
    decodePrefix(bytes) {
      lengths.push(bytes.length);
      return super.decodePrefix(bytes);
    }
  }
  const readable = ReadableStream.from(
    ["[1]\n", "\n".repeat(1000), " ".repeat(1000), "[2]\n"].map((text) => Buffer.from(text)),
  );
  const channel = new Channel({ readable, writable: new PassThrough() }, { codec: new Measuring() });
  expect([await collect(channel), lengths]).toEqual([
    [[1], [2]],
    [4, 4],
  ]);
});
