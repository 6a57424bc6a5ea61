import { Frozen, Registry } from "@freezethaw/types-serialiser";
import { describe, expect, it } from "vitest";
import { failure, limited, outcome, same, toHex } from "../support/checks.ts";
import { Link, Point } from "../support/classes.ts";
import { FORMATS } from "../support/formats.ts";
import { SLOW } from "../support/slow.ts";

// Caches and shortcuts, at the sizes where they change their way. None may show in a result.

const upTo = (count) => Array.from({ length: count + 1 }, (_, i) => i);
const withAt = (text, at, letter) => text.slice(0, at) + letter + text.slice(at + 1);
const floats = (length) => Array.from({ length }, (_, i) => i + 0.1);

describe.each(FORMATS)("$model with $objects", ({ Format, objects }) => {
  const codec = new Format({ ...objects, preserveTypes: true, unknownClass: "keep" });
  const through = (value) => codec.decode(codec.encode(value));

  describe.each([
    ["a key", (name) => ({ [name]: 0 })],
    ["a class name", (name) => new Frozen(name)],
  ])("%s that is predicted", (_kind, holding) => {
    it("is told from one that differs in any one byte, or in length", () => {
      for (const length of upTo(70).slice(1)) {
        const name = "k".repeat(length);
        const others = [`${name}k`, ...upTo(length - 1).map((at) => withAt(name, at, "j"))];
        const values = others.flatMap((other) => [name, name, other]).map(holding);
        same(through(values), values);
      }
    });

    it("is not completed by what an earlier input left behind", () => {
      for (const length of upTo(24).slice(1)) {
        const value = holding("k".repeat(length));
        const bytes = codec.encode(value);
        for (const cut of upTo(bytes.length - 2).slice(2)) {
          same(codec.decode(bytes), value);
          expect(failure(() => codec.decode(bytes.subarray(0, cut))).code).toBe("TRUNCATED");
        }
      }
    });

    it("fits a maxSize that is exact", () => {
      for (const length of upTo(24).slice(1)) {
        const value = holding("k".repeat(length));
        const bytes = codec.encode(value);
        expect(codec.with({ maxSize: bytes.length }).encode(value)).toEqual(bytes);
        expect(failure(() => codec.with({ maxSize: bytes.length - 1 }).encode(value))).toMatchObject(
          limited("maxSize"),
        );
      }
    });
  });

  it("tells the shortest texts apart, though it reuses their strings", () => {
    const texts = ["a", "\0a", "\0\0a", "a\0", "\0", "\0\0", "", "abcd", "abce", "é", "aé", "abcde"];
    const value = [...texts, ...upTo(3000).map((i) => i.toString(36)), ...texts];
    same(through(value), value);
  });

  it("holds a class that it predicts to the limits, as it does one that it has not met", () => {
    const bytes = codec.encode([[new Point(1, [2]), new Point(3, [4])]]);
    for (const limit of [...upTo(5).map((maxDepth) => ({ maxDepth })), ...upTo(16).map((maxItems) => ({ maxItems }))]) {
      const read = (classes) => {
        try {
          return codec.with({ classes, ...limit }).decode(bytes);
        } catch (error) {
          return error.message;
        }
      };
      const warm = new Registry().register(Point);
      codec.with({ classes: warm }).decode(bytes);
      same(read(warm), read(new Registry().register(Point)));
    }
  });

  it("keeps a key and a class of one name apart", () => {
    const values = upTo(5).flatMap(() => [{ P: { x: 1 } }, new Frozen("P", [{ y: 2 }]), { P: 3, x: 4 }]);
    same(through(values), values);
  });

  it("remembers no class from one item to the next", () => {
    const classes = new Registry();
    const learning = codec.with({ classes });
    const bytes = learning.encode(new Frozen("Dot", [1, 2]));
    const items = learning.decodeSequence(Buffer.concat([bytes, bytes]));
    same(items.next().value, new Frozen("Dot", [1, 2]));
    same(codec.decode(learning.encode(new Point(1, 2))), new Frozen("Point", [1, 2]));
    classes.register(Point, { name: "Dot" });
    same(items.next().value, new Point(1, 2));
    expect(learning.encode(new Point(1, 2))).toEqual(bytes);
    same(codec.decode(bytes), new Frozen("Dot", [1, 2]));
  });

  it("sees a class that a hook registers midway", () => {
    const learner = (hook) => {
      const classes = new Registry();
      const learn = (step) => step === hook && classes.register(Point, { name: "Dot" });
      classes.register(Link, { freeze: () => [learn("freeze") && 0], thaw: () => learn("thaw") && 0 });
      return codec.with({ classes });
    };
    const [point, dot] = [new Point(1, 2), new Frozen("Dot", [1, 2])];
    const names = codec.decode(learner("freeze").encode([point, new Link(), point])).map(({ name }) => name);
    expect(names).toEqual(["Point", "Link", "Dot"]);
    same(learner("thaw").decode(codec.encode([dot, new Frozen("Link"), dot])), [dot, 0, point]);
  });

  it.each([1, 8, 128, 129])("reports a getter that throws among %i keys, even if only once", (count) => {
    const cause = new Error("no");
    for (const times of [1, Infinity]) {
      let calls = 0;
      const get = () => {
        if (calls++ < times) throw cause;
      };
      const object = Object.fromEntries(upTo(count - 1).map((i) => [`k${i}`, i]));
      const error = failure(() => codec.encode([Object.defineProperty(object, `k${count - 1}`, { get })]));
      expect(error).toMatchObject({ code: "HOOK", cause });
      if (times > 1) expect(error.path).toEqual([0, `k${count - 1}`]);
    }
  });

  it.each([0, 8, 200])("writes what a getter gives first, beside %i other keys", (count) => {
    const others = Object.fromEntries(upTo(count).map((i) => [`k${i}`, "x".repeat(100)]));
    const plain = new Format();
    const ways = [through, (value) => plain.decode(plain.encode(value))];
    if (plain.stringify) ways.push((value) => plain.parse(plain.stringify(value)));
    for (const way of ways) {
      for (const [first, later] of [
        [[1, 2], []],
        ["a", "\ud800"],
        [1, new Point()],
      ]) {
        const answers = [first];
        const fickle = Object.defineProperty({ ...others }, "a", {
          get: () => answers.pop() ?? later,
          enumerable: true,
        });
        same(way({ b: [0, fickle], c: 1 }), { b: [0, { ...others, a: first }], c: 1 });
      }
    }
  });

  it("with exact, reads a getter just once", () => {
    let reads = 0;
    const counting = (object, key) => Object.defineProperty(object, key, { get: () => ++reads, enumerable: true });
    const value = [counting({}, "a"), counting([], 0)];
    same(codec.decode(codec.with({ exact: true }).encode(value)), [{ a: 1 }, [2]]);
    expect(reads).toBe(2);
  });

  it("keeps each value under its key, in whatever order a proxy lists them", () => {
    const dates = { 1: new Date(1000), 2: new Date(2000) };
    const proxy = new Proxy({ ...dates, zero: -0 }, { ownKeys: () => ["2", "1", "zero"] });
    same(through(proxy), { ...dates, zero: -0 });
  });

  it.each([0, 5, -1, 0.5, Infinity, 1n, undefined])("writes the entries of a Map whose size says %o", (value) => {
    const entries = [[1, 2]];
    same(through(Object.defineProperty(new Map(entries), "size", { value })), new Map(entries));
  });

  it("takes any number of classes in one item", () => {
    const classes = new Registry();
    const instances = upTo(20).map((i) => {
      const type = class extends Point {
        static THAW = (_model, x, y) => new type(x, y);
      };
      classes.register(type, { name: `Class${i}` });
      return new type(i, 0);
    });
    const knowing = codec.with({ classes });
    same(knowing.decode(knowing.encode([...instances, ...instances])), [...instances, ...instances]);
  });

  it.each([
    ["plain", (array) => array],
    ["frozen", Object.freeze],
    ["behind a proxy", (array) => new Proxy(array, {})],
    ["of a subclass", (array) => class extends Array {}.from(array)],
    ["with an `at` of its own", (array) => Object.defineProperty(array, "at", { value: () => "wrong" })],
  ])("writes an array of floats that is %s", (_name, dress) => {
    for (const length of [...upTo(12), 1000]) {
      for (const array of [floats(length), [1, ...floats(length)], [...floats(length), "text", null, 2]]) {
        same(through(dress([...array])), array);
      }
    }
  });

  it("writes a hole among floats as undefined", () => {
    for (const at of upTo(11)) {
      const array = floats(12);
      delete array[at];
      same(through(array), [...array]);
    }
  });

  it("gives arrays that share nothing", () => {
    const value = upTo(9).flatMap((length) => [floats(length), floats(length)]);
    for (const array of through(value)) array.fill("changed").push(0);
    same(through(value), value);
  });

  it("keeps each width of character at each place in a long text", SLOW, () => {
    const places = [0, 1, 23, 27, 28, 29, 39, 40, 41, 255, 256, 257, 4095, 8191, 8192, 1 << 19];
    for (const filler of ["x", "я"]) {
      for (const character of ["\x7f", "\x80", "\u07ff", "\u0800", "\ufffd", "\uffff", "\u{10000}", "\u{10ffff}"]) {
        const texts = places.flatMap((at) => ["", "tail"].map((tail) => filler.repeat(at) + character + tail));
        expect(through(texts).findIndex((text, i) => text !== texts[i])).toBe(-1);
      }
    }
  });

  it.each(["80", "c0af", "c3", "e080af", "e381", "eda080", "f08080af", "f09f98", "f4908080", "f8", "ff"])(
    "refuses the bytes %s at each place in a long text",
    (hex) => {
      const fault = Buffer.from(hex, "hex");
      for (const before of [0, 19, 20, 255, 256, 257, 8192].flatMap((count) => [
        "x".repeat(count),
        "я".repeat(count),
      ])) {
        for (const after of ["", "tail"]) {
          const bytes = Buffer.from(codec.encode(before + "?".repeat(fault.length) + after));
          fault.copy(bytes, bytes.lastIndexOf("?".repeat(fault.length)));
          expect(outcome(() => codec.decode(bytes))).toEqual({ code: "INVALID_TEXT" });
        }
      }
    },
  );

  it("writes large messages of changing sizes, and a small one after them", SLOW, () => {
    const small = toHex(codec.encode([1]));
    for (const megabytes of [9, 10, 20, 9]) {
      const value = new Array(megabytes * 10).fill(String(megabytes % 10).repeat(1e5));
      const bytes = codec.encode(value);
      expect(bytes.buffer.byteLength).toBe(bytes.length);
      expect(codec.decode(bytes).join("") === value.join("")).toBe(true);
    }
    expect(toHex(codec.encode([1]))).toBe(small);
  });
});
