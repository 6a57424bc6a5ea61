// Runs the public test vectors: npm run conformance -- <folder>
import { fail, table, userPath } from "../support/cli.ts";
import { CBOR_SUITES } from "./cbor.ts";
import { ECB_SUITES } from "./ecb.ts";
import { JSON_SUITES } from "./json.ts";
import type { Suite } from "./suite.ts";

const MAX_REPORT_LENGTH = 600;

const folder = userPath(process.argv[2] ?? fail("Usage: npm run conformance -- <folder of vectors>"));

/** A set that is missing or empty fails. */
function run(title: string, suite: Suite): { passed: number; failed: number } {
  const tally = { passed: 0, failed: 0 };
  const report = (name: string, error: unknown): void => {
    tally.failed++;
    console.error(`FAIL ${title}: ${name}\n${String(error).slice(0, MAX_REPORT_LENGTH)}\n`);
  };
  try {
    for (const [name, check] of suite(folder)) {
      try {
        check();
        tally.passed++;
      } catch (error) {
        report(name, error);
      }
    }
    if (tally.passed + tally.failed === 0) throw new Error("It has no cases");
  } catch (error) {
    report("reading the set", error);
  }
  return tally;
}

const results = Object.entries({ ...CBOR_SUITES, ...JSON_SUITES, ...ECB_SUITES }).map(([title, suite]) => ({
  title,
  ...run(title, suite),
}));
const total = (outcome: "passed" | "failed"): number => results.reduce((sum, result) => sum + result[outcome], 0);
console.log(table([["Set", "Pass", "Fail"], ...results.map((r) => [r.title, String(r.passed), String(r.failed)])]));
console.log(`\n${total("passed")} passed, ${total("failed")} failed`);
process.exitCode = total("failed") === 0 ? 0 : 1;
