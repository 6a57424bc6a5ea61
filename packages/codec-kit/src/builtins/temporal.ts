import type { Dictionary } from "../shapes/plain-objects.ts";
import { expectNumber, expectText } from "./expectations.ts";
import type { Builtin } from "./form.ts";
import { globalClass, type TemporalType } from "./kinds.ts";

/** The units of a Duration, as its constructor takes them. Its text would turn 1,500 ms into 1.5 s. */
const UNITS = "years months weeks days hours minutes seconds milliseconds microseconds nanoseconds";

interface TemporalClass {
  new (...units: unknown[]): object;
  from(text: string, options?: object): object;
}

export function temporalForm(type: TemporalType): Builtin {
  const needs = `Temporal.${type}`;
  const made = (): TemporalClass => globalClass(needs)!;
  if (type === "Duration") {
    return {
      freeze: (duration: Dictionary) => UNITS.split(" ").map((unit) => duration[unit]),
      thaw: (_model, ...units) => new (made())(...units.map(expectNumber)),
      needs,
    };
  }
  return {
    freeze: (value: object) => [value.toString()],
    thaw(_model, spelling): object {
      try {
        return made().from(expectText(spelling));
      } catch {
        // The rules of a time zone have changed since. The instant is kept.
        return made().from(expectText(spelling), { offset: "use" });
      }
    },
    needs,
  };
}
