import type { Path } from "@freezethaw/types-serialiser";
import { MAX_NAME_LENGTH, quote } from "@freezethaw/types-serialiser/internal";

const PATH_STEPS_AT_EACH_END = 8;

/** Like `quote`, but a short identifier needs no quotes. */
export function quoteIfNeeded(name: string): string {
  return name.length <= MAX_NAME_LENGTH && /^[A-Za-z_$][\w$]*$/.test(name) ? name : quote(name);
}

/** The step of a path for a Map's entry: its key if a path can hold that, and otherwise its position. */
export function stepOfEntry(key: unknown, position: number): string | number {
  return typeof key === "string" || typeof key === "number" ? key : position;
}

/** A path as JavaScript would spell it, such as `users[3].cart`. The middle of a long one is left out. */
export function formatPath(path: Path): string {
  if (path.length > 2 * PATH_STEPS_AT_EACH_END) {
    return `${formatPath(path.slice(0, PATH_STEPS_AT_EACH_END))} ... ${formatPath(path.slice(-PATH_STEPS_AT_EACH_END))}`;
  }
  const steps = path.map((step) =>
    typeof step === "string" ? (quoteIfNeeded(step) === step ? `.${step}` : `[${quote(step)}]`) : `[${step}]`,
  );
  return steps.join("").replace(/^\./, "");
}
