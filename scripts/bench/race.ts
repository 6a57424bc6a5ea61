import { type ChildProcess, fork } from "node:child_process";
import type { Contest, Operation, Outcome, Request } from "./contest.ts";

/** How one contender did. */
export interface Result {
  readonly name: string;
  readonly outcomes: readonly Outcome[];
  /** The best round's milliseconds for one value, by workload. */
  readonly best: Record<Operation, number[]>;
}

export function reply<Message>(child: ChildProcess): Promise<Message> {
  return new Promise((resolve, reject) => {
    const onExit = (): void => reject(new Error("A contender's process ended early"));
    child.once("exit", onExit).once("message", (message) => {
      child.off("exit", onExit);
      resolve(message as Message);
    });
  });
}

/**
 * Gives each contender a process, so that none affects another's compiled code or heap. They take short rounds
 * in turn, so that a busy spell on the machine slows them alike, and only one works at a time.
 */
export async function race(
  id: string,
  contest: Contest,
  rounds: number,
  folder: string | undefined,
): Promise<Result[]> {
  const children: ChildProcess[] = [];
  const results: Result[] = [];
  try {
    for (const name of Object.keys(contest.contenders)) {
      const child = fork(new URL("worker.js", import.meta.url), [id, name, ...(folder ? [folder] : [])]);
      children.push(child);
      results.push({ name, outcomes: await reply(child), best: { encode: [], decode: [] } });
    }
    const wrong = results[0]!.outcomes.find(({ isExact }) => !isExact);
    if (wrong) throw new Error(`${wrong.name} does not come back equal from our own codec`);
    const requests = results[0]!.outcomes.flatMap((_, workload) =>
      contest.operations.map((operation): Request => ({ workload, operation })),
    );
    for (let round = 0; round < rounds; round++) {
      for (const request of requests) {
        for (const [i, { outcomes, best }] of results.entries()) {
          if (outcomes[request.workload]!.size === undefined) continue;
          children[i]!.send(request);
          const times = best[request.operation];
          times[request.workload] = Math.min(times[request.workload] ?? Infinity, await reply(children[i]!));
        }
      }
    }
    return results;
  } finally {
    for (const child of children) child.kill();
  }
}
