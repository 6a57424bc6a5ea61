import type { Form, StoredForm } from "./form-files.ts";
import { type Format, freezeAll } from "./formats.ts";
import { identityOf, withoutStacks } from "./notation.ts";
import { mergeFormats, type Problem } from "./report.ts";
import { Trial, type Warning } from "./trial.ts";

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

  /** The sample's problems, today and in its stored forms, and warnings of state that may be left out on purpose. */
  check(forms: readonly StoredForm[]): { problems: Problem[]; warnings: Warning[] } {
    const results = this.trials.map((trial) => ({ trial, ...trial.check(forms) }));
    const merged = (pick: (result: (typeof results)[number]) => Problem[] | undefined): Problem[] =>
      mergeFormats(results.map((result) => [result.trial.format.model, pick(result)]));
    const problems = [
      ...merged(({ trial, today }) => today ?? this.refusalBy(trial)),
      ...forms.flatMap((form) => merged(({ stored }) => stored.get(form)).map((it) => ({ ...it, file: form.file }))),
    ];
    return {
      problems: problems.map((problem) => ({ ...problem, sample: this.name })),
      warnings: results.flatMap(({ warnings }) => warnings),
    };
  }

  /** It is no problem that one format has no form for the sample, so long as another has. */
  private refusalBy(trial: Trial): Problem[] | undefined {
    const refusal = trial.refusal!;
    if (this.trials.some(({ bytes }) => bytes)) {
      const advice = "Another format can write it. If you use only one, name it in the option format.";
      return CANNOT_HOLD.includes(refusal.code) ? undefined : [trial.failure(refusal, () => advice)];
    }
    // The first format's reason will do for all.
    const advice = "No format can write this sample whole, so mend that first.";
    return trial === this.trials[0] ? [trial.failure(refusal, () => advice)] : undefined;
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
      const shared = added.find(isSame);
      if (shared) shared.formats.push(format.model);
      else added.push({ sample: this.name, formats: [format.model], value });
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
