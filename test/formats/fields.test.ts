// biome-ignore-all lint/suspicious/noTemplateCurlyInString: some strings are the source of classes
import assert from "node:assert/strict";
import { EventEmitter } from "node:events";
import { decode, encode } from "@freezethaw/cbor";
import { Frozen, Registry } from "@freezethaw/types-serialiser";
import { transformSync } from "esbuild";
import { Temporal } from "temporal-polyfill";
import { describe, expect, it } from "vitest";
import { failure, outcome, same, sameGraph } from "../support/checks.ts";
import { Link } from "../support/classes.ts";
import { FORMATS, waysThrough } from "../support/formats.ts";

const by = (type, options) => ({ classes: new Registry().register(type, { fields: true, ...options }) });
const hide = (object, key, value) => Object.defineProperty(object, key, { value, writable: true, configurable: true });

class User {
  id = 1;
  name = "Ada";
  cache = new WeakMap();
}

class Cart {
  items = [];
  get total() {
    return this.items.length;
  }
  set owner(name) {
    this.ownerName = name.toUpperCase();
  }
  clear() {}
}

describe.each(FORMATS)("$model with $objects", (format) => {
  const { codec, through, frozen } = waysThrough(format);

  describe("a list of fields", () => {
    it("writes only those that the instance has, and sets no others", () => {
      const options = by(User, { fields: ["name", "absent", "id"] });
      same(frozen(new User(), options), new Frozen("User", [{ name: "Ada", id: 1 }]));
      for (const stored of [
        { id: 2, isAdmin: true, name: "Eve" },
        { isAdmin: true, id: 2, name: "Eve" },
      ]) {
        const users = through(
          [0, 1].map(() => new Frozen("User", [stored])),
          options,
        );
        for (const user of users) expect([user instanceof User, { ...user }]).toEqual([true, { id: 2, name: "Eve" }]);
      }
    });

    it("carries hidden fields, which stay hidden", () => {
      const back = through(hide(new User(), "token", "t"), by(User, { fields: ["id", "token"] }));
      expect([back.token, Object.keys(back)]).toEqual(["t", ["id"]]);
    });

    it("carries a hidden field that is undefined, in a format that leaves that out", () => {
      const options = { ...by(User, { fields: ["id", "token"] }), preserveTypes: false };
      const back = through(hide(new User(), "token", undefined), options);
      expect([back.token, Object.keys(back)]).toEqual([undefined, ["id"]]);
    });

    it("may name the length of an array", () => {
      class Row extends Array {}
      assert.deepEqual(through(Row.of(1, 2), by(Row, { fields: ["length"] })), Row.of(1, 2));
    });

    it("is not passed by what stands among an error's state", () => {
      class Denied extends Error {}
      const stored = new Frozen("Denied", [{ code: 1 }, { message: "no", code: "text", isAdmin: true }]);
      const back = through(stored, by(Denied, { fields: ["code"] }));
      expect(Object.getOwnPropertyNames(back)).toEqual(["message", "code"]);
      expect(back.code).toBe(1);
    });

    it("carries private state through its accessors, given create", () => {
      class Account {
        #cents = 0;
        get cents() {
          return this.#cents;
        }
        set cents(cents) {
          this.#cents = cents;
        }
      }
      const options = { ...by(Account, { fields: ["cents"], create: () => new Account() }), exact: true };
      expect(through(Object.assign(new Account(), { cents: 5 }), options).cents).toBe(5);
    });

    it("takes from an error its own state, and only the hidden properties that are listed", () => {
      class HttpError extends Error {}
      const error = hide(hide(new HttpError("gone", { cause: 1 }), "issues", [1]), "password", "secret");
      const back = through(error, by(HttpError, { fields: ["issues"] }));
      expect([back instanceof HttpError, back.message, back.cause, back.issues]).toEqual([true, "gone", 1, [1]]);
      for (const options of [{}, by(HttpError)]) expect(through(error, options)).not.toHaveProperty("password");
      expect(back).not.toHaveProperty("password");
    });
  });

  describe("a subclass of a built-in type", () => {
    it.each([
      [Array, (type) => type.from([1, undefined, 2.5])],
      [
        Map,
        (type) =>
          new type([
            [1, "one"],
            ["k", new Date(0)],
          ]),
      ],
      [Set, (type) => new type([1, "1"])],
      [Date, (type) => new type(1001)],
    ])("%o keeps its content and its fields", (Parent, make) => {
      class Child extends Parent {
        label = "x";
      }
      const value = make(Child);
      for (const fields of [true, ["label"]])
        assert.deepEqual(through(value, { ...by(Child, { fields }), exact: true }), value);
      expect(through(new Frozen("Child", [{ label: "y" }]), by(Child))).toMatchObject({ label: "y" });
    });

    it("is filled without its own methods, and over what create has put in", () => {
      class Counted extends Map {
        sets = 0;
        set(key, value) {
          this.sets++;
          return super.set(key, 2 * value);
        }
      }
      const value = new Counted().set("a", 1);
      for (const create of [undefined, () => new Counted().set("b", 1)])
        assert.deepEqual(through(value, by(Counted, { create })), value);
    });

    if (format.model !== "MSGPACK")
      it("may lie on a cycle", () => {
        class Peers extends Set {}
        const peers = new Peers();
        peers.add(peers).self = peers;
        const back = through(peers, { ...by(Peers), allowSharing: true, allowCycles: true });
        expect([back.has(back), back.self === back]).toEqual([true, true]);
      });

    it("is not read as a class that has no room for its content", () => {
      expect(failure(() => through(new Frozen("Link", [{}, ["a", 1]]), by(Link))).code).toBe("HOOK");
    });
  });

  describe("a stored field", () => {
    it("hides no getter and no method, and goes through a setter", () => {
      const stored = new Frozen("Cart", [{ items: [1], total: 10, clear: true, owner: "ada", later: 1 }]);
      for (const cart of through([stored, stored], by(Cart))) {
        expect([cart.total, typeof cart.clear, { ...cart }]).toEqual([
          1,
          "function",
          { items: [1], ownerName: "ADA", later: 1 },
        ]);
      }
    });

    it("replaces a function that create gives as a default, but no method that it binds", () => {
      class Job {
        onDone = () => {};
        constructor() {
          this.run = this.run.bind(this);
        }
        run() {}
      }
      const job = through(new Frozen("Job", [{ onDone: null, run: 1 }]), by(Job, { create: () => new Job() }));
      expect([job.onDone, typeof job.run]).toEqual([null, "function"]);
    });

    it("meets an accessor that the class gains after it has been read", () => {
      for (const set of [undefined, () => assert.fail()]) {
        class Late {}
        const options = by(Late);
        const read = () => through(new Frozen("Late", [{ x: 1 }]), options).x;
        expect(read()).toBe(1);
        Object.defineProperty(Late.prototype, "x", { get: () => 2, set });
        expect(outcome(read)).toEqual(set ? { code: "HOOK" } : { value: 2 });
      }
    });

    it("may have any name that every object inherits", () => {
      const link = Object.assign(new Link(), { constructor: "Ferrari", toString: 1 });
      same(through([link, link], by(Link)), [link, link]);
    });

    it("hides no getter of an error", () => {
      class Late extends Error {
        get name() {
          return `Late by ${this.days}`;
        }
        days = 1;
      }
      expect(Object.assign(through(new Late(), by(Late)), { days: 2 }).name).toBe("Late by 2");
    });
  });

  it("reads instances of one class whose fields differ, in number and in order", () => {
    const wide = Object.fromEntries(Array.from({ length: 200 }, (_, i) => [`k${i}`, i]));
    const maps = [{ a: 1, b: 2 }, { a: 1 }, { b: 2, a: 1 }, {}, { a: 1, 7: 0, c: 3 }, wide, { a: 1, b: 2, c: 3 }];
    const links = [...maps, ...maps].map((map) => Object.assign(Object.create(Link.prototype), map));
    same(through(links, by(Link)), links);
  });

  it.each([5, [], null, new Map([[1, 2]])])("refuses %o for a map of fields", (stored) => {
    expect(failure(() => through(new Frozen("Link", [stored]), by(Link))).code).toBe("HOOK");
  });

  it("calls no THAW", () => {
    class Checked extends Link {
      static THAW = () => assert.fail();
    }
    same(through(new Checked(1), by(Checked)), new Checked(1));
  });

  it("takes a limit for no cycle", () => {
    const { classes } = by(Link);
    expect(failure(() => codec({ classes, maxDepth: 5 }).encode(new Link(new Link(new Link([[]]))))).code).toBe(
      "LIMIT",
    );
  });

  it("reads a former name as the class itself, and writes the new one", () => {
    const options = by(Link, { formerly: ["Node", "Cell"] });
    const ring = through([new Frozen("Node", [{ next: 1 }]), new Frozen("Cell", [{ next: 2 }])], options);
    sameGraph(ring, [new Link(1), new Link(2)]);
    expect(frozen(ring[0], options).name).toBe("Link");
  });
});

