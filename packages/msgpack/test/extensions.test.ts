import { decode, Extension, encode, Msgpack } from "@freezethaw/msgpack";
import * as library from "@msgpack/msgpack";
import { describe, expect, it, vi } from "vitest";
import { failure, fromHex, same, toHex } from "../../../test/support/checks.ts";
import { Point } from "../../../test/support/classes.ts";

const { ExtData, ExtensionCodec } = library;

class Corner extends Point {}

const asBytes = { encode: ({ x, y }) => Uint8Array.of(x, y), decode: ([x, y]) => new Point(x, y) };
const fail = () => {
  throw new RangeError("no");
};

describe("extensions", () => {
  it("writes and reads a class ahead of its hooks, and leaves its subclasses to theirs", () => {
    const codec = new Msgpack({ extensions: { 9: { class: Point, ...asBytes } }, exact: false });
    expect(toHex(codec.encode([new Point(1, 2)]))).toBe("91d5090102");
    same(codec.decode(fromHex("91d5090102")), [new Point(1, 2)]);
    expect(codec.encode(new Corner(1, 2))[2]).toBe(26);
  });

  it("asks matchers about instances only, after the classes, and in the order of their types", () => {
    const matches = vi.fn(() => true);
    const extensions = { 3: { matches, ...asBytes }, [-5]: { matches, ...asBytes }, 9: { class: Point, ...asBytes } };
    const value = [new Corner(1, 2), new Point(3, 4), { a: [Object.create(null)] }];
    expect(toHex(encode(value, { extensions }))).toBe("93d5fb0102d509030481a1619180");
    expect(matches).toHaveBeenCalledTimes(1);
  });

  it("goes ahead of timestamps and frozen objects, and gives a reader a copy of the data", () => {
    const extensions = { [-1]: (data, type) => [type, data], 26: (data, type) => [type, data] };
    const values = decode(fromHex("93d4ff07c7031a010203d40109"), { extensions });
    decode(fromHex("c40affffffffffffffffffff"));
    same(values, [[-1, Uint8Array.of(7)], [26, Uint8Array.of(1, 2, 3)], new Extension(1, Uint8Array.of(9))]);
  });

  it.each([() => {}, async () => fail()])("has exact refuse a class's decode that is %s", (read) => {
    const extensions = { 9: { class: Point, ...asBytes, decode: read } };
    const error = failure(() => decode(fromHex("91d5090102"), { extensions, exact: true }));
    expect(error).toMatchObject({ code: "HOOK", path: [0], cause: expect.any(TypeError) });
  });

  it("lets a plain reader give undefined, even under exact", () => {
    expect(decode(fromHex("91d40000"), { extensions: { 0: () => {} }, exact: true })).toEqual([undefined]);
  });

  it("writes a built-in class its own way", () => {
    const entry = { class: Date, encode: (date) => Uint8Array.of(+date), decode: ([time]) => new Date(time) };
    expect(toHex(encode(new Date(7), { extensions: { 0: entry } }))).toBe("d40007");
  });

  it("reports a hook that throws or gives no bytes, with the place", () => {
    for (const entry of [{ class: Point, encode: fail }, { class: Point, encode: () => [1] }, { matches: fail }]) {
      const error = failure(() => encode({ a: new Point() }, { extensions: { 9: { ...asBytes, ...entry } } }));
      expect(error).toMatchObject({ code: "HOOK", path: ["a"], message: expect.stringContaining("extension 9") });
    }
    const error = failure(() => decode(fromHex("81a161d40901"), { extensions: { 9: fail } }));
    expect(error).toMatchObject({ code: "HOOK", offset: 3, path: ["a"], cause: expect.any(RangeError) });
  });

  it.each([
    [{ 128: fail }],
    [{ 1.5: fail }],
    [{ "01": fail }],
    [{ 1: { class: Point } }],
    [{ 1: { class: Object, ...asBytes } }],
    [{ 1: { class: Point, ...asBytes }, 2: { class: Point, ...asBytes } }],
  ])("refuses the table %o", (extensions) => expect(failure(() => new Msgpack({ extensions })).code).toBe("OPTION"));

  it.each([
    [26, new Set()],
    [-1, new Date(0)],
    [9, new Extension(9, Uint8Array.of(1, 2))],
  ])("has exact refuse what would be read as the class of type %i", (type, value) => {
    const extensions = { [type]: { class: Point, ...asBytes } };
    expect(failure(() => encode(value, { extensions, exact: true })).message).toContain(`${type}`);
    expect(encode(value, { extensions })).toEqual(encode(value));
  });
});

