import type { Model } from "@freezethaw/types-serialiser";
import type { Form, StoredForm } from "./form-files.ts";
import { type Format, freezeAll } from "./formats.ts";
import { identityOf, withoutStacks } from "./notation.ts";
import { mergeFormats, type Problem } from "./report.ts";
import { type Doubt, failure, Trial } from "./trial.ts";

/** The codes with which a format says that it has no form for a value, though another format may. */
const CANNOT_HOLD: readonly string[] = ["UNSUPPORTED", "CYCLE", "INVALID_TEXT"];

/** One sample, in every format. Making it freezes the value. Only `check` runs getters. */
export class Sample {
  readonly trials: readonly Trial[];

  constructor(
    readonly name: string,
    value: unknown,
    formats: readonly Format[],
  ) {
    this.trials = formats.map((format) => new Trial(name, value, format));
  }

  /** The sample's problems, today and in its stored forms, and what is not written but may be meant not to be. */
  check(forms: readonly StoredForm[]): { problems: Problem[]; doubts: Doubt[] } {
    const isHeld = this.trials.some(({ bytes }) => bytes);
    const today = new Map<Model, Problem[]>();
    const stored = new Map(forms.map((form) => [form, new Map<Model, Problem[]>()]));
    const doubts: Doubt[] = [];
    for (const trial of this.trials) {
      const { model } = trial.format;
      const { bytes, refusal } = trial;
      if (refusal && !(isHeld && CANNOT_HOLD.includes(refusal.code))) {
        // If no format holds the sample, the first one's reason will do.
        if (isHeld || today.size === 0) today.set(model, [failure(this.name, refusal, adviceOnRefusal(isHeld))]);
        if (isHeld) continue;
      }
      const roundTrip = bytes && trial.roundTrip(bytes);
      const problems = roundTrip?.problems ?? [];
      if (roundTrip) today.set(model, problems);
      for (const [form, byModel] of stored) {
        if (!form.formats.includes(model)) continue;
        const outcome = trial.load(form);
        // What is wrong today is wrong in most stored forms too, and is said once.
        const isNew = ({ finding }: Problem): boolean => !problems.some((problem) => problem.finding === finding);
        byModel.set(model, outcome.problems.filter(isNew));
        for (const [path, doubt] of (outcome.problems.length === 0 && roundTrip?.doubts) || []) {
          if (outcome.doubts.has(path)) continue;
          problems.push({
            ...doubt,
            advice: `It does load from ${form.file}, so it used to be stored. ${doubt.advice}`,
          });
          roundTrip?.doubts.delete(path);
        }
      }
      doubts.push(...(roundTrip?.doubts.values() ?? []));
    }
    const inFiles = [...stored].flatMap(([{ file }, byModel]) => mergeFormats(byModel).map((it) => ({ ...it, file })));
    return { problems: [...mergeFormats(today), ...inFiles].map((it) => ({ ...it, sample: this.name })), doubts };
  }

  /** What the formats write today that `stored` lacks. Formats that write the same values share a form. */
  newForms(stored: readonly Form[]): Form[] {
    const added: (Form & { formats: string[] })[] = [];
    for (const { format, bytes, snapshot } of this.trials) {
      if (bytes === undefined) continue;
      const value = withoutStacks(format.relay.decode(bytes), snapshot.stacks);
      const identity = identityOf(value);
      const isSame = (form: Form): boolean => identityIn(format, form) === identity;
      if (stored.some((form) => form.formats.includes(format.model) && isSame(form))) continue;
      if (!added.find(isSame)?.formats.push(format.model))
        added.push({ sample: this.name, formats: [format.model], value });
    }
    return added;
  }
}

/** The identity of a form once it has been through a format, which may not be able to write it. */
function identityIn(format: Format, { value }: Form): string | undefined {
  try {
    return identityOf(freezeAll(value, format, format.relay));
  } catch {
    return undefined;
  }
}

function adviceOnRefusal(isHeld: boolean): string {
  return isHeld
    ? "Another format can write it. If you use only one, name it in the option format."
    : "No format can write this sample whole, so mend that first.";
}
