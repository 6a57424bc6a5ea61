import { AsyncLocalStorage } from "node:async_hooks";
import { createReadStream } from "node:fs";
import { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { IpcError, validated, withOptions } from "@freezethaw/ipc";
import { Frozen, Registry } from "@freezethaw/types-serialiser";
import { expect, it, vi } from "vitest";
import { z } from "zod";
import { collect, same } from "../../../test/support/checks.ts";
import { Point } from "../../../test/support/classes.ts";

export const until = (check) => vi.waitFor(check, { timeout: 20_000, interval: 2 });
export const rejection = (promise) => promise.then(expect.unreachable, (error) => error);
export const aborted = (signal) =>
  new Promise((resolve) =>
    signal.aborted ? resolve(signal.reason) : signal.addEventListener("abort", () => resolve(signal.reason)),
  );

/** An endless stream that shows how far it has come, and whether it has been ended. */
export function counter(value = (i) => i) {
  const state = {
    made: 0,
    isEnded: false,
    async *values() {
      try {
        while (true) yield value(state.made++);
      } finally {
        state.isEnded = true;
      }
    },
  };
  return state;
}

/**
 * What calls do over every transport. `link(functions, { serving, calling })` gives a remote and `cut`, which loses
 * the connection. Each side's options may have `classes`.
 */
export function behaviour(link) {
  const points = { serving: { classes: [Point] }, calling: { classes: [Point] } };

  it("streams instances both ways at once, and gives a producer's error after its values", async () => {
    const { remote } = await link(
      {
        async *flip(given) {
          for await (const { x, y } of given) yield new Point(y, x);
          throw new RangeError("dry");
        },
      },
      points,
    );
    const seen = [];
    const reading = async () => {
      for await (const point of await remote.flip(
        Readable.from(Array.from({ length: 1500 }, (_, i) => new Point(i, 0))),
      ))
        seen.push(point);
    };
    expect(await rejection(reading())).toEqual(new RangeError("dry"));
    same(
      seen,
      Array.from({ length: 1500 }, (_, i) => new Point(0, i)),
    );
  });

  it("holds a producer back for a slow reader, and ends it when the reader leaves", async () => {
    const stream = counter(() => new Uint8Array(30_000));
    const { remote } = await link({ values: stream.values, ping: () => "pong" });
    for await (const _ of await remote.values()) {
      for (let i = 0; i < 10; i++) expect(await remote.ping()).toBe("pong");
      break;
    }
    await until(() => expect(stream.isEnded).toBe(true));
    expect(stream.made).toBeLessThan(40);
  });

  it("ends the streams that a function leaves, and reports one that cannot be opened", async () => {
    const { remote } = await link({
      ignore() {},
      all: collect,
      async first({ values }) {
        for await (const value of values) return value;
      },
    });
    const [stream, unread] = [counter(), Readable.from([1])];
    expect(await remote.first({ values: stream.values() })).toBe(0);
    await remote.ignore(unread);
    await until(() => expect([stream.isEnded, unread.destroyed]).toEqual([true, true]));
    expect(await rejection(remote.all(createReadStream("absent")))).toMatchObject({ code: "ENOENT" });
  });

  it.each([
    ["UNSUPPORTED", Symbol()],
    ["UNKNOWN_CLASS", new Frozen("Stranger")],
  ])("ends a stream with %s at a bad value", async (code, bad) => {
    const stream = counter((i) => (i === 1 ? bad : i));
    const values = await (await link({ values: stream.values })).remote.values();
    expect([(await values.next()).value, (await rejection(values.next())).code]).toEqual([0, code]);
    await until(() => expect(stream.isEnded).toBe(true));
  });

  it("calls back in order, with results and errors, until the call has ended", async () => {
    let kept = () => {};
    const { remote } = await link({
      async build(ask, { onProgress }) {
        kept = ask;
        const answers = [await ask(2), (await rejection(ask(0))).message];
        for (let i = 0; i < 3; i++) onProgress(i);
        return answers;
      },
    });
    const seen = [];
    const ask = (n) => (n ? 2 * n : Promise.reject(new Error("none")));
    expect([await remote.build(ask, { onProgress: (i) => seen.push(i) }), seen]).toEqual([
      [4, "none"],
      [0, 1, 2],
    ]);
    expect((await rejection(kept(1))).code).toBe("CLOSED");
  });

  it.each(["an abort", "a timeout", "a loss"])("aborts the function's signal on %s", async (cause) => {
    const signals = [];
    const { remote, cut } = await link({
      wait: ({ signal }) => aborted(signals[signals.push(signal) - 1]).then(() => {}),
    });
    const controller = new AbortController();
    const call = rejection(
      withOptions(remote, { timeout: cause === "a timeout" ? 300 : 60_000 }).wait({ signal: controller.signal }),
    );
    await until(() => expect(signals).toHaveLength(1));
    if (cause === "an abort") controller.abort("enough");
    if (cause === "a loss") cut();
    const expected =
      cause === "an abort" ? "enough" : expect.objectContaining({ code: cause === "a loss" ? "CLOSED" : "TIMEOUT" });
    expect([await call, await aborted(signals[0])]).toEqual([expected, expected]);
  });

  it.each(["an abort", "a loss"])("ends a stream on %s", async (cause) => {
    const [stream, controller] = [counter(), new AbortController()];
    const { remote, cut } = await link({ values: stream.values });
    const values = await withOptions(remote, { signal: controller.signal }).values();
    await values.next();
    if (cause === "a loss") cut();
    else controller.abort(new IpcError("CLOSED", "enough"));
    expect((await rejection(collect(values))).code).toBe("CLOSED");
    await until(() => expect(stream.isEnded).toBe(true));
  });

  it("ends a stream that answers a call which has been given up", async () => {
    const [stream, controller] = [Readable.from([1]), new AbortController()];
    const { remote } = await link({
      values() {
        controller.abort();
        return stream;
      },
    });
    expect((await rejection(withOptions(remote, { signal: controller.signal }).values())).name).toBe("AbortError");
    await until(() => expect(stream.destroyed).toBe(true));
  });

  it("never sends a call that is aborted in the tick that made it", async () => {
    const ran = [];
    const { remote } = await link({ run: (n) => void ran.push(n) });
    const controller = new AbortController();
    const call = rejection(withOptions(remote, { signal: controller.signal }).run(1));
    controller.abort();
    await remote.run(2);
    expect([await call, ran]).toEqual([controller.signal.reason, [2]]);
  });

  it("runs no more than maxCalls at once, with each call's arguments as they were", async () => {
    let [running, peak] = [0, 0];
    const { remote } = await link(
      {
        async work(box) {
          peak = Math.max(peak, ++running);
          await sleep(box.i < 5 ? 20 : 0);
          running--;
          return box.i;
        },
      },
      { serving: { maxCalls: 5 } },
    );
    const box = {};
    const results = await Promise.all(Array.from({ length: 150 }, (_, i) => remote.work(Object.assign(box, { i }))));
    expect([results, peak]).toEqual([[...results.keys()], 5]);
  });

  it("cancels past calls that wait, and tells serving of it", async () => {
    let started = 0;
    const serving = (call, next) => (call.name === "hold" ? aborted(started++ ? undefined : call.signal) : next());
    const { remote } = await link({ ping: () => 1 }, { serving: { maxCalls: 1, serving } });
    const controller = new AbortController();
    const held = rejection(withOptions(remote, { signal: controller.signal }).hold());
    const others = Promise.all(Array.from({ length: 300 }, () => remote.ping()));
    await until(() => expect(started).toBe(1));
    controller.abort();
    expect([(await held).name, (await others).length]).toEqual(["AbortError", 300]);
  });

  it("carries meta from calling to serving, whose async context reaches a generator", async () => {
    const user = new AsyncLocalStorage();
    const calling = [
      (call, next) => next({ ...call, meta: { ...call.meta, b: 2 } }),
      async (_call, next) => collect(await next()),
    ];
    const serving = ({ meta }, next) => user.run(meta, next);
    const { remote } = await link(
      {
        async *who() {
          yield user.getStore();
        },
      },
      { serving: { serving }, calling: { calling } },
    );
    expect(await withOptions(remote, { meta: { a: 1 } }).who()).toEqual([{ a: 1, b: 2 }]);
  });

  it("brings an error without its stacks, and without what cannot travel", async () => {
    const error = Object.assign(new TypeError("half \ud800", { cause: new Error("inner") }), {
      status: 502,
      socket: new WeakMap(),
    });
    const { remote } = await link({ fail: () => Promise.reject(error) }, { serving: { stacks: false } });
    const got = await rejection(remote.fail());
    expect([got instanceof TypeError, got.message, { ...got }, got.stack]).toEqual([
      true,
      "half \ufffd",
      { status: 502 },
      undefined,
    ]);
    expect([got.cause.message, got.cause.stack, typeof error.stack]).toEqual(["inner", undefined, "string"]);
  });

  it("sends no stack from inside a thrown object, a Map or a Set, if stacks is off", async () => {
    const inner = () => new RangeError("inner");
    const holders = () => [
      Object.assign(Object.create(null), { 0: inner() }),
      new Map([[0, inner()]]),
      new Set([inner()]),
    ];
    const functions = {
      inError: () => Promise.reject(Object.assign(new Error("outer"), { holders: holders() })),
      inObject: () => Promise.reject({ holders: holders() }),
    };
    const { remote } = await link(functions, { serving: { stacks: false } });
    for (const name of Object.keys(functions)) {
      const [object, map, set] = (await rejection(remote[name]())).holders;
      for (const error of [object[0], map.get(0), ...set]) {
        expect([error instanceof RangeError, error.stack]).toEqual([true, undefined]);
      }
    }
  });

  it("keeps the class of an array in an error, if stacks is off", async () => {
    class Steps extends Array {}
    const classes = new Registry().register(Steps, { fields: true });
    const fail = () => Promise.reject(Object.assign(new Error("stuck"), { steps: Steps.of(1, 2) }));
    const { remote } = await link({ fail }, { serving: { classes, stacks: false }, calling: { classes } });
    same((await rejection(remote.fail())).steps, Steps.of(1, 2));
  });

  it("cancels a call with a reason whose class the other side does not know", async () => {
    const signals = [];
    const serving = (call, next) => {
      signals.push(call.signal);
      return next();
    };
    const sides = { serving: { serving }, calling: { classes: [Point] } };
    const { remote } = await link({ wait: () => aborted(signals[0]) }, sides);
    const controller = new AbortController();
    const call = rejection(withOptions(remote, { signal: controller.signal }).wait());
    await until(() => expect(signals).toHaveLength(1));
    controller.abort(new Point(1, 2));
    same(await call, new Point(1, 2));
    await until(() => expect(signals[0].aborted).toBe(true));
  });

  it.each(["error", "keep"])(
    "brings an error of an unknown class as an Error, with unknownClass %s",
    async (unknownClass) => {
      class Gone extends Error {
        status = 410;
      }
      class Packed extends Error {
        FREEZE() {
          return [1];
        }
      }
      const sides = {
        serving: { classes: new Registry().register(Gone, { fields: true }) },
        calling: { unknownClass },
      };
      const { remote } = await link({ fail: (n) => Promise.reject(new [Gone, Packed][n]("no more")) }, sides);
      const errors = [await rejection(remote.fail(0)), await rejection(remote.fail(1))];
      expect(errors.map((error) => error instanceof Error && [String(error), error.status])).toEqual([
        ["Gone: no more", 410],
        ["Packed: no more", undefined],
      ]);
    },
  );

  it("validates arguments", async () => {
    const { remote } = await link({
      price: validated([z.object({ cents: z.number().default(5) })], ({ cents }) => cents),
    });
    expect(await remote.price({})).toBe(5);
    const error = await rejection(remote.price({ cents: "1" }, 2));
    expect([error instanceof IpcError, error.code, error.issues.map(({ path }) => path)]).toEqual([
      true,
      "INVALID_ARGUMENTS",
      [[0, "cents"], [1]],
    ]);
  });
}
