// Prints the bytes of heap that a call of one ecb function allocates, once V8 has compiled it. It runs in a process
// of its own, with a young generation so large that no collection hides anything.
import { getHeapStatistics } from "node:v8";
import * as ecb from "freezethaw/ecb";

const CALLS = 200_000;

const name = process.argv[2] as keyof typeof ecb;
const run = ecb[name] as (...args: unknown[]) => number;
const bytes = new Uint8Array(32);
const sink = new Float64Array(1);

function caller(): (word: number) => number {
  if (name === "i2aI32") return (word) => run(bytes, 1, word | 0);
  if (name === "i2aU32" || name.startsWith("poke")) return (word) => run(bytes, 1, word) ?? 0;
  if (name.startsWith("i2a")) return (word) => run(bytes, 1, word % 100);
  if (name.startsWith("peek")) return (word) => run(bytes.fill(0xff), word & 7);
  if (name.startsWith("hilbert")) return (word) => run(16, word);
  return (word) => run(word, 7);
}

const call = caller();

function loop(): void {
  for (let i = 0; i < CALLS; i++) sink[0] = Number(call(Math.imul(i, 0x9e37_79b9) >>> 0));
}

const perCall = Array.from({ length: 10 }, () => {
  const before = getHeapStatistics().used_heap_size;
  loop();
  return Math.abs(getHeapStatistics().used_heap_size - before) / CALLS;
});
console.log(Math.min(...perCall));
