import { PassThrough } from "node:stream";
import * as cbor from "@freezethaw/cbor";
import * as ipc from "@freezethaw/ipc";
import * as json from "@freezethaw/json";
import * as builder from "@freezethaw/json/builder";
import * as msgpack from "@freezethaw/msgpack";
import * as types from "@freezethaw/types-serialiser";
import { expect, it, vi } from "vitest";
import { failure, same, toHex } from "../support/checks.ts";
import { Point } from "../support/classes.ts";

vi.resetModules();
const other = { ...(await import("@freezethaw/types-serialiser")), ...(await import("@freezethaw/cbor")) };

it("recognises the instances of a second copy", () => {
  expect(other.TRUE).not.toBe(types.TRUE);
  expect([types.isTrue(other.TRUE), types.isFalse(other.FALSE), types.isError(other.ERROR)]).toEqual([
    true,
    true,
    true,
  ]);
  expect(types.asBool(other.FALSE)).toBe(types.FALSE);
  expect(new other.Frozen("A")).toBeInstanceOf(types.Frozen);
  expect(other.tag(1, 2)).toBeInstanceOf(cbor.Tagged);
  expect(new other.Simple(1)).toBeInstanceOf(cbor.Simple);
  expect(new other.Cbor()).toBeInstanceOf(cbor.Cbor);
  expect(failure(() => other.encode(Symbol()))).toBeInstanceOf(types.CodecError);
});

it("recognises its other codecs, and its extensions", async () => {
  const { Json } = await import("@freezethaw/json");
  const { Extension, Msgpack } = await import("@freezethaw/msgpack");
  expect([Json === json.Json, Msgpack === msgpack.Msgpack]).toEqual([false, false]);
  expect(new Json()).toBeInstanceOf(json.Json);
  expect(new Msgpack()).toBeInstanceOf(msgpack.Msgpack);
  const extension = new Extension(5, Uint8Array.of(1));
  expect(extension).toBeInstanceOf(msgpack.Extension);
  expect(toHex(msgpack.encode(extension))).toBe("d40501");
});

it("sets options on its remotes, and on no other proxy", async () => {
  const { rpc, withOptions } = await import("@freezethaw/ipc");
  expect(withOptions).not.toBe(ipc.withOptions);
  const { port1, port2 } = new MessageChannel();
  const [near, far] = [new ipc.Channel(port1), new ipc.Channel(port2)];
  rpc(far, { meta() {} }, { serving: (call) => call.meta });
  const remote = withOptions(ipc.withOptions(rpc(near), { meta: { a: 1 } }), { meta: { b: 2 } });
  expect(await remote.meta()).toEqual({ a: 1, b: 2 });
  await Promise.all([near.close(), far.close()]);
  for (const stranger of [undefined, {}, new Proxy({}, { get: () => () => 1 })]) {
    expect(failure(() => withOptions(stranger, {})).code).toBe("OPTION");
  }
});

it("recognises its channels and builders", async () => {
  const { Channel } = await import("@freezethaw/ipc");
  const { JsonBuilder } = await import("@freezethaw/json/builder");
  expect([Channel === ipc.Channel, JsonBuilder === builder.JsonBuilder]).toEqual([false, false]);
  expect(new Channel(new PassThrough())).toBeInstanceOf(ipc.Channel);
  expect(new JsonBuilder({ output: new PassThrough() })).toBeInstanceOf(builder.JsonBuilder);
});

it("encodes them, and uses their registries", () => {
  const value = [
    other.TRUE,
    other.ERROR,
    other.tag(9, other.asFloat32(1)),
    new other.Simple(1),
    new other.Frozen("A", [1]),
  ];
  expect(cbor.diagnose(cbor.encode(value))).toBe('[true, undefined, 9(1.0_2), simple(1), 26(["A", 1])]');
  const classes = new other.Registry().register(Point, { name: "P" });
  same(cbor.decode(cbor.encode(new Point(1, 2), { classes }), { classes }), new Point(1, 2));
});

it("does not take a parent's instance for a subclass's", () => {
  class Special extends types.Frozen {}
  expect([new types.Frozen("A") instanceof Special, new Special("A") instanceof Special]).toEqual([false, true]);
});
