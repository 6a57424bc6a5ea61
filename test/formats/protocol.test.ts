import { runInNewContext } from "node:vm";
import { ERROR, FALSE, Frozen, Registry, TRUE } from "@freezethaw/types-serialiser";
import { describe, expect, it } from "vitest";
import { failure, same, sameGraph } from "../support/checks.ts";
import { Link, Point, testClasses } from "../support/classes.ts";
import { FORMATS } from "../support/formats.ts";
import { PRESERVED } from "../support/preserved.ts";

// The rules that hold in every format.

describe.each(FORMATS)("$model", ({ model, Format, objects }) => {
  const codec = (options) => new Format({ ...objects, ...options });
  const through = (value, writing, reading = writing) => codec(reading).decode(codec(writing).encode(value));
  const frozen = (value, options) => through(value, options, { unknownClass: "keep" });

  it.each(Object.entries(PRESERVED))("preserves %s", (_name, value) => {
    same(through([value, { value }], { preserveTypes: true, classes: testClasses() }), [value, { value }]);
  });

  it("brings a Buffer back as a Uint8Array, and values from another realm as ours", () => {
    const foreign = runInNewContext("({ at: new Date(5), map: new Map([[1, [2]]]), bytes: Uint8Array.of(1) })");
    same(through([Buffer.of(1), foreign], { preserveTypes: true }), [
      Uint8Array.of(1),
      { at: new Date(5), map: new Map([[1, [2]]]), bytes: Uint8Array.of(1) },
    ]);
  });

  it("takes and gives singletons", () => {
    expect(through([TRUE, FALSE, ERROR], { preserveTypes: true })).toEqual([true, false, undefined]);
    const back = through([true, false, undefined], { preserveTypes: true, singletons: true });
    for (const [i, singleton] of [TRUE, FALSE, ERROR].entries()) expect(back[i]).toBe(singleton);
  });

  it("tells hooks the model, calls THAW on the class, and thaws inner objects first", () => {
    const calls = [];
    class Box extends Link {
      FREEZE(given) {
        return [given, this.next];
      }
      static THAW(given, written, next) {
        calls.push([this, given, written, next instanceof Box]);
        return new this(next);
      }
    }
    class Crate extends Box {}
    same(through(new Crate(new Box()), { classes: [Box, Crate] }), new Crate(new Box()));
    expect(calls).toEqual([
      [Box, model, model, false],
      [Crate, model, model, true],
    ]);
  });

  it("writes a subclass under its own name", () => {
    class Pixel extends Point {}
    const classes = new Registry().register(Point, { name: "Geo::Point" });
    same(frozen([new Point(1, 2), new Pixel(3, 4)], { classes }), [
      new Frozen("Geo::Point", [1, 2]),
      new Frozen("Pixel", [3, 4]),
    ]);
    expect(failure(() => through(new Pixel(3, 4), { classes })).code).toBe("UNKNOWN_CLASS");
  });

  it("refuses an anonymous class, and a namesake of a registered one", () => {
    const namesake = Object.defineProperty(class extends Point {}, "name", { value: "Point" });
    for (const value of [new (class extends Point {})(), new namesake()]) {
      expect(failure(() => codec({ classes: [Point] }).encode([value]))).toMatchObject({
        code: "UNSUPPORTED",
        path: [0],
      });
    }
  });

  it("refuses an instance with no hooks, by name", () => {
    expect(failure(() => codec().encode({ a: [new Link()] }))).toMatchObject({
      code: "UNSUPPORTED",
      path: ["a", 0],
      message: expect.stringContaining("Link"),
    });
  });

  it.each(["constructor", "__proto__", "toString", "js/Nothing"])("knows no class named %s", (name) => {
    expect(failure(() => through(new Frozen(name), {}, { classes: [Point] })).code).toBe("UNKNOWN_CLASS");
  });

  it("uses hooks from outside, over the class's own", () => {
    const classes = new Registry().register(Point, {
      freeze: ({ x, y }, given) => [`${x},${y}`, given],
      thaw: (_model, text) => new Point(...text.split(",").map(Number)),
    });
    same(frozen(new Point(1, 2), { classes }), new Frozen("Point", ["1,2", model]));
    same(through(new Point(1, 2), { classes }), new Point(1, 2));
  });

  it("reads former names", () => {
    const classes = new Registry().register(Point, {
      name: "Point/2",
      formerly: { Point: (_model, x) => new Point(x, 0) },
    });
    same(through(new Frozen("Point", [5]), { classes }), new Point(5, 0));
  });

  it("restores fields without the constructor, and calls no setter", () => {
    const link = Object.defineProperty(new Link(1), "__proto__", { value: { polluted: true }, enumerable: true });
    const back = through(link, { classes: testClasses() });
    same(back, link);
    expect(back.polluted).toBeUndefined();
  });

  it("keeps an error's own class, when it is registered by fields", () => {
    class HttpError extends Error {
      status = 404;
    }
    const error = new HttpError("gone", { cause: 1 });
    same(through(error, { classes: new Registry().register(HttpError, { fields: true }) }), error);
  });

  it("reports a hook's failure with its cause", () => {
    const cause = new Error("secret");
    const throwing = () => {
      throw cause;
    };
    const failing = (options) =>
      failure(() => through([new Point()], { classes: new Registry().register(Point, options) }));
    expect(failing({ freeze: throwing })).toMatchObject({ code: "HOOK", cause, path: [0] });
    expect(failing({ freeze: () => "no array" }).code).toBe("HOOK");
    for (const thawing of [{ thaw: throwing }, { create: throwing, fill() {} }, { create: Object, fill: throwing }]) {
      const error = failing({ freeze: () => [], ...thawing });
      expect(error).toMatchObject({ code: "HOOK", cause, offset: expect.any(Number) });
      expect(error.message).not.toContain("secret");
    }
  });

  it("refuses a cycle without sharing", () => {
    const link = new Link();
    link.next = [link];
    expect(failure(() => codec({ classes: testClasses() }).encode(link)).code).toBe("CYCLE");
  });

  if (model !== "MSGPACK") {
    it("carries a cycle through create and fill, and through a process that has no classes", () => {
      const classes = new Registry().register(Link, {
        freeze: (link) => [link.next],
        create: () => new Link(),
        fill: (link, _model, next) => Object.assign(link, { next }),
      });
      const ring = new Link();
      ring.next = new Link(ring);
      const cyclic = { allowSharing: true, allowCycles: true };
      const kept = through(ring, { ...cyclic, classes }, { ...cyclic, unknownClass: "keep" });
      sameGraph(through(kept, cyclic, { ...cyclic, classes }), ring);
    });
  }
});
