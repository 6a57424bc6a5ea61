import { createRequire } from "node:module";
import { checkSamples } from "@freezethaw/testing";
import { Registry } from "@freezethaw/types-serialiser";
import { beforeEach, describe, expect, it } from "vitest";
import { z } from "zod";
import { Point } from "../../../test/support/classes.ts";
import { complaint, folderWith, outsideCi, watchWarnings } from "./support.ts";

outsideCi();
beforeEach(() => void watchWarnings());

// `npm run test:install` runs the same table under Jest and node:test.
createRequire(import.meta.url)("../../../scripts/dist/install/changes.cjs")(it, { Registry, checkSamples, z });

function shop(key, count = 1) {
  class Line {}
  class Order {
    lines = Array.from({ length: count }, () => Object.assign(new Line(), { [key]: 2 }));
  }
  const classes = new Registry().register(Order, { fields: true }).register(Line, { fields: [key] });
  return [{ order: new Order() }, { classes }];
}

it("says which sample, form and path differ, and how to mend it", async () => {
  const folder = await folderWith(...shop("qty"));
  expect((await complaint(folder, ...shop("quantity"))).replace(folder, "<folder>")).toMatchInlineSnapshot(`
    "checkSamples found 1 problem, and added nothing to <folder>.

    Sample "order", as stored in order-95e71b65fad9.sample:
      - order.lines[0].quantity is missing, but the sample has 2.
        The field "qty" of Line seems to have been renamed "quantity". Convert it in the class's schema, as with Zod:
          z.preprocess((stored: { qty?: unknown }) => ({ quantity: stored.qty, ...stored }), z.object({ ... }))
        Or register Line with a new name, and formerly: { "Line": (model, ...values) => ... } to convert what was stored."
  `);
});

describe("a class that freezes one object of state", () => {
  const version = (state, convert = (stored) => stored) => {
    class Order {
      #state;
      constructor(given) {
        this.#state = Object.fromEntries(Object.keys(state).map((key) => [key, given[key]]));
      }
      FREEZE = () => [this.#state];
      static THAW = (_model, stored) => new Order(convert(stored));
    }
    return [{ order: new Order(state) }, { classes: [Order] }];
  };

  it.each([
    [
      { quantity: 2 },
      /order\.quantity loads as undefined.*THAW: \({ quantity: stored\.qty/s,
      (it) => ({ quantity: it.qty, ...it }),
    ],
    [{ qty: 2, note: "" }, /order\.note loads as undefined.*default in THAW/s, (it) => ({ note: "", ...it })],
  ])("is advised by name when it becomes %o", async (state, advice, convert) => {
    const folder = await folderWith(...version({ qty: 2 }));
    expect(await complaint(folder, ...version(state))).toMatch(advice);
    await checkSamples(folder, ...version(state, convert));
  });
});

it("names a frozen value by the getter that gives it, and sees a rename behind a schema's refusal", async () => {
  const version = (key, schema) => {
    class Line {}
    class Order {
      #lines = [Object.assign(new Line(), { [key]: 2 })];
      get lines() {
        return [...this.#lines];
      }
      FREEZE = () => [7, this.#lines];
      static THAW = () => new Order();
    }
    return [
      { order: new Order() },
      { classes: new Registry().register(Order).register(Line, { fields: true, schema }) },
    ];
  };
  const message = await complaint(
    await folderWith(...version("qty")),
    ...version("quantity", z.object({ quantity: z.number() })),
  );
  expect(message).toMatch(/order\.lines\[0] cannot be loaded: the schema.*\n.*renamed "quantity"/);
});

it("tells a class that is not registered from one that was renamed", async () => {
  const samples = { point: new Point(1, 2) };
  const message = await complaint(await folderWith(samples, { classes: [Point] }), samples);
  expect(message).toMatch(/the option classes.*Register Point with name: "Point"/s);
  expect(message).not.toContain("formerly");
});

it("counts what it does not list", async () => {
  const message = await complaint(await folderWith(...shop("qty", 100)), ...shop("quantity", 100));
  expect(message).toMatch(/found 100 problems.*lines\[19]\.quantity.*\n {2}- And 80 more like these\./s);
});

it("checks every earlier form, and not only the last", async () => {
  class Price {}
  const version = (name, formerly) => [
    { price: Object.assign(new Price(), { cents: 250 }) },
    { classes: new Registry().register(Price, { name, formerly, fields: true }) },
  ];
  const folder = await folderWith(...version("A"));
  await checkSamples(folder, ...version("B", ["A"]));
  expect(await complaint(folder, ...version("C", ["B"]))).toMatch(/1 problem.*unknown class "A"/s);
});

it("lists the problems of all samples, files and classes in one error", async () => {
  class Gone {}
  class Unsampled {}
  const folder = await folderWith(
    { a: 1, removed: new Gone() },
    { classes: new Registry().register(Gone, { fields: true }) },
  );
  const classes = new Registry().register(Unsampled, { fields: true });
  const message = await complaint(folder, { a: 2, b: { "f: g": new WeakMap() }, sound: 3 }, { classes });
  expect(message).toContain("found 4 problems");
  expect(message).toContain("a loads as 1, but the sample has 2.");
  expect(message).toContain('b["f: g"] (WeakMap) cannot be written: give it a FREEZE');
  expect(message).toMatch(/removed cannot be loaded: class "Gone".*formerly.*has been removed/s);
  expect(message).toContain("Unsampled is registered, but occurs in no sample.");
});

it("names a renamed class inside one whose THAW refuses the unknown", async () => {
  const version = (name) => {
    class Money {}
    class Cart {
      FREEZE = () => [new Money()];
      static THAW(_model, money) {
        if (!(money instanceof Money)) throw new TypeError("not money");
        return new this();
      }
    }
    return [{ cart: new Cart() }, { classes: new Registry().register(Cart).register(Money, { name, fields: true }) }];
  };
  expect(await complaint(await folderWith(...version("Money")), ...version("Cash"))).toMatch(
    /cart\[0] cannot be loaded: class "Money".*formerly/s,
  );
});

it("gives what THAW threw, in the message and as the cause", async () => {
  const cause = new RangeError("no\n currency");
  class Money {
    FREEZE = () => [];
    static THAW() {
      throw cause;
    }
  }
  const checked = checkSamples(await folderWith({}), { price: new Money() }, { classes: [Money] });
  await expect(checked).rejects.toMatchObject({ cause, message: expect.stringContaining("RangeError: no currency.") });
});