describe("extensionCodec", () => {
  function codecWith(type, write, read) {
    const extensionCodec = new ExtensionCodec();
    extensionCodec.register({ type, encode: write, decode: read });
    return extensionCodec;
  }

  it.each([
    ["an instance with hooks", new Point(1, 2), (value) => value instanceof Point],
    ["a built-in type", new Set([1]), (value) => value instanceof Set],
    ["a bigint", 5n, (value) => typeof value === "bigint"],
    ["a symbol", Symbol.iterator, (value) => typeof value === "symbol"],
    ["a plain object", { kind: "special" }, (value) => value.kind === "special"],
    ["an array", [7], (value) => value[0] === 7],
  ])("takes %s, as in the library", (_kind, value, takes) => {
    const extensionCodec = codecWith(
      4,
      (given) => (takes(given) ? Uint8Array.of(1) : null),
      () => value,
    );
    const all = { list: [value, new Date(1500), undefined] };
    const bytes = encode(all, { extensionCodec });
    expect(toHex(bytes)).toBe(toHex(library.encode(all, { extensionCodec })));
    same(decode(bytes, { extensionCodec }), library.decode(bytes, { extensionCodec }));
  });

  it("leaves alone what it has no entry for, and loses nothing of a Date", () => {
    class Moment extends Date {
      FREEZE = () => [1];
    }
    const options = { extensionCodec: new ExtensionCodec(), classes: [Point], exact: false };
    const far = new Extension(-1, fromHex("000000007fffffffffffffff"));
    const value = [new Point(new Point(1, 2), 3), new Date(Number.NaN), new Extension(3, Uint8Array.of(1)), far];
    same(decode(encode(value, options), options), value);
    expect(encode(new Moment(0), options)).toEqual(encode(new Moment(0), { exact: false }));
  });

  it("may replace timestamps and frozen objects, and comes after extensions", () => {
    for (const type of [-1, 26]) {
      const write = (value) => (value instanceof Date ? Uint8Array.of(+value) : null);
      const extensionCodec = {
        tryToEncode: (value) => new ExtData(type, write(value)),
        decode: ([time]) => new Date(time),
      };
      const bytes = encode(new Date(7), { extensionCodec });
      expect([...bytes]).toEqual([0xd4, type & 0xff, 7]);
      same(decode(bytes, { extensionCodec }), new Date(7));
      expect(decode(bytes, { extensionCodec, extensions: { [type]: () => "entry" } })).toBe("entry");
    }
  });

  it("keeps data aligned that pads itself by its position", () => {
    const write = (floats) => (position) => {
      const padding = 8 - (position % 8);
      return Buffer.concat([Buffer.alloc(padding, padding), new Uint8Array(floats.buffer)]);
    };
    const extensionCodec = codecWith(
      0,
      (value) => (value instanceof Float64Array ? write(value) : null),
      (data) => new Float64Array(data.buffer, data.byteOffset + data[0], (data.length - data[0]) / 8),
    );
    const value = { abc: Float64Array.of(1.5, 2.5) };
    const bytes = encode(value, { extensionCodec });
    expect(toHex(bytes)).toBe(toHex(library.encode(value, { extensionCodec })));
    same(decode(bytes, { extensionCodec }), value);
    const moved = new Point(value, "x".repeat(300));
    expect(failure(() => encode(moved, { extensionCodec })).message).toContain("its position");
  });

  it("is checked, and its errors are reported", () => {
    expect(failure(() => new Msgpack({ extensionCodec: {} })).code).toBe("OPTION");
    const extensionCodec = codecWith(1, fail, fail);
    expect(failure(() => encode([], { extensionCodec })).cause).toBeInstanceOf(RangeError);
    expect(failure(() => decode(fromHex("91d40100"), { extensionCodec }))).toMatchObject({ code: "HOOK", offset: 1 });
  });
});

describe("ExtData", () => {
  it("is written as an extension, from any copy of the library", () => {
    const Other = class ExtData {
      type = 5;
      data = Uint8Array.of(9);
    };
    for (const options of [{}, { extensionCodec: new ExtensionCodec() }])
      expect(toHex(encode([new ExtData(5, Uint8Array.of(9)), new Other()], options))).toBe("92d40509d40509");
  });

  it.each([
    [new ExtData(200, Uint8Array.of(9)), {}, "INVALID_TAG"],
    [new ExtData(1, "text"), {}, "INVALID_TAG"],
    [new ExtData(1, fail), {}, "HOOK"],
    [new ExtData(1, Uint8Array.of(9)), { exact: true }, "UNSUPPORTED"],
  ])("is refused in case %#", (value, options, code) => expect(failure(() => encode(value, options)).code).toBe(code));
});

it("has exact refuse an Extension only if the extensionCodec has a reader for it", () => {
  const extensionCodec = new ExtensionCodec();
  extensionCodec.register({ type: 1, encode: () => null, decode: asBytes.decode });
  extensionCodec.register({ type: 2, encode: () => null, decode: fail });
  const write = (type) => encode(new Extension(type, Uint8Array.of(1, 2)), { extensionCodec, exact: true });
  for (const type of [1, 2]) expect(failure(() => write(type)).message).toContain("would be read as another type");
  expect(toHex(write(3))).toBe("d5030102");
});
