// Shows how time and memory per byte change with size, and what endless unique keys and classes do to the caches.
import { Encoder } from "cbor-x";
import { Registry } from "freezethaw";
import * as cbor from "freezethaw/cbor";
import * as json from "freezethaw/json";
import * as msgpack from "freezethaw/msgpack";
import { table } from "../support/cli.ts";
import { Money, makeOrders, shopClasses } from "../support/shop.ts";
import type { Candidate } from "./comparison.ts";
import { nativeJson } from "./json-comparisons.ts";
import { records } from "./workloads.ts";

const BASE_RECORDS = 3000;
const UNIQUE_KEYS = 3e6;
const UNIQUE_CLASSES = 50_000;

/** A WeakMap lets go of its values one collection after their keys, and they may be keys in another. */
function heap(): number {
  for (let i = 0; i < 3; i++) gc!();
  return process.memoryUsage().heapUsed;
}

/** The best time of each run, in nanoseconds. They take turns for a second, and at least three times. */
function best(...runs: (() => unknown)[]): number[] {
  const times = runs.map(() => Infinity);
  for (let turn = 0, end = performance.now() + 1000; turn < 3 || performance.now() < end; turn++) {
    for (const [i, run] of runs.entries()) {
      const start = performance.now();
      run();
      times[i] = Math.min(times[i]!, 1e6 * (performance.now() - start));
    }
  }
  return times;
}

/**
 * The time to decode objects with new keys, after the caches have had a chance to learn those keys. It is divided by
 * the time for the same values in arrays, since the machine's speed drifts between two calls.
 */
function onNewShapes(prefix: string): number {
  const keys = [..."abcdefghij"].map((letter) => prefix + letter);
  const objects = Array.from({ length: 5000 }, (_, i) => Object.fromEntries(keys.map((key) => [key, i])));
  const inputs = [cbor.encode(objects), cbor.encode(objects.map(Object.values))];
  const [withKeys, without] = best(...inputs.map((bytes) => () => cbor.decode(bytes)));
  return withKeys! / without!;
}

function heapAfterUniqueKeys(from: number): number {
  for (let i = from; i < from + UNIQUE_KEYS; i++) cbor.decode(cbor.encode(new Map([[`unique-${i}`, 1]])));
  return heap();
}

/** Each class and each Registry is used once, and dropped. The Registry `lasting` is used with every class. */
function heapAfterUniqueClasses(lasting: Registry): number {
  for (let i = 0; i < UNIQUE_CLASSES; i++) {
    const type = class extends Money {};
    const name = `Class${Math.random()}`;
    const own = { classes: [lasting, new Registry().register(type, { name })] };
    cbor.decode(cbor.encode(new type(1, "EUR"), own), own);
    cbor.encode(new type(1, "EUR"), { classes: lasting });
  }
  return heap();
}

const someRecords = (factor: number): unknown => records(factor * BASE_RECORDS).values[0];
const someOrders = (factor: number): unknown => makeOrders(factor * BASE_RECORDS);

function row(name: string, codec: Candidate, make: (factor: number) => unknown, factor: number): string[] {
  const value = make(factor);
  const bytes = Buffer.from(codec.encode(value));
  const before = heap();
  const decoded = codec.decode(bytes);
  const figures = [heap() - before, ...best(() => codec.encode(decoded)), ...best(() => codec.decode(bytes))];
  return [
    `${name}, ${(bytes.length / 1e6).toFixed(1)} MB`,
    ...figures.map((figure) => (figure / bytes.length).toFixed(1)),
  ];
}

const rows = Object.entries({
  CBOR: cbor,
  "cbor-x": new Encoder({ useRecords: false }),
  "CBOR, instances": new cbor.Cbor({ classes: shopClasses() }),
  MessagePack: msgpack,
  JSON: json,
  "native JSON": await nativeJson(),
}).flatMap(([name, codec]) =>
  [1, 10, 100].map((factor) => row(name, codec, name.endsWith("instances") ? someOrders : someRecords, factor)),
);
console.log(`== Scaling ==\n\n${table([["per byte", "bytes of heap", "ns to encode", "ns to decode"], ...rows])}\n`);

const cost = onNewShapes("early");
const start = heap();
const [first, second] = [heapAfterUniqueKeys(0), heapAfterUniqueKeys(UNIQUE_KEYS)].map((size) =>
  ((size - start) / 1e6).toFixed(1),
);
console.log(
  `The heap has grown by ${first} MB after ${UNIQUE_KEYS / 1e6} million unique keys, and by ${second} MB after twice as many.`,
);
console.log(`New shapes then decode at ${(cost / onNewShapes("later")).toFixed(2)} times their earlier speed.`);

const lasting = shopClasses();
const settled = heap();
const [once, twice] = [0, 1].map(() => ((heapAfterUniqueClasses(lasting) - settled) / 1e6).toFixed(1));
console.log(
  `The heap has grown by ${once} MB after ${UNIQUE_CLASSES} classes and Registries, and by ${twice} MB after twice as many.`,
);
