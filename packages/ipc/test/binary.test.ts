import { PassThrough, Readable } from "node:stream";
import { Cbor, decodeSequence, encode, tag } from "@freezethaw/cbor";
import { Channel, rpc, withOptions } from "@freezethaw/ipc";
import { Frozen } from "@freezethaw/types-serialiser";
import { describe, expect, it } from "vitest";
import { collect, limited } from "../../../test/support/checks.ts";
import { Point } from "../../../test/support/classes.ts";
import { SLOW } from "../../../test/support/slow.ts";
import { rejection } from "./behaviour.ts";
import { PAIRS } from "./transports.ts";

// Large binary values take shortcuts, which nobody must be able to notice.

const SIZE = 1 << 20;
const bytesOf = (view) => Buffer.from(view.buffer, view.byteOffset, view.byteLength);

function patterned(Type, size = SIZE) {
  return new Type(new Uint32Array(size / 4).map((_, i) => Math.imul(i + size, 0x0100_0193) & 0x3fff_ffff).buffer);
}

/** Checks that `received` equals `sent`, and has a buffer that holds nothing else. */
function expectCopy(received, sent, Type = sent.constructor) {
  expect(received.constructor).toBe(Type);
  expect([received.buffer.byteLength, bytesOf(received).equals(bytesOf(sent))]).toEqual([sent.byteLength, true]);
}

async function carried(pair, values, ours, theirs) {
  const [a, b] = await pair(ours, theirs);
  for (const value of values) a.send(value);
  return (await Promise.all([collect(b), a.close()]))[0];
}

describe.each(Object.entries(PAIRS))("over %s", (_name, pair) => {
  it("sends an array as it was at the time, and leaves it with the sender", async () => {
    const [a, b] = await pair();
    const array = patterned(Float32Array);
    for (const value of [array, "between", { part: array.subarray(1) }]) a.send(value);
    array.fill(0);
    const [[whole, between, { part }]] = await Promise.all([collect(b), a.close()]);
    expectCopy(whole, patterned(Float32Array));
    expectCopy(part, patterned(Float32Array).subarray(1));
    expect([between, array.byteLength]).toEqual(["between", SIZE]);
  });

  it("does the same for a call that has to wait", async () => {
    const [a, b] = await pair();
    rpc(b, { same: (value) => value });
    const array = patterned(Uint8Array);
    const call = withOptions(rpc(a), { signal: new AbortController().signal }).same(array);
    array.fill(0);
    expectCopy(await call, patterned(Uint8Array));
    a.destroy();
  });
});

it("neither detaches nor keeps the buffer of a codec that reuses it", async () => {
  const buffer = new Uint8Array(SIZE + 5);
  class Reusing extends Cbor {
    encode(value) {
      return buffer.subarray(0, this.encodeInto(value, buffer));
    }
  }
  const values = [patterned(Uint8Array), patterned(Uint8Array).reverse()];
  const received = await carried(PAIRS["a MessagePort"], values, { codec: new Reusing() }, {});
  for (const [i, value] of values.entries()) expectCopy(received[i], value);
});

