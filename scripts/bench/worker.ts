// The process of one contender. It checks its results, and then times one round whenever it is asked.
import { isDeepStrictEqual } from "node:util";
import type { Outcome, Request, Workload } from "./contest.ts";
import { CONTESTS } from "./contests.ts";

const ROUND_MILLISECONDS = 15;

const [contestName, contenderName, folder] = process.argv.slice(2) as [string, string, string?];
const contest = CONTESTS[contestName]!;
const entrant = await contest.contenders[contenderName]!();
const workloads = contest.workloads(folder);
const contenders = workloads.map(({ name }) => entrant.instead?.[name] ?? entrant);
const encoded: Uint8Array[][] = [];
/** Results are kept, so that no engine can leave their making out. */
const results: unknown[] = [];

function check({ name, values }: Workload, index: number): Outcome {
  const contender = contenders[index]!;
  try {
    const messages = values.map((value) => {
      const bytes = contender.encode(value);
      // Some peers return a view of a buffer that they go on to reuse.
      return contenderName === Object.keys(contest.contenders)[0] ? bytes : Buffer.from(bytes);
    });
    encoded[index] = messages;
    const isExact = messages.every((bytes, i) =>
      isDeepStrictEqual(contender.decode(bytes), contender.expected ? contender.expected(values[i]) : values[i]),
    );
    return { name, isExact, size: messages.reduce((sum, bytes) => sum + bytes.length, 0) / messages.length };
  } catch {
    return { name, isExact: false };
  }
}

function round({ workload, operation }: Request): number {
  const { values } = workloads[workload]!;
  const messages = encoded[workload]!;
  const contender = contenders[workload]!;
  const start = performance.now();
  let count = 0;
  let elapsed = 0;
  for (; elapsed < ROUND_MILLISECONDS; elapsed = performance.now() - start, count++) {
    if (operation === "decode") for (const bytes of messages) results[0] = contender.decode(bytes);
    else if (contender.timedEncode) for (const value of values) results[0] = contender.timedEncode(value);
    else for (const value of values) results[0] = contender.encode(value);
  }
  results[0] = undefined;
  return elapsed / count / values.length;
}

/** A round in which each value is parsed anew, outside the timing, and then encoded once. */
function freshRound({ workload }: Request): number {
  const contender = contenders[workload]!;
  const text = JSON.stringify(workloads[workload]!.values);
  let count = 0;
  let elapsed = 0;
  while (elapsed < ROUND_MILLISECONDS) {
    const values: unknown[] = JSON.parse(text);
    const start = performance.now();
    for (const value of values) results[0] = contender.encode(value);
    elapsed += performance.now() - start;
    count += values.length;
  }
  return elapsed / count;
}

process.send!(workloads.map(check));
process.on("message", (request: Request) => process.send!(contest.isFresh ? freshRound(request) : round(request)));
