import { checkSamples } from "@freezethaw/testing";
import { Registry } from "@freezethaw/types-serialiser";
import { transformSync } from "esbuild";
import { DateTime } from "luxon";
import { describe, expect, it } from "vitest";
import { newFolder } from "../../../test/support/processes.ts";
import { complaint, filesIn, folderWith, outsideCi, watchWarnings } from "./support.ts";

// State that a class has, but does not write.

outsideCi();

const registered = (type, options) => ({ classes: new Registry().register(type, { name: "It", ...options }) });

describe.each([
  ["as it is", { target: "es2022" }],
  ["compiled away", { target: "es2020" }],
  ["compiled away and minified", { target: "es2020", minify: true }],
])("#private state, %s,", (_how, settings) => {
  const source = `globalThis.made = class Account {
    #cents = 0; #owner = "";
    open(cents, owner) { this.#cents = cents; this.#owner = owner; return this; }
    get cents() { return this.#cents; }
    toString() { return this.#owner; }
    static values = (it) => [it.#cents, it.#owner];
  }`;
  const Account = new Function("globalThis", `${transformSync(source, settings).code}; return globalThis.made`)({});
  const samples = { account: new Account().open(250, "north") };
  const hooks = (order) => ({
    freeze: (account) => order(Account.values(account)),
    thaw: (_model, ...values) => new Account().open(...order(values)),
  });

  it("is compared through hooks", async () => {
    const folder = await folderWith(
      samples,
      registered(
        Account,
        hooks((values) => values),
      ),
    );
    const message = await complaint(
      folder,
      samples,
      registered(
        Account,
        hooks((values) => values.toReversed()),
      ),
    );
    expect(message).toContain("account.cents (value 1 of");
    expect(message).toContain("changed places");
  });

  it.each([[{}], [{ create: () => new Account() }]])("is missed with fields and %o", async (options) => {
    expect(await complaint(newFolder(), samples, registered(Account, { fields: true, ...options }))).toMatch(/private/);
  });
});

describe("state that exact cannot see", () => {
  const secrets = new WeakMap();
  const keep = (instance, secret) => secrets.set(instance, { secret });
  const find = (instance) => secrets.get(instance).secret;
  class Account {
    constructor(secret) {
      keep(this, secret);
    }
    get secret() {
      return find(this);
    }
    toJSON() {
      return find(this);
    }
  }
  const samples = { all: [new Account("word")] };

  it.each([[true], [[]]])("is found by a getter that throws, with fields: %j", async (fields) => {
    const message = await complaint(newFolder(), samples, registered(Account, { fields }));
    expect(message).toContain("all[0].secret works on the sample, but now throws TypeError");
    expect(message).toContain("all[0].toJSON() works on the sample");
  });

  it("is found by a getter that differs", async () => {
    const message = await complaint(
      newFolder(),
      samples,
      registered(Account, { fields: true, create: () => new Account("") }),
    );
    expect(message).toContain('all[0].secret loads as "", but the sample has "word"');
  });
});

it("finds a getter that throws only for an old form", async () => {
  const version = (values) => {
    class Tags {
      constructor(list) {
        this.list = list;
      }
      get count() {
        return this.list.length;
      }
      FREEZE = () => values;
      static THAW = (_model, kind) => new Tags(kind === "new" ? [] : undefined);
    }
    return Tags;
  };
  const [Old, New] = [version(["old"]), version(["new"])];
  const folder = await folderWith({ tags: new Old() }, registered(Old));
  expect(await complaint(folder, { tags: new New([]) }, registered(New))).toMatch(/as stored in.*tags\.count works/s);
});

it("takes a getter that a constructor defines for the field that is restored in its place", async () => {
  class Observed {
    constructor() {
      Object.defineProperty(this, "count", { get: () => 1 });
    }
  }
  const warnings = watchWarnings();
  await checkSamples(newFolder(), { it: new Observed() }, registered(Observed, { fields: ["count"] }));
  expect(warnings()).toEqual([]);
});

it("is not misled by getters that vary, throw, reject, fill a cache or never end", async () => {
  const warnings = watchWarnings();
  let calls = 0;
  class Odd {
    n = 1;
    get next() {
      return calls++;
    }
    get broken() {
      throw new Error("always");
    }
    get later() {
      return Promise.reject(new Error("later"));
    }
    get cached() {
      this.cache ??= [this.n];
      return this.cache;
    }
    get successor() {
      return Object.assign(new Odd(), { n: this.n + 1 });
    }
  }
  const odd = new Odd();
  const folder = await folderWith({ odd, again: [odd] }, registered(Odd, { fields: true }));
  expect(Object.values(filesIn(folder)).join()).not.toContain("cache");
  expect(warnings()).toEqual([]);
});

describe("a field that a class's own hooks or list leave out", () => {
  class Line {
    connection = new WeakMap();
    constructor(id, discount = 0) {
      Object.assign(this, { id, discount });
    }
  }
  const samples = { lines: [new Line(1, 10), new Line(2, 20)] };
  const thaw = (_model, ...values) => new Line(...values);
  const forgetful = registered(Line, { freeze: ({ id }) => [id], thaw });

  it.each([
    [forgetful, /lines\[0]\.discount loads as 0, but the sample has 10\..*FREEZE/],
    [registered(Line, { fields: ["id"] }), /lines\[0]\.discount is missing.*add it to the fields/],
  ])("gives one warning, unless exact is false", async (options, warning) => {
    const warnings = watchWarnings();
    await checkSamples(newFolder(), samples, options);
    await checkSamples(newFolder(), samples, { ...options, exact: false });
    expect(warnings()).toEqual([expect.stringMatching(warning)]);
  });

  it("is a problem if it used to be stored", async () => {
    const folder = await folderWith(samples, registered(Line, { freeze: ({ id, discount }) => [id, discount], thaw }));
    const misspelt = registered(Line, { freeze: ({ id, rebate }) => [id, rebate], thaw });
    expect(await complaint(folder, samples, misspelt)).toMatch(/lines\[1]\.discount loads as 0.*used to be stored/s);
  });

  it("is no problem in a subclass, if its parent has it", async () => {
    const warnings = watchWarnings();
    class Entity {
      isDirty = false;
      FREEZE() {
        return [];
      }
      static THAW() {
        return new this();
      }
    }
    class User extends Entity {}
    await checkSamples(newFolder(), { user: Object.assign(new User(), { isDirty: true }) }, { classes: [User] });
    expect(warnings()).toEqual([expect.stringContaining("user.isDirty")]);
  });
});

it("says nothing of a library's caches", async () => {
  const warnings = watchWarnings();
  const options = registered(DateTime, {
    freeze: (time) => [time.toMillis(), time.zoneName, time.locale],
    thaw: (_model, ms, zone, locale) => DateTime.fromMillis(ms, { zone, locale }),
  });
  await checkSamples(newFolder(), { time: DateTime.fromISO("2024-02-29T12:00", { zone: "Asia/Tokyo" }) }, options);
  expect(warnings()).toEqual([]);
});
