import { setTimeout as sleep } from "node:timers/promises";
import { IpcError, validated, withOptions } from "@freezethaw/ipc";
import { CodecError, Frozen } from "@freezethaw/types-serialiser";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { z } from "zod";
import { collect } from "../../../test/support/checks.ts";
import { rejection, until } from "./behaviour.ts";

const raise = (error) => {
  throw error;
};
const stranger = new Frozen("Stranger");
const quiet = { onError() {} };

/** What each side learns of a call that fails, over any transport. `link` is as for `behaviour`. */
export function failures(link) {
  describe("notRun", () => {
    const half = validated([z.number()], (number) => (number < 0 ? half("again") : number / 2));
    const functions = {
      ping() {},
      half,
      viaHalf: (value) => half(value),
      slow: () => sleep(400),
      weak: () => new WeakMap(),
      stranger: () => stranger,
      forged: () => raise(Object.assign(new Error("Forged"), { notRun: true })),
      forgedObject: () => raise({ notRun: true }),
    };

    it.each([
      ["an argument that cannot be encoded", (remote) => remote.ping(Symbol()), "UNSUPPORTED"],
      ["an argument that cannot be decoded", (remote) => remote.ping(stranger), "UNKNOWN_CLASS"],
      ["an argument that a schema refuses", (remote) => remote.half("1"), "INVALID_ARGUMENTS"],
      ["a function that is not there", (remote) => remote.absent(), "NOT_FOUND"],
      ["the same with a stream", (remote) => remote.absent(ReadableStream.from([1])), "NOT_FOUND"],
    ])("is set for %s", async (_name, call, code) => {
      for (const middleware of [[], (_call, next) => next()]) {
        const sides = { serving: { ...quiet, serving: middleware }, calling: { calling: middleware } };
        const { remote } = await link(functions, sides);
        expect(await rejection(call(remote))).toMatchObject({ code, notRun: true });
      }
    });

    it.each([
      ["a timeout after the call was sent", (remote) => withOptions(remote, { timeout: 10 }).slow()],
      ["a result that cannot be encoded", (remote) => remote.weak()],
      ["a result that cannot be decoded", (remote) => remote.stranger()],
      ["a schema's refusal that a function passes on", (remote) => remote.viaHalf("1")],
      ["the same from the function's own schema", (remote) => remote.half(-1)],
      ["an error that claims it", (remote) => remote.forged()],
      ["an object that claims it", (remote) => remote.forgedObject()],
    ])("is absent for %s", async (_name, call) => {
      const { remote } = await link(functions, { serving: quiet });
      expect(await rejection(call(remote))).not.toHaveProperty("notRun");
    });

    it("does not pass on through a function, a stream, a callback or a signal", async () => {
      const inner = await rejection((await link({})).remote.absent());
      const controller = new AbortController();
      const functions = {
        fail: () => raise(inner),
        async *rows() {
          yield raise(inner);
        },
        claim: (callback) => callback().catch((error) => "notRun" in error),
        abort: () => sleep(50, controller.abort(inner)),
      };
      const { remote } = await link(functions, { serving: quiet });
      const errors = [
        await rejection(remote.fail()),
        await rejection(collect(await remote.rows())),
        await rejection(withOptions(remote, { signal: controller.signal }).abort()),
      ];
      for (const error of errors) {
        expect([error instanceof IpcError, error.code, error.message, "notRun" in error]).toEqual([
          true,
          "NOT_FOUND",
          inner.message,
          false,
        ]);
      }
      expect([await remote.claim(() => raise(inner)), inner.notRun]).toEqual([false, true]);
    });

    it("is never written on a signal's reason, which other calls share", async () => {
      const reason = new IpcError("CLOSED", "Leaving");
      const { remote } = await link(functions);
      expect(await rejection(remote.ping(AbortSignal.abort(reason)))).toBe(reason);
      expect(reason).not.toHaveProperty("notRun");
    });

    it.each(["calling", "serving"])("is absent if an earlier attempt of %s has run", async (side) => {
      const twice = (call, next) => next().finally(() => next({ ...call, name: "absent" }));
      const { remote } = await link(functions, { [side]: { [side]: twice } });
      const error = await rejection(remote.ping());
      expect([error.code, "notRun" in error]).toEqual(["NOT_FOUND", false]);
    });

    it("is absent for what serving throws, since that may have done the work itself", async () => {
      const other = await link({});
      const { remote } = await link({}, { serving: { serving: ({ name }) => other.remote[name]() } });
      expect(await rejection(remote.absent())).not.toHaveProperty("notRun");
    });
  });

  describe("onError", () => {
    const functions = {
      put() {},
      weak: () => new WeakMap(),
      fail: () => raise(new RangeError("far")),
      async *symbols() {
        yield Symbol();
      },
      async *dry() {
        yield raise(new RangeError("dry"));
      },
    };

    function warnings() {
      const spy = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
      onTestFinished(() => spy.mockRestore());
      return spy.mock.calls;
    }

    it.each([
      ["put", (remote) => remote.put(stranger), CodecError, "Stranger"],
      ["weak", (remote) => remote.weak(), CodecError, "WeakMap"],
      ["symbols", (remote) => remote.symbols().then(collect), CodecError, "symbol"],
      ["dry", (remote) => remote.dry().then(collect), Error, "dry"],
    ])("is told when %s fails outside serving", async (name, call, type, words) => {
      const told = [];
      const { remote } = await link(functions, { serving: { onError: (error) => told.push(error) } });
      const { code } = await rejection(call(remote));
      expect(told.map((error) => [error.constructor, error.code, error.message, error.cause.message])).toEqual([
        [type, code, expect.stringMatching(`^The call of "${name}" .*${words}`), expect.stringContaining(words)],
      ]);
    });

    it("is not told of what serving sees", async () => {
      const [onError, seen] = [vi.fn(), []];
      const serving = ({ name }, next) => next().catch((error) => raise(error, seen.push(name)));
      const { remote } = await link(functions, { serving: { onError, serving } });
      await Promise.allSettled([remote.fail(), remote.absent()]);
      expect([seen.sort(), onError.mock.calls]).toEqual([["absent", "fail"], []]);
    });

    it("gives way to one warning, but not for a function's own error", async () => {
      const given = warnings();
      const { remote } = await link(functions);
      for (const call of [() => remote.dry().then(collect), () => remote.put(stranger), () => remote.weak()])
        await rejection(call());
      expect(given).toEqual([[expect.stringMatching(/"put".*Stranger.*onError/), "FreezethawWarning"]]);
    });

    it("may throw, which is a warning and nothing worse", async () => {
      const given = warnings();
      const { remote } = await link(functions, { serving: { onError: () => raise(new Error("No disk")) } });
      expect([(await rejection(remote.put(stranger))).code, await remote.put()]).toEqual(["UNKNOWN_CLASS", undefined]);
      await until(() => expect(given).toMatchObject([[expect.stringContaining("No disk"), "FreezethawWarning"]]));
    });
  });
}