describe("state that fields cannot see", () => {
  const { codec } = waysThrough(FORMATS[0]);
  const isRefused = (type, options) =>
    outcome(() => codec({ ...by(type, options), exact: true }).encode(new type())).code !== undefined;
  const compiled = (source, options) =>
    new Function(`${transformSync(`const P = ${source}`, options).code}; return P`)();

  it.each([
    "class P { #x }",
    "class P { a = 1; #é = 2 }",
    "class P { static count; #x = 1 }",
    "class P { #helper() {} }",
    "class P { get #x() { return 1 } }",
    "class P extends (class { #x = 1 }) {}",
    "class P { m(s) { if (f(s)) /'/.test(s) } #x = 1; n() { return '' } }",
    "class P { m() { return /[/'{]/.test(`}${`{`}`) } #x = 1 }",
  ])("is found in %s, however it is compiled", (source) => {
    for (const options of [{}, { minifyWhitespace: true }, { target: "es2020" }])
      expect(isRefused(compiled(source, options))).toBe(true);
  });

  it.each([
    "class P { init() { store.set(this, 1) } m() { return store.get(this) } }",
    "class P { constructor() { store.set(this, 1) } m() { return add(this, store, 'f') } }",
  ])("is found in %s, compiled and minified", (source) => {
    const { code } = transformSync(`var store = new WeakMap(), add = (...all) => all; out.P = ${source}`, {
      target: "es2020",
      minify: true,
      format: "iife",
    });
    const out = {};
    new Function("out", code)(out);
    expect(isRefused(out.P, { name: "P" })).toBe(true);
  });

  it.each([
    "class P { constructor() { Reflect.set(this, 'a', [1, 2]); this._privateField = 1 } }",
    "class P { constructor(a) { const b = 1; Array(this, a); Array(this, b) } m(a, b) { Object(this, a); Object(this, b) } }",
    "class Job { constructor() { Array(this, Math) } done() { Object(this, Math) } }",
    "class P { colour = '#fff'; m() { return \"this.#x\" + `#a${'#b'}` + /#c/.source } }",
    "class P { /* #x = 1 */ a = 1 // #y\n }",
    "class P { static #count = 0; static async #next() {} n = P.#count++ }",
    "class P { m() { return class { #x } } }",
    "class P { m(map) { map.set(this, 1) } }",
    "function P() { this.a = 1 }",
  ])("is not seen in %s", (source) => expect(isRefused(new Function(`return ${source}`)())).toBe(false));

  it("is found in what Babel's loose mode writes, and in a polyfill of Temporal", () => {
    const source = `class P {
      constructor() { Object.defineProperty(this, "__private_0_x", { writable: true, value: 1 }) }
      get x() { return _classPrivateFieldLooseBase(this, _x)[_x] }
    }`;
    expect(isRefused(new Function(`return ${source}`)())).toBe(true);
    const classes = new Registry().register(Temporal.PlainDate, { fields: true });
    expect(failure(() => encode(new Temporal.PlainDate(2024, 2, 29), { classes, exact: true })).message).toContain(
      "private or native",
    );
  });

  it("is found in native classes, and in a WeakMap", () => {
    const state = new WeakMap();
    class Kept {
      constructor() {
        state.set(this, 1);
      }
    }
    for (const type of [Kept, URLSearchParams, Headers, WeakSet, Intl.Collator, class Bus extends EventTarget {}]) {
      expect(isRefused(type, { fields: [] }), type.name).toBe(true);
    }
    expect(isRefused(class Quiet extends EventEmitter {}, { fields: [] })).toBe(false);
  });

  it.each([
    ["class P { #helper() {} }", /private methods: register its class with create/],
    ["class P { #helper() {} #x }", /private or native.*freeze and thaw/],
  ])("gets the advice that suits %s", (source, advice) => {
    const type = compiled(source);
    expect(failure(() => codec({ ...by(type), exact: true }).encode(new type())).message).toMatch(advice);
  });

  it("does not count private methods if create runs the constructor", () => {
    const type = compiled("class P { #helper() {} }");
    expect(isRefused(type, { create: () => new type() })).toBe(false);
  });
});

it("has a stack name the class of an instance that was made from its fields", () => {
  class Book {
    trace() {
      return new Error().stack;
    }
  }
  const classes = new Registry().register(Book, { fields: true });
  expect(decode(encode(new Book(), { classes }), { classes }).trace()).toContain("at Book.trace");
});
