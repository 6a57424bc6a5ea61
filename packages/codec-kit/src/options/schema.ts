import type { Rule, Rules } from "@freezethaw/types-serialiser/internal";
import { applyOptions } from "./rules.ts";

/** Options with every default filled in. */
export type Filled<Options> = { [Name in keyof Options]-?: Exclude<Options[Name], undefined> };

/** For each option, its default and its rule. */
export type OptionTable<Settings> = { readonly [Name in keyof Settings]?: readonly [byDefault: unknown, Rule] };

/** Some options that belong together. */
export interface OptionGroup<Settings> {
  /** It is a function so that importing it does no work. */
  table?(): OptionTable<Settings>;
  /**
   * Completes what the checked options imply. `given` shows which options were set explicitly.
   *
   * @throws CodecError `OPTION` if they contradict each other.
   */
  resolve?(settings: Settings, given: Readonly<Partial<Record<keyof Settings, unknown>>>): void;
}

/** All the options of a codec. Where two groups have an option of one name, the later one wins. */
export class OptionSchema<Settings extends object> {
  readonly defaults: Settings;
  private readonly rules: Rules<Settings>;

  constructor(private readonly groups: readonly OptionGroup<Settings>[]) {
    const rows = groups.flatMap((group) => Object.entries(group.table?.() ?? {})) as [string, [unknown, Rule]][];
    const column = (index: 0 | 1): object => Object.fromEntries(rows.map(([name, row]) => [name, row[index]]));
    // The copy has the hidden class that every other settings object will have.
    this.defaults = { ...column(0) } as Settings;
    this.rules = column(1) as Rules<Settings>;
  }

  /** @throws CodecError `OPTION` for an unknown option, a wrong value, or options that contradict each other. */
  settingsOf(options: object | undefined): Settings {
    if (options === undefined) return this.defaults;
    const settings = applyOptions(this.rules, this.defaults, options);
    for (const group of this.groups) group.resolve?.(settings, options as Settings);
    return settings;
  }
}
