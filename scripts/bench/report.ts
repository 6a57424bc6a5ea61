import { table } from "../support/cli.ts";
import type { Comparison, Operation } from "./comparison.ts";
import type { Result } from "./rounds.ts";

function geometricMean(ratios: readonly number[]): number {
  return Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);
}

function duration(milliseconds: number): string {
  return milliseconds < 1 ? `${(milliseconds * 1000).toPrecision(3)} µs` : `${milliseconds.toFixed(2)} ms`;
}

/** For each workload, our speed divided by that of the fastest peer whose result was right. */
export function againstFastest(operation: Operation, [ours, ...peers]: readonly Result[]): number[] {
  return ours!.best[operation].map(
    (time, i) =>
      Math.min(...peers.filter(({ outcomes }) => outcomes[i]!.isExact).map(({ best }) => best[operation][i]!)) / time,
  );
}

function speeds(operation: Operation, results: readonly Result[]): string {
  const [ours, ...peers] = results as [Result, ...Result[]];
  const columns = peers.map(({ name, best, outcomes }) => ({
    name,
    outcomes,
    ratios: best[operation].map((time, i) => time / ours.best[operation][i]!),
  }));
  if (peers.length > 1)
    columns.push({ name: "fastest", outcomes: ours.outcomes, ratios: againstFastest(operation, results) });
  const cell = ({ ratios, outcomes }: (typeof columns)[number], i: number): string =>
    ratios[i] === undefined ? "fails " : ratios[i].toFixed(2) + (outcomes[i]!.isExact ? " " : "*");
  return table([
    [operation, ours.name, ...columns.map(({ name }) => `${name} `)],
    ...ours.outcomes.map(({ name }, i) => [
      name,
      duration(ours.best[operation][i]!),
      ...columns.map((column) => cell(column, i)),
    ]),
    ["geometric mean", "", ...columns.map(({ ratios }) => `${geometricMean(ratios.filter(Boolean)).toFixed(2)} `)],
  ]);
}

function sizes(results: readonly Result[]): string {
  const cell = (size: number | undefined): string => (size === undefined ? "" : Math.round(size).toLocaleString("en"));
  return table([
    ["bytes", ...results.map(({ name }) => name)],
    ...results[0]!.outcomes.map(({ name }, i) => [name, ...results.map(({ outcomes }) => cell(outcomes[i]!.size))]),
  ]);
}

/** The tables of one comparison. */
export function report({ title, operations }: Comparison, results: readonly Result[]): string {
  const tables = operations.map((operation) => speeds(operation, results));
  return [`== ${title} ==`, ...tables, sizes(results)].join("\n\n");
}
