// Shows how time and memory per byte change with size, and what endless unique keys do to the caches.
import { Encoder } from "cbor-x";
import * as cbor from "freezethaw/cbor";
import * as json from "freezethaw/json";
import { table } from "../support/cli.ts";
import type { Contender } from "./contest.ts";
import { nativeJson } from "./json-contests.ts";
import { records } from "./workloads.ts";

const BASE_RECORDS = 3000;
const UNIQUE_KEYS = 3e6;

function heap(): number {
  gc!();
  return process.memoryUsage().heapUsed;
}

/** The best time, in nanoseconds, of as many runs as fit in a second, and at least three. */
function best(run: () => unknown): number {
  const times: number[] = [];
  for (const end = performance.now() + 1000; times.length < 3 || performance.now() < end; ) {
    const start = performance.now();
    run();
    times.push(performance.now() - start);
  }
  return 1e6 * Math.min(...times);
}

/** The time that decoding takes on shapes that the caches have never met, once they have had the chance to learn them. */
function onNewShapes(prefix: string): number {
  const keys = [..."abcdefghij"].map((letter) => prefix + letter);
  const bytes = cbor.encode(Array.from({ length: 5000 }, (_, i) => Object.fromEntries(keys.map((key) => [key, i]))));
  return best(() => cbor.decode(bytes));
}

function flood(from: number): number {
  for (let i = from; i < from + UNIQUE_KEYS; i++) cbor.decode(cbor.encode(new Map([[`unique-${i}`, 1]])));
  return heap();
}

function row(name: string, codec: Contender, factor: number): string[] {
  const [value] = records(factor * BASE_RECORDS).values;
  const bytes = Buffer.from(codec.encode(value));
  const before = heap();
  const decoded = codec.decode(bytes);
  const figures = [heap() - before, best(() => codec.encode(decoded)), best(() => codec.decode(bytes))];
  return [
    `${name}, ${(bytes.length / 1e6).toFixed(1)} MB`,
    ...figures.map((figure) => (figure / bytes.length).toFixed(1)),
  ];
}

const rows = Object.entries({
  CBOR: cbor,
  "cbor-x": new Encoder({ useRecords: false }),
  JSON: json,
  "native JSON": await nativeJson(),
}).flatMap(([name, codec]) => [1, 10, 100].map((factor) => row(name, codec, factor)));
console.log(`== Scaling ==\n\n${table([["per byte", "bytes of heap", "ns to encode", "ns to decode"], ...rows])}\n`);

const speed = onNewShapes("before");
const start = heap();
const [first, second] = [flood(0), flood(UNIQUE_KEYS)].map((size) => ((size - start) / 1e6).toFixed(1));
console.log(
  `The heap has grown by ${first} MB after ${UNIQUE_KEYS / 1e6} million unique keys, and by ${second} MB after twice as many.`,
);
console.log(`New shapes then decode at ${(speed / onNewShapes("after")).toFixed(2)} times their earlier speed.`);
