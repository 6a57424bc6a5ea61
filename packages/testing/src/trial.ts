import type { Plan } from "@freezethaw/codec-kit/classes";
import { CodecError } from "@freezethaw/types-serialiser";
import { adviceOnFailure, adviceOnLoss, adviceOnRoundTrip, adviceOnUnreadable } from "./advice.ts";
import { Changes } from "./changes.ts";
import { compare, type Place, placeAt } from "./compare.ts";
import { describeDifference, describeFailure, pathOf } from "./findings.ts";
import type { StoredForm } from "./form-files.ts";
import type { Format } from "./formats.ts";
import { pathFrom } from "./paths.ts";
import type { Problem } from "./report.ts";
import { Snapshot } from "./snapshot.ts";
import { isAddedBySubclass, type Loss, lossesIn } from "./visible-state.ts";

/** State that did not come back, though the class may mean it not to. */
export interface Warning extends Problem {
  /** The class and its field or getter, such as `Order.total`. */
  readonly member: string;
}

/** What loading one form in one format showed. */
interface Outcome {
  readonly problems: Problem[];
  /** By their paths. */
  readonly warnings: Map<string, Warning>;
}

interface TrialResult {
  /** The problems of what the format writes today. It is absent if the format refuses the sample. */
  readonly today: Problem[] | undefined;
  /** The problems of each stored form that this format wrote. */
  readonly stored: Map<StoredForm, Problem[]>;
  readonly warnings: Warning[];
}

/** A hook that makes a new object at each call can make a sample endless. The encoder then refuses it. */
const MAX_OBJECTS_IF_REFUSED = 10_000;

/** One sample in one format. */
export class Trial {
  readonly snapshot: Snapshot;
  /** What the format writes for the sample, unless it refuses to. */
  readonly bytes: Uint8Array | undefined;
  readonly refusal: CodecError | undefined;

  constructor(
    readonly sample: string,
    private readonly value: unknown,
    readonly format: Format,
  ) {
    const written = attempt(() => format.codec.encode(value));
    if (written instanceof CodecError) this.refusal = written;
    else this.bytes = written.result;
    this.snapshot = new Snapshot(format).add(value, this.bytes ? Infinity : MAX_OBJECTS_IF_REFUSED);
  }

  check(forms: readonly StoredForm[]): TrialResult {
    const today = this.bytes && this.roundTrip(this.bytes);
    const warnings = today?.warnings ?? new Map<string, Warning>();
    // What is wrong today is wrong in most stored forms too, and is said once.
    const said = new Set(today?.problems.map(({ finding }) => finding));
    const stored = new Map<StoredForm, Problem[]>();
    for (const form of forms.filter(({ formats }) => formats.includes(this.format.model))) {
      const outcome = this.load(form);
      stored.set(
        form,
        outcome.problems.filter(({ finding }) => !said.has(finding)),
      );
      if (outcome.problems.length > 0) continue;
      // State that an earlier form restores was not left out on purpose.
      for (const [path, warning] of warnings) {
        if (outcome.warnings.has(path)) continue;
        const advice = `It does load from ${form.file}, so it used to be stored. ${warning.advice}`;
        today!.problems.push({ ...warning, advice });
        warnings.delete(path);
      }
    }
    return { today: today?.problems, stored, warnings: [...warnings.values()] };
  }

  /** The problem of a codec's failure with this sample. */
  failure(error: CodecError, advise: (place: Place) => string): Problem {
    const place = placeAt(this.rootWith(undefined), error.path ?? [], this.snapshot);
    return { finding: describeFailure(pathOf(place, this.snapshot), error), advice: advise(place), cause: error.cause };
  }

  /** Reads back what the format has written today. */
  private roundTrip(bytes: Uint8Array): Outcome {
    const loaded = attempt(() => this.format.codec.decode(bytes));
    if (!(loaded instanceof CodecError))
      return this.judge(loaded.result, (place) => adviceOnRoundTrip(place, this.snapshot));
    return { problems: [this.failure(loaded, () => adviceOnUnreadable(loaded))], warnings: new Map() };
  }

  /** Reads a form that was written earlier. */
  private load(form: StoredForm): Outcome {
    const { format, snapshot } = this;
    const changes = new Changes(form.value, snapshot);
    const judge = ({ result }: { result: unknown }): Outcome => this.judge(result, (place) => changes.adviceOn(place));
    const loaded = loadForm(form, format);
    if (!(loaded instanceof CodecError)) return judge(loaded);
    // If only classes are unknown, the sample shows which have taken their places, and that makes better advice.
    const kept = loadForm(form, { ...format, codec: format.codec.with({ unknownClass: "keep" }) });
    const outcome = kept instanceof CodecError ? undefined : judge(kept);
    if (outcome?.problems.length) return outcome;
    return { problems: [this.failure(loaded, (place) => changes.adviceOnRefusal(place, loaded))], warnings: new Map() };
  }

  private judge(actual: unknown, advise: (place: Place) => string): Outcome {
    const { snapshot } = this;
    const comparison = compare(this.rootWith(actual), snapshot);
    const { differences } = comparison;
    const problemAt = (place: Place, advice: string): Problem => ({
      finding: describeDifference(place, snapshot),
      advice,
    });
    const problems = differences.map((place) => problemAt(place, advise(place)));
    const warnings = new Map<string, Warning>();
    for (const loss of lossesIn(comparison, snapshot)) {
      // Mending a frozen value will probably mend a getter that throws too.
      const advice = differences.length > 0 ? problems[0]!.advice : adviceOnLoss(loss, snapshot);
      const problem = { ...problemAt(loss, advice), ...loss.thrown };
      const { name, plan } = snapshot.partsOf(loss.parent.expected as object);
      if (isCertain(loss, plan!)) problems.push(problem);
      else warnings.set(pathOf(loss, snapshot), { ...problem, member: name + loss.step });
    }
    return { problems, warnings };
  }

  private rootWith(actual: unknown): Place {
    return { step: pathFrom(this.sample), expected: this.value, actual };
  }
}

/** A class's own hooks, or its list of fields, may leave out a cache on purpose. Nobody chose these other losses. */
function isCertain({ key, thrown }: Loss, plan: Plan): boolean {
  return thrown !== undefined || plan.declaration?.fields === true || isAddedBySubclass(plan, key);
}

/** The problems of a form that has no sample to be compared with. It need only load. */
export function problemsOfLoading(form: StoredForm, format: Format): Problem[] {
  const loaded = loadForm(form, format);
  if (!(loaded instanceof CodecError)) return [];
  const finding = describeFailure(pathFrom(form.sample, loaded.path), loaded);
  return [{ finding, advice: adviceOnFailure(loaded), cause: loaded.cause }];
}

function loadForm({ value }: StoredForm, { codec, relay }: Format): Attempt<unknown> {
  return attempt(() => codec.decode(relay.encode(value)));
}

type Attempt<T> = { result: T } | CodecError;

function attempt<T>(action: () => T): Attempt<T> {
  try {
    return { result: action() };
  } catch (error) {
    if (error instanceof CodecError) return error;
    throw error;
  }
}
