// Runs every cell of the manual's table of what comes back.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { Cbor } from "@freezethaw/cbor";
import { Json } from "@freezethaw/json";
import { Msgpack } from "@freezethaw/msgpack";
import { CodecError, Registry } from "@freezethaw/types-serialiser";
import { describe, expect, it } from "vitest";
import { ROOT } from "../support/processes.ts";

class Registered {
  x = 1;
}
class Bare {
  x = 1;
}
class WithJson {
  toJSON() {
    return 7;
  }
}
class Table extends Map {}
class Bag extends Set {}
class Fault extends Error {}
class List extends Array {}

const twice = {};
const cycle = {};
cycle.self = cycle;

const SAMPLES = {
  "A plain object, an array, text, a finite number, a boolean, null": [{ a: [1] }, "é", 0.1, 2 ** 60, true, null],
  "`-0`, or a `bigint` beyond the safe range": [-0, 2n ** 63n, -(2n ** 70n)],
  "A `bigint` in the safe range": [5n],
  "`NaN`, `Infinity`": [Number.NaN, -Infinity],
  "`undefined` in an object": [{ a: undefined }],
  "`undefined` in an array": [[undefined]],
  "Text with a lone surrogate": ["\ud800"],
  "`Date`": [new Date(5)],
  "`URL`": [new URL("https://example.com/")],
  "`Map` with text keys": [new Map([["a", 1]]), new Map()],
  "`Map` with other keys": [new Map([[1, 1]])],
  "`Set`, `RegExp`, `Error`, `URLSearchParams`, a boxed primitive": [
    new Set([1]),
    /a/g,
    new TypeError("x"),
    new URLSearchParams("a=1"),
    Object(1),
  ],
  "`Uint8Array`, and other typed arrays": [Uint8Array.of(1), Float32Array.of(1)],
  "`Buffer`": [Buffer.of(1)],
  "`ArrayBuffer`, `DataView`": [new ArrayBuffer(1), new DataView(new ArrayBuffer(1))],
  "An instance of a [registered class](classes.md)": [new Registered()],
  "An instance with only `toJSON`": [new WithJson()],
  "An instance with no hook": [new Bare()],
  "A subclass of `Map`, with text keys": [new Table([["a", 1]])],
  "A subclass of `Set` or `Error`": [new Bag([1]), new Fault("x")],
  "A subclass of `Array`": [List.of(1)],
  "An object that occurs twice": [[twice, twice]],
  "A cycle": [cycle],
  "A hole in an array": [new Array(1)],
  "A property whose key is a symbol": [{ [Symbol("a")]: 1 }],
  "A function, a symbol": [() => {}, Symbol("a")],
};

const isPair = (value) => Array.isArray(value) && value.length === 2;
const OUTCOMES = {
  Kept: (back, value) => isDeepStrictEqual(back, value) && (!isPair(value) || back[0] === back[1]),
  Error: (back) => back instanceof CodecError,
  "A number": (back, value) => back === Number(value),
  Text: (back, value) => back === value.toJSON(),
  "Its JSON": (back, value) => back === value.toJSON(),
  "Left out": (back) => isDeepStrictEqual(back, {}),
  null: (back) => isDeepStrictEqual(back, [null]),
  undefined: (back) => isDeepStrictEqual(back, [undefined]),
  "An object": (back) => back.constructor === Object,
  "A Uint8Array": (back) => back.constructor === Uint8Array,
  "Its parent": (back, value) => back.constructor === Object.getPrototypeOf(value.constructor),
  "Two copies": (back, value) => isDeepStrictEqual(back, value) && back[0] !== back[1],
};

const page = readFileSync(join(ROOT, "docs/formats.md"), "utf8");
const rows = page
  .slice(page.indexOf("## What comes back"))
  .match(/^\|.*/gm)
  .slice(2)
  .map((line) => line.split("|").map((cell) => cell.trim()))
  .map(([, kind, cbor, json, msgpack, remedy]) => ({
    kind,
    outcomes: { Cbor: cbor, Json: json, Msgpack: msgpack },
    remedy,
  }));

function optionsFor(remedy, value) {
  if (remedy === "Register the class")
    return { preserveTypes: true, classes: new Registry().register(value.constructor, { fields: true }) };
  const named = [...remedy.matchAll(/`(\w+)(?:: "(\w+)")?`/g)].map(([, name, text]) => [name, text ?? true]);
  return Object.fromEntries(named);
}

describe.each(Object.entries({ Cbor, Json, Msgpack }))("%s", (format, Format) => {
  function through(value, options) {
    const codec = new Format({
      classes: new Registry().register(Registered, { fields: true }),
      exact: false,
      ...options,
    });
    try {
      return codec.decode(codec.encode(value));
    } catch (error) {
      if (!(error instanceof CodecError)) throw error;
      return error;
    }
  }

  it.each(rows)("does with $kind what the table says", ({ kind, outcomes }) => {
    for (const value of SAMPLES[kind])
      expect(through(value)).toSatisfy((back) => OUTCOMES[outcomes[format]](back, value));
  });

  const remedied = rows.filter(
    ({ remedy }) => /^`|^Register/.test(remedy) && !(Format === Msgpack && remedy.endsWith("not in MessagePack")),
  );
  it.each(remedied)("keeps $kind by $remedy", ({ kind, remedy }) => {
    for (const value of SAMPLES[kind])
      expect(through(value, optionsFor(remedy, value))).toSatisfy((back) => OUTCOMES.Kept(back, value));
  });
});

it("has a row for each kind of sample", () => {
  expect(rows.map(({ kind }) => kind)).toEqual(Object.keys(SAMPLES));
});
