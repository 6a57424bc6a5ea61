import { fileURLToPath } from "node:url";
import { canFreeze } from "@freezethaw/codec-kit/classes";
import { warn } from "@freezethaw/codec-kit/failures";
import type { StoreOptions } from "@freezethaw/store";
import { CodecError } from "@freezethaw/types-serialiser";
import { readForms, type StoredForm, writeForm } from "./form-files.ts";
import { type Format, formatsFor } from "./formats.ts";
import { errorFor, mergeFormats, type Problem } from "./report.ts";
import { Sample } from "./sample.ts";
import { isDictionary, Snapshot } from "./snapshot.ts";
import { problemsOfLoading, type Warning } from "./trial.ts";

/**
 * The options of `save`, each of which applies where the format has it. `format` checks that format alone. Samples are
 * always checked under `exact`, and `exact: false` only silences the warnings about state that is not written.
 */
export interface SampleOptions extends Omit<StoreOptions, "sync" | "onDamage"> {}

/**
 * Checks that each sample comes back equal through every format that can hold it, that each form which it has ever had
 * still loads as an equal value, and that each registered class occurs in some sample. The forms are kept in `folder`,
 * to be committed. A new one is added only if everything passes, and never where the variable `CI` is set.
 *
 * @throws Error that lists every problem, by sample and path.
 * @throws CodecError `OPTION` for a wrong argument or option.
 */
export async function checkSamples(
  folder: string | URL,
  samples: Readonly<Record<string, unknown>>,
  options?: SampleOptions,
): Promise<void> {
  const path = pathOfFolder(folder);
  if (!isDictionary(samples))
    throw new CodecError("OPTION", "The samples must be a plain object that names each one, such as { order }");
  const formats = formatsFor(options);
  // All are frozen before any getter runs, since samples may share objects and a getter may change its own.
  const all = Object.entries(samples).map(([name, value]) => new Sample(name, value, formats));

  const { forms, problems: ofFiles } = await readForms(path);
  const formsOf = ({ name }: Sample): StoredForm[] => forms.filter(({ sample }) => sample === name);
  const missing = unsampledClasses(all, formats[0]!);
  const results = all.map((sample) => sample.check(formsOf(sample)));
  const problems = [
    ...ofFiles,
    ...results.flatMap((result) => result.problems),
    ...forms.filter(({ sample }) => !Object.hasOwn(samples, sample)).flatMap((form) => checkRemoved(form, formats)),
    ...missing,
  ];
  if (options?.exact !== false) emitWarnings(results.flatMap(({ warnings }) => warnings));
  if (problems.length > 0) throw errorFor(path, problems);

  const added = all.flatMap((sample) => sample.newForms(formsOf(sample)));
  if (added.length > 0 && isCi()) throw errorFor(path, [...new Set(added.map(({ sample }) => sample))].map(notStored));
  for (const form of added) await writeForm(path, form);
}

function pathOfFolder(folder: string | URL): string {
  if (typeof folder === "string" && folder !== "") return folder;
  if ((folder as URL | undefined)?.protocol === "file:") return fileURLToPath(String(folder));
  throw new CodecError("OPTION", 'The folder must be a path or a file URL, such as "test/samples"');
}

function isCi(): boolean {
  return !/^(|0|false)$/i.test(process.env.CI ?? "");
}

function notStored(sample: string): Problem {
  return {
    sample,
    finding: "This form is not in the folder, and none is added where CI is set.",
    advice: "Run the test on your own machine, without CI, and commit the files that it adds.",
  };
}

function checkRemoved(form: StoredForm, formats: readonly Format[]): Problem[] {
  const writers = formats.filter(({ model }) => form.formats.includes(model));
  const problems = mergeFormats(writers.map((format) => [format.model, problemsOfLoading(form, format)]));
  const note = "This sample has been removed, but data like it may still be stored. If none is, delete the file.";
  return problems.map((problem) => ({ ...problem, ...form, advice: `${problem.advice}\n${note}` }));
}

/** A class that can only be read is left out, since no sample could hold it. */
function unsampledClasses(samples: readonly Sample[], format: Format): Problem[] {
  const objects = samples.flatMap(({ trials }) => trials.flatMap(({ snapshot }) => [...snapshot.parts.keys()]));
  const sampled = new Set(objects.map((object) => Object.getPrototypeOf(object)));
  return new Snapshot(format).registeredPlans
    .filter((plan) => !sampled.has(plan.prototype) && canFreeze(plan.prototype, plan))
    .map(({ name, declaration }) => ({
      finding: `${declaration!.type.name || name} is registered, but occurs in no sample.`,
      advice: "Add a sample that holds an instance. A base class that has no instances need not be registered.",
    }));
}

function emitWarnings(warnings: readonly Warning[]): void {
  // One warning for each member of a class, however many instances and formats there are.
  const byMember = new Map(warnings.toReversed().map((warning) => [warning.member, warning]));
  for (const { finding, advice } of [...byMember.values()].reverse())
    warn(`checkSamples: ${finding} ${advice} To accept the loss, set exact: false.`);
}
