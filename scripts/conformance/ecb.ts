import assert from "node:assert/strict";
import { join } from "node:path";
import * as ecb from "freezethaw/ecb";
import { type Case, readCsv, type Suite } from "./suite.ts";

type Primitive = (...args: (number | bigint)[]) => number | bigint | boolean;

function* rows(folder: string): Iterable<Case> {
  for (const [name, first, second, result] of readCsv(join(folder, "ecb.csv")).slice(1) as [
    string,
    string,
    string,
    string,
  ][]) {
    const check = (): void => {
      const run = ecb[name.replace(/_(.)/g, (_, letter) => letter.toUpperCase()) as keyof typeof ecb] as Primitive;
      const word = name.includes("64") ? BigInt : Number;
      // A Hilbert curve's order comes before its word, and a rotation's count after it.
      const actual = name.startsWith("hilbert") ? run(Number(first), word(second)) : run(word(first), Number(second));
      assert.equal(BigInt(actual), BigInt(result));
    };
    yield [`${name}(${first}, ${second})`, check];
  }
}

export const ECB_SUITES: Record<string, Suite> = { "ecb.csv": rows };
