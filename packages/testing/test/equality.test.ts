import { Simple, tag } from "@freezethaw/cbor";
import { Extension } from "@freezethaw/msgpack";
import { checkSamples } from "@freezethaw/testing";
import { Frozen, Registry, TRUE } from "@freezethaw/types-serialiser";
import { ExtensionCodec } from "@msgpack/msgpack";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { graphOf, richValue } from "../../../test/support/arbitraries.ts";
import { Link, Point, testClasses } from "../../../test/support/classes.ts";
import { PRESERVED } from "../../../test/support/preserved.ts";
import { newFolder } from "../../../test/support/processes.ts";
import { SLOW } from "../../../test/support/slow.ts";
import { complaint, filesIn, folderWith, outsideCi } from "./support.ts";

outsideCi();

/** Checks what `make` gives twice. The second run must pass, and add nothing. Returns the files' texts. */
async function expectStable(make, options) {
  const folder = await folderWith(make(), options);
  const files = filesIn(folder);
  await checkSamples(folder, make(), options);
  expect(filesIn(folder)).toEqual(files);
  return Object.values(files);
}

const withFields = (...types) => ({
  classes: types.reduce((classes, type) => classes.register(type, { fields: true }), new Registry()),
});

it("keeps every built-in type", async () => {
  expect(await expectStable(() => ({ all: PRESERVED }), { classes: testClasses() })).toHaveLength(1);
});

it("keeps arbitrary values and graphs", SLOW, async () => {
  const values = fc.sample(richValue, 40);
  const graphs = fc.sample(graphOf({ kinds: ["array", "object", "map", "set", "error", "link"] }), 30);
  const classes = new Registry().register(Point).register(Link, { fields: true });
  await expectStable(() => ({ values, graphs, both: [new Point(1, 2), new Link(1)] }), { classes });
});

it.each([
  [0, -0, "it loads as 0, but the sample has -0"],
  [1n, 1, "it loads as 1n, but the sample has 1"],
  [null, undefined, "it loads as null, but the sample has undefined"],
  [[1], [1, undefined], "it[1] is missing"],
  [[], {}, "it loads as [], but the sample has {}"],
  [{ "a b": 1 }, { "a b": 2 }, 'it["a b"] loads as 1'],
  [JSON.parse('{"__proto__": 1}'), JSON.parse('{"__proto__": 2}'), "it.__proto__ loads as 1"],
  [new Date(0), new Date(1), "loads as 1970-01-01T00:00:00.000Z, but the sample has 1970-01-01T00:00:00.001Z"],
  [/a/g, /a/i, "it loads as /a/g"],
  [new URL("https://example.com/a"), new URL("https://example.com/b"), "example.com/b"],
  [new Map([["a", 1]]), new Map([["a", 2]]), 'it.get("a") loads as 1'],
  [new Map([[1, 1]]), new Map([["1", 1]]), 'it.get("1") is missing'],
  [new Map([[[1], 1]]), new Map([[[2], 1]]), "it.entries()[0][0][0] loads as 1"],
  [new Set([1]), new Set([2]), "it.has(2) is missing"],
  [new Set([{ a: 1 }]), new Set([{ a: 2 }]), "it.values()[0].a loads as 1"],
  [Int8Array.of(1), Uint8Array.of(1), "loads as Int8Array(1)"],
  [new Uint8Array(500), new Uint8Array(500).fill(9, 400, 401), "0, 9, 0"],
  [`${"a".repeat(500)}b`, `${"a".repeat(500)}c`, `loads as ...${"a".repeat(20)}b", but`],
  [new Error("a"), new Error("b"), 'it.message loads as "a"'],
  [new Error("a", { cause: 1 }), new Error("a", { cause: 2 }), "it.cause loads as 1"],
  [new Error("a"), new TypeError("a"), "an instance of Error, but the sample has an instance of TypeError"],
  [tag(99, 1), tag(98, 1), "it.tag loads as 99"],
  [new Simple(1), new Simple(2), "it loads as Simple"],
  [new Extension(1, Uint8Array.of(1)), new Extension(1, Uint8Array.of(2)), "it loads as Extension"],
])("tells two values apart (%#)", async (before, after, finding) => {
  expect(await complaint(await folderWith({ it: before }), { it: after })).toContain(finding);
});

it.each([
  ["keys", { a: 1, b: 2 }, { b: 2, a: 1 }],
  ["a Set's members", new Set([1, 2]), new Set([2, 1])],
  ["a Map's keys", new Map(Object.entries({ a: 1, b: 2 })), new Map(Object.entries({ b: 2, a: 1 }))],
])("ignores the order of %s", async (_what, before, after) => {
  await expect(checkSamples(await folderWith({ it: before }), { it: after })).resolves.toBeUndefined();
});

