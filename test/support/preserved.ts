import { Link, Point } from "./classes.ts";

/** A stack that names no file, so that recorded bytes are the same everywhere. */
export function stable(error) {
  return Object.defineProperty(error, "stack", { value: `${error}\n    at somewhere` });
}

/** One value of each kind that `preserveTypes` brings back as it went in. */
export const PRESERVED = {
  undefined: undefined,
  "negative zero": -0,
  NaN: Number.NaN,
  infinities: [Infinity, -Infinity],
  "large numbers": [2 ** 53, -(2 ** 64), 1e21],
  "small bigints": [0n, 1n, -1n],
  "large bigints": [2n ** 53n, -(2n ** 64n) - 1n, 7n ** 1200n],
  dates: [new Date(1001), new Date(-8.64e15), new Date(8.64e15 - 1)],
  "an invalid date": new Date(Number.NaN),
  "a regular expression": /^[a/]+$/gimsuy,
  "a URL": new URL("https://example.com/a%20b?c#d"),
  maps: [
    new Map(),
    new Map([["a", 1]]),
    new Map([
      [1, "one"],
      ["1", "text"],
      [[], 1],
      [[], 2],
      [1n, 3],
    ]),
  ],
  sets: [new Set(), new Set([1, "1", [], []])],
  bytes: [new Uint8Array(0), Uint8Array.of(0, 255)],
  "typed arrays": [
    ...[Uint8ClampedArray, Int8Array, Uint16Array, Int16Array, Uint32Array, Int32Array].map((type) => type.of(1, -2)),
    ...[Float32Array, Float64Array].map((type) => type.of(1.5, -0, Infinity)),
    ...[BigInt64Array, BigUint64Array].map((type) => type.of(1n, -2n)),
  ],
  "an ArrayBuffer": Uint8Array.of(1, 2).buffer,
  "a DataView": new DataView(Uint8Array.of(1, 2).buffer),
  "an error": Object.assign(stable(new RangeError("far", { cause: stable(new Error("near")) })), { code: "E_FAR" }),
  "a renamed error": Object.assign(stable(new Error("late")), { name: "TimeoutError" }),
  "an aggregate error": stable(new AggregateError([stable(new TypeError("one"))], "many")),
  instances: [new Point(new Date(0), undefined), new Link(new Link())],
  "special keys": JSON.parse('{"__proto__": {"a": 1}, "constructor": 1, "FREEZE": 2, "toJSON": 3, "": 4}'),
};

/** Shared values and cycles, through a class and a Map. */
export function storedGraph() {
  const point = new Point(1, 2);
  const link = new Link();
  link.next = new Map([[point, link]]);
  return { point, link, again: [point, link] };
}
