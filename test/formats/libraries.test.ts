import { Registry } from "@freezethaw/types-serialiser";
import { isReactive, reactive } from "@vue/reactivity";
import { AxiosError } from "axios";
import Decimal from "decimal.js";
import * as mobx from "mobx";
import { describe, expect, it } from "vitest";
import { z } from "zod";
import { failure, same } from "../support/checks.ts";
import { Link, Point, testClasses } from "../support/classes.ts";
import { FORMATS, waysThrough } from "../support/formats.ts";

// Objects of real libraries, each odd in a way of its own. The manual's recipes are run with its other examples.

describe.each(FORMATS)("$model with $objects", (format) => {
  const { codec, through } = waysThrough(format);

  it("names a Decimal, whose prototype has no constructor, and gives advice that works", () => {
    expect(failure(() => codec({ exact: true }).encode([new Decimal("1.10")])).message).toMatch(
      /Decimal at \[0\].*with freeze and thaw/,
    );
    const classes = new Registry().register(Decimal, {
      freeze: (decimal) => [decimal.valueOf()],
      thaw: (_model, text) => new Decimal(text),
    });
    expect(through(new (Decimal.clone())("-0"), { classes, exact: true }).isNegative()).toBe(true);
  });

  it("writes what Vue's proxies stand for, though their collections are no real ones", () => {
    class Index extends Map {
      label = "x";
    }
    const make = () => ({
      list: [{ at: new Date(0) }],
      map: new Map([[1, new Set([2])]]),
      link: new Link(new Point(1, 2)),
      index: new Index([[1, 2]]),
    });
    const back = through(reactive(make()), { classes: testClasses().register(Index, { fields: true }), exact: true });
    same(back, make());
    expect([back.index.label, isReactive(back)]).toEqual(["x", false]);
  });

  it("restores a MobX store through the setters that its constructor makes", () => {
    class Counter {
      count = 0;
      constructor() {
        mobx.makeAutoObservable(this);
      }
      get double() {
        return 2 * this.count;
      }
    }
    const classes = new Registry().register(Counter, { fields: true, create: () => new Counter() });
    const back = through(Object.assign(new Counter(), { count: 2 }), { classes, exact: true });
    expect([back.double, mobx.isObservableProp(back, "count")]).toEqual([4, true]);
  });

  it("does not take MobX's map, which only calls itself a Map, for the real thing", () => {
    expect(failure(() => codec({ exact: true }).encode(mobx.observable.map())).message).toContain("ObservableMap");
  });

  it("leaves behind the request of an axios error, given a list of fields", () => {
    const error = new AxiosError("failed", "ERR_BAD_RESPONSE", { adapter() {} }, {}, { status: 500 });
    expect(failure(() => codec().encode(error)).path).toEqual(["config", "adapter"]);
    const back = through(error, { classes: new Registry().register(AxiosError, { fields: ["code", "status"] }) });
    expect([back instanceof AxiosError, back.message, back.code, back.status, back.config]).toEqual([
      true,
      "failed",
      "ERR_BAD_RESPONSE",
      500,
      undefined,
    ]);
  });

  it("carries the issues that a ZodError hides, given a list of fields", () => {
    const { error } = z.object({ a: z.string() }).safeParse({});
    expect(through(error)).toMatchObject({ name: "ZodError", message: error.message });
    const classes = new Registry().register(error.constructor, { fields: ["issues"] });
    expect(through(error, { classes }).issues).toEqual(error.issues);
  });
});