it.each([
  ["Map", class extends Map {}, (type, n) => new type([["a", n]]), 'it.get("a") loads as 1'],
  ["Set", class extends Set {}, (type, n) => new type([n]), "it.has(2) is missing"],
  ["Array", class extends Array {}, (type, n) => type.of(n), "it[0] loads as 1"],
  ["Date", class extends Date {}, (type, n) => new type(n), "it.getTime() loads as 1"],
  ["Error", class extends Error {}, (type, n) => new type(String(n)), 'it.message loads as "1"'],
])("compares the content of a subclass of %s", async (name, type, make, finding) => {
  const options = { classes: new Registry().register(type, { name: `My${name}`, fields: true }) };
  expect(await complaint(await folderWith({ it: make(type, 1) }, options), { it: make(type, 2) }, options)).toContain(
    finding,
  );
});

describe("a graph", () => {
  const ring = (label) => {
    const node = { label, children: [] };
    node.children.push({ parent: node });
    return { ring: node };
  };

  it("with a cycle is kept for the formats that can hold it", async () => {
    expect(await expectStable(() => ring("a"))).toEqual([expect.not.stringContaining("MSGPACK")]);
    expect(await complaint(await folderWith(ring("a")), ring("b"))).toMatch(/1 problem.*- ring\.label loads as "a"/s);
  });

  it("that shares a value has one form, and equals one that repeats it", async () => {
    const shared = { a: 1 };
    expect(await expectStable(() => ({ it: [shared, shared] }))).toEqual([expect.stringContaining("MSGPACK")]);
    await checkSamples(await folderWith({ it: [shared, shared] }), { it: [{ a: 1 }, { a: 1 }] });
  });

  it("with a cycle through THAW is refused", async () => {
    const point = new Point(1, 2);
    point.x = point;
    expect(await complaint(newFolder(), { point }, { classes: [Point] })).toMatch(/1 problem.*create/s);
  });

  it("that a hook makes endless is refused", async () => {
    class Endless {
      FREEZE = () => [new Endless()];
      static THAW = () => new Endless();
    }
    expect(await complaint(newFolder(), { it: new Endless() }, { classes: [Endless] })).toContain("maxDepth");
  });
});

describe("an error", () => {
  class Gone extends Error {
    get thrownAt() {
      return this.stack.split("\n")[1].trim();
    }
  }
  class Carried extends Error {
    FREEZE() {
      return [this.message, this.stack];
    }
    static THAW(_model, message, stack) {
      return Object.assign(new this(message), { stack });
    }
  }

  it("is kept without its stack, which differs from run to run", async () => {
    const options = { classes: [withFields(Gone).classes, Carried] };
    const here = () => ({ all: [new Error("a", { cause: new TypeError("b") }), new Gone("c"), new Carried("d")] });
    const makers = [here, () => (() => here())()];
    expect(await expectStable(() => makers.pop()(), options)).toEqual([expect.not.stringContaining("equality.test")]);
  });

  it("must have its class registered", async () => {
    expect(await complaint(newFolder(), { it: new Gone("a") })).toContain("Register Gone with fields: true");
  });
});

describe("a value that only some formats hold", () => {
  class Link {
    #text;
    constructor(text) {
      this.#text = text;
    }
    static text = (link) => link.#text;
  }
  // The built-in reading of this tag would normalise the text.
  const tags = { 32: { class: Link, encode: Link.text, decode: (text) => new Link(text) } };
  const encode = (link) => Buffer.from(Link.text(link));
  const decode = (data) => new Link(Buffer.from(data).toString());
  const extensionCodec = new ExtensionCodec();
  extensionCodec.register({ type: 1, encode: (value) => (value instanceof Link ? encode(value) : null), decode });

  it.each([
    ["CBOR", () => [tag(2n ** 60n, tag(99, [1])), new Simple(3)]],
    ["CBOR", () => new Link("HTTPS://Example.com"), { tags }],
    ["JSON", () => ({ "\ud800": "\udfff" })],
    ["MSGPACK", () => new Extension(5, Uint8Array.of(1))],
    ["MSGPACK", () => new Link("no timestamp"), { extensions: { [-1]: { class: Link, encode, decode } } }],
    ["MSGPACK", () => new Link("a"), { extensionCodec }],
  ])("is kept for %s", async (model, make, options) => {
    const [text, ...others] = await expectStable(() => ({ it: make() }), options);
    expect([text.match(/CBOR|JSON|MSGPACK/g), others]).toEqual([[model], []]);
  });

  it("is compared by what is written under its tag", async () => {
    const folder = await folderWith({ it: new Link("a") }, { tags });
    expect(await complaint(folder, { it: new Link("b") }, { tags })).toMatch(/loads as Link .*"a".*"b"/);
  });
});