describe("over a port", () => {
  const pair = PAIRS["a MessagePort"];

  /** What a channel posts for these values. */
  async function posted(values, options) {
    const messages = [];
    const channel = new Channel({ postMessage: (message) => messages.push(message), addEventListener() {} }, options);
    const sends = values.map((value) => channel.send(value).catch(() => {}));
    channel.destroy();
    await Promise.all(sends);
    return messages.filter((message) => message !== null);
  }

  /** A channel that receives these messages, and then loses its port. */
  function receiving(messages, options) {
    const { port1, port2 } = new MessageChannel();
    for (const message of messages) port2.postMessage(message);
    port2.close();
    return new Channel(port1, options);
  }

  it.each([{}, { canonical: true }, { packStrings: true }, { packRecords: true }])(
    "writes the bytes that encode does, with %o",
    async (options) => {
      const [bytes, shared] = [patterned(Uint8Array), {}];
      const value = [
        shared,
        { z: bytes, a: patterned(Float64Array) },
        bytes,
        shared,
        new Map([
          [bytes.slice(1), 1],
          [bytes.slice(1).reverse(), 2],
        ]),
      ];
      const chunks = (await posted([value], options)).filter((message) => message instanceof ArrayBuffer);
      const expected = encode(value, { preserveTypes: true, allowSharing: !options.canonical, ...options });
      expect(Buffer.concat(chunks.map((chunk) => new Uint8Array(chunk))).equals(expected)).toBe(true);
    },
  );

  it.each([Uint8Array, Float32Array])("makes the buffer that has arrived that of the %o", async (Type) => {
    const messages = await posted([{ array: patterned(Type) }]);
    const listeners = {};
    const channel = new Channel({
      postMessage() {},
      addEventListener: (type, listener) => Object.assign(listeners, { [type]: listener }),
    });
    for (const data of [...messages, null]) listeners.message({ data });
    const [{ array }] = await collect(channel);
    expect(messages.includes(array.buffer)).toBe(true);
  });

  it("carries each kind of binary value, in instances too, and keeps what is shared", async () => {
    const arrays = [Uint8Array, Uint8ClampedArray, Int16Array, Float64Array, BigUint64Array].map((Type) =>
      patterned(Type),
    );
    const [bytes] = arrays;
    const big = (1n << BigInt(8 * SIZE)) - 3n;
    const value = { arrays, point: new Point(bytes, bytes.slice().buffer), view: new DataView(bytes.buffer), big };
    const [received] = await carried(pair, [value], { classes: [Point] });
    for (const [i, array] of arrays.entries()) expectCopy(received.arrays[i], array);
    expectCopy(new Uint8Array(received.point.y), bytes);
    expectCopy(received.view, value.view);
    expect([received.point.x === received.arrays[0], received.big === big]).toEqual([true, true]);
  });

  it.each([
    [{ byteStrings: "buffer" }, Buffer],
    [{ requireCanonical: true }, Uint8Array],
    [{ codec: new Cbor() }, Uint8Array],
  ])("gives bytes to a reader with other options (%#)", async (theirs, Type) => {
    const [[received]] = await carried(pair, [[patterned(Uint8Array), 1]], {}, theirs);
    expectCopy(received, patterned(Uint8Array), Type);
  });

  it("copies an array when it is met, and lets a hook send meanwhile", async () => {
    const [a, b] = await pair();
    const array = patterned(Uint8Array);
    const hook = { TO_CBOR: () => void a.send(array.reverse()) };
    a.send([array, Object.create(hook)]);
    const [[inner, [outer]]] = await Promise.all([collect(b), a.close()]);
    expectCopy(outer, patterned(Uint8Array));
    expectCopy(inner, array);
  });

  it("holds a message to maxSize exactly, on either side", async () => {
    const value = [patterned(Uint8Array), patterned(Uint8Array), 1];
    const maxSize = encode(value).length;
    expect(await carried(pair, [value, value], { maxSize })).toHaveLength(2);
    const [tight] = await pair({ maxSize: maxSize - 1 });
    expect(await rejection(tight.send(value))).toMatchObject(limited("maxSize"));
    tight.destroy();
    expect(await rejection(collect(receiving(await posted([value]), { maxSize: maxSize - 1 })))).toMatchObject(
      limited("maxSize"),
    );
  });

  it("fails one call whose error cannot be decoded, with that error's real bytes", async () => {
    const [a, b] = await pair();
    const fields = { body: patterned(Uint8Array), other: new Frozen("Stranger") };
    rpc(b, { fail: () => Promise.reject(Object.assign(new Error("Refused"), fields)), same: (value) => value });
    const remote = rpc(a);
    expectCopy((await rejection(remote.fail())).body, fields.body);
    expectCopy(await remote.same(fields.body), fields.body);
    a.destroy();
  });

  it("reports a message that is cut after any of its parts", async () => {
    const messages = await posted([[patterned(Uint8Array), patterned(Uint8Array), 1]]);
    expect(messages).toHaveLength(7);
    for (let count = 2; count < messages.length; count++) {
      expect((await rejection(collect(receiving(messages.slice(0, count))))).code).toBe("TRUNCATED");
    }
  });

  it("refuses a mark on bytes that only look like a byte string's head", async () => {
    // The head lies inside a byte string of 17 bytes, which the placeholder would fill.
    const messages = [-0, Uint8Array.of(0x51, 0x5a, 0, 0, 0, 12).buffer, new ArrayBuffer(12)];
    expect((await rejection(collect(receiving(messages)))).code).toBe("PROTOCOL");
  });
});

describe("arriving in chunks", () => {
  const [bytes, other] = [patterned(Uint8Array, 1 << 18), patterned(Uint8Array, 300_000)];
  const lossless = { preserveTypes: true, allowSharing: true };
  const text = (input) => Buffer.from(encode(input, lossless)).toString("base64");

  function receiving(input, size, options) {
    const chunks = [];
    for (let at = 0; at < input.length; at += size) chunks.push(input.subarray(at, at + size));
    return new Channel({ readable: Readable.from(chunks), writable: new PassThrough() }, options);
  }

  it.each([
    ["several in one message", encode([{ bytes, floats: patterned(Float64Array) }, other, bytes, 1], lossless)],
    ["one that a string reference repeats", encode([bytes, bytes.slice(), other], { packStrings: true })],
    [
      "the chunks of an indefinite string",
      Buffer.concat([Buffer.of(0x5f), encode(bytes), encode(other), Buffer.of(0xff)]),
    ],
    ["an indefinite array", Buffer.concat([Buffer.of(0x9f), encode(bytes), encode(other), Buffer.of(0xff)])],
    ["keys, tags and bigints", encode([new Map([[bytes, tag(999, other)]]), 1n << BigInt(8 * SIZE)])],
    ["text that holds a head", encode(`Z\0\x04\0\0${"x".repeat((1 << 18) + 1)}`)],
  ])("gives what decode does for %s", SLOW, async (_name, message) => {
    const input = Buffer.concat([encode(1), message, message, encode(2)]);
    const expected = text([...decodeSequence(input, lossless)]);
    for (const size of [4099, 1 << 16, (1 << 18) + 5])
      expect(text(await collect(receiving(input, size))) === expected).toBe(true);
  });

  it("holds a message to maxSize exactly, whatever shares its last chunk", async () => {
    const message = encode([bytes, other, 1]);
    const input = Buffer.concat([message, message]);
    expect(await collect(receiving(input, 50_000, { maxSize: message.length }))).toHaveLength(2);
    const tight = receiving(input, 50_000, { maxSize: message.length - 1 });
    expect(await rejection(collect(tight))).toMatchObject(limited("maxSize"));
  });

  it("says where the input is cut", async () => {
    const input = Buffer.concat([encode(bytes), encode(other)]).subarray(0, 500_000);
    expect(await rejection(collect(receiving(input, 50_000)))).toMatchObject({ code: "TRUNCATED", offset: 500_000 });
  });
});
