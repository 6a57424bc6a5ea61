import { table } from "../support/cli.ts";
import type { Contest, Operation } from "./contest.ts";
import type { Result } from "./race.ts";

function geometricMean(ratios: readonly number[]): number {
  return Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);
}

function duration(milliseconds: number): string {
  return milliseconds < 1 ? `${(milliseconds * 1000).toPrecision(3)} µs` : `${milliseconds.toFixed(2)} ms`;
}

function speeds(operation: Operation, ours: Result, peers: readonly Result[]): string {
  const ratios = peers.map(({ best }) => best[operation].map((time, i) => time / ours.best[operation][i]!));
  const cell = (peer: number, workload: number): string => {
    const ratio = ratios[peer]![workload];
    return ratio === undefined ? "fails " : ratio.toFixed(2) + (peers[peer]!.outcomes[workload]!.isExact ? " " : "*");
  };
  return table([
    [operation, ours.name, ...peers.map(({ name }) => `${name} `)],
    ...ours.outcomes.map(({ name }, i) => [
      name,
      duration(ours.best[operation][i]!),
      ...peers.map((_, p) => cell(p, i)),
    ]),
    ["geometric mean", "", ...ratios.map((column) => `${geometricMean(column.filter(Boolean)).toFixed(2)} `)],
  ]);
}

function sizes(results: readonly Result[]): string {
  const cell = (size: number | undefined): string => (size === undefined ? "" : Math.round(size).toLocaleString("en"));
  return table([
    ["bytes", ...results.map(({ name }) => name)],
    ...results[0]!.outcomes.map(({ name }, i) => [name, ...results.map(({ outcomes }) => cell(outcomes[i]!.size))]),
  ]);
}

/** The tables of one contest. */
export function report({ title, operations }: Contest, results: readonly Result[]): string {
  const tables = operations.map((operation) => speeds(operation, results[0]!, results.slice(1)));
  return [`== ${title} ==`, ...tables, sizes(results)].join("\n\n");
}
