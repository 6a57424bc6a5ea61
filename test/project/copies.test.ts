import { PassThrough } from "node:stream";
import * as cbor from "@freezethaw/cbor";
import * as ipc from "@freezethaw/ipc";
import * as builder from "@freezethaw/json/builder";
import * as types from "@freezethaw/types-serialiser";
import { expect, it, vi } from "vitest";
import { failure, same } from "../support/checks.ts";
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
  expect(new other.Cbor()).toBeInstanceOf(cbor.Cbor);
  expect(failure(() => other.encode(Symbol()))).toBeInstanceOf(types.CodecError);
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