describe("hooks that depend on the format", () => {
  const version = (forJson) => {
    class Time {
      constructor(ms) {
        this.ms = ms;
      }
      FREEZE(model) {
        return [model === "JSON" ? forJson.freeze(this.ms) : this.ms];
      }
      static THAW(model, value) {
        return new this(model === "JSON" ? forJson.thaw(value) : value);
      }
    }
    return [{ time: new Time(5000) }, { classes: [Time] }];
  };
  const same = version({ freeze: (ms) => ms, thaw: (ms) => ms });
  const seconds = version({ freeze: (ms) => ms / 1000, thaw: (s) => s * 1000 });

  it("give a form for each", async () => {
    expect(await expectStable(() => seconds[0], seconds[1])).toHaveLength(2);
  });

  it("are checked in each", async () => {
    expect(await complaint(await folderWith(...same), ...seconds)).toMatch(/1 problem.*In JSON: time/s);
  });

  it("may refuse a format only if another is named", async () => {
    const [samples, options] = version({});
    expect(await complaint(newFolder(), samples, options)).toMatch(
      /In JSON: time \(Time\) cannot be written.*option format/s,
    );
    expect(await expectStable(() => samples, { ...options, format: "cbor" })).toEqual([
      expect.not.stringContaining("JSON"),
    ]);
  });
});

describe("the options", () => {
  it("decide what bytes come back as", async () => {
    expect(await complaint(newFolder(), { it: Buffer.of(1) })).toContain('byteStrings: "buffer"');
    await expectStable(() => ({ it: Buffer.of(1) }), { byteStrings: "buffer" });
  });

  it.each([
    [{ singletons: true }, TRUE],
    [{ unknownClass: "keep" }, new Frozen("Other", [1])],
    [{ packStrings: true, packRecords: true, pretty: true }, [{ name: "long" }, { name: "long" }]],
    [
      { canonical: true, requireCanonical: true, format: "cbor" },
      { b: 1, a: 2 },
    ],
  ])("may be %o", async (options, value) => {
    expect(await expectStable(() => ({ it: value }), options)).toHaveLength(1);
  });

  it.each([
    [[undefined, {}], "The folder must be"],
    [["unused", [1]], "The samples must be"],
    [["unused", new Map()], "The samples must be"],
    [["unused", {}, { clases: [] }], "did you mean classes?"],
    [["unused", {}, new Registry()], "Options must be a plain object"],
    [["unused", {}, { preserveTypes: false }], "exact"],
  ])("and the arguments %o are refused", async (args, text) => {
    await expect(checkSamples(...args)).rejects.toMatchObject({
      code: "OPTION",
      message: expect.stringContaining(text),
    });
  });
});

describe("a registered class", () => {
  it("may occur anywhere in a sample, even among private values", async () => {
    class Box {
      FREEZE = () => [new Map([[new Point(1, 2), 0]])];
      static THAW = () => new Box();
    }
    expect(await expectStable(() => ({ box: new Box() }), { classes: [Box, Point] })).toHaveLength(1);
  });

  it("does not occur by way of its subclass", async () => {
    class Heir extends Link {}
    expect(await complaint(newFolder(), { it: new Heir(1) }, withFields(Link, Heir))).toContain("Link is registered");
  });

  it("needs no sample if it can only be read", async () => {
    class Legacy {
      x = 0;
      static THAW = () => 1;
    }
    await expect(checkSamples(newFolder(), {}, { classes: [Legacy] })).resolves.toBeUndefined();
  });
});

describe("a sample that differs from run to run", () => {
  it.each([
    ["a Date", (ms) => new Date(ms)],
    ["milliseconds", (ms) => ms],
    ["text", (ms) => new Date(ms).toISOString()],
  ])("is told of the clock, in %s", async (_form, make) => {
    const folder = await folderWith({ at: make(Date.now() - 86_400_000) });
    expect(await complaint(folder, { at: make(Date.now()) })).toContain("seems to hold the current time");
  });

  it("is told of chance", async () => {
    const folder = await folderWith({ id: crypto.randomUUID() });
    expect(await complaint(folder, { id: crypto.randomUUID() })).toContain("random");
  });

  it("is never kept if FREEZE is the cause", async () => {
    let calls = 0;
    class Stamped {
      FREEZE = () => [calls++];
      static THAW = () => new Stamped();
    }
    expect(await complaint(newFolder(), { it: new Stamped() }, { classes: [Stamped] })).toContain(
      "same values each time",
    );
  });
});
