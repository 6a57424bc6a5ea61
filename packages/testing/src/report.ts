import { printable } from "@freezethaw/codec-kit/text";
import type { Model } from "@freezethaw/types-serialiser";

/** One thing that is wrong, and what to do about it. */
export interface Problem {
  readonly sample?: string | undefined;
  /** The stored form that has the problem. It is absent for a problem with the sample as it is written today. */
  readonly file?: string | undefined;
  /** The formats that have the problem, unless all of them do. */
  readonly models?: readonly Model[] | undefined;
  readonly finding: string;
  readonly advice: string;
  /** What the user's code threw. */
  readonly cause?: unknown;
}

/** A change to a class shows in each of its instances, and a sample may have thousands. */
const MAX_FINDINGS_FOR_ONE_ADVICE = 20;

/** Makes one problem of those that differ only in their format. A format that was not tried has no list. */
export function mergeFormats(byModel: readonly (readonly [Model, readonly Problem[] | undefined])[]): Problem[] {
  const tried = byModel.filter(([, problems]) => problems !== undefined);
  const all = tried.flatMap(([model, problems]) => problems!.map((problem) => ({ model, problem })));
  return groups(all, ({ problem }) => problem.finding).map(([, same]) => {
    const models = [...new Set(same.map(({ model }) => model))];
    return { ...same[0]!.problem, models: models.length < tried.length ? models : undefined };
  });
}

/** The one error that lists every problem. Its cause is the first exception from the user's code, for its stack. */
export function errorFor(folder: string, problems: readonly Problem[]): Error {
  const sections = groups(problems, headingOf).map(([heading, section]) => {
    const paragraphs = groups(section, ({ advice }) => advice).map(([advice, same]) => paragraphOf(advice, same));
    return `${heading}:\n${paragraphs.join("\n")}`;
  });
  const count = problems.length === 1 ? "1 problem" : `${problems.length} problems`;
  const cause = problems.find((problem) => problem.cause !== undefined)?.cause;
  const message = [`checkSamples found ${count}, and added nothing to ${folder}.`, ...sections].join("\n\n");
  return new Error(message, cause === undefined ? undefined : { cause });
}

function headingOf({ sample, file }: Problem): string {
  if (sample === undefined) return file ?? "The classes";
  return `Sample ${printable(sample)}, ${file === undefined ? "as it is written today" : `as stored in ${file}`}`;
}

function paragraphOf(advice: string, problems: readonly Problem[]): string {
  const lines = problems
    .slice(0, MAX_FINDINGS_FOR_ONE_ADVICE)
    .map(({ finding, models }) => `  - ${models ? `In ${models.join(" and ")}: ` : ""}${finding}`);
  if (problems.length > lines.length) lines.push(`  - And ${problems.length - lines.length} more like these.`);
  return [...lines, ...advice.split("\n").map((line) => `    ${line}`)].join("\n");
}

/** `Map.groupBy`, which Node 20 lacks. */
function groups<T>(items: readonly T[], keyOf: (item: T) => string): [string, T[]][] {
  const byKey = new Map<string, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = byKey.get(key);
    if (group) group.push(item);
    else byKey.set(key, [item]);
  }
  return [...byKey];
}
