import type { Model } from "@freezethaw/types-serialiser";
import type { ThawHooks } from "@freezethaw/types-serialiser/internal";
import type { Step } from "../failures/failure.ts";
import type { FilledLimits } from "../failures/limits.ts";
import { globalClass } from "./kinds.ts";

/** What the form of a built-in type depends on. */
export interface FormSettings extends Pick<FilledLimits, "maxSize"> {
  /** Whether the reader may be of version 0.1, which knows no name for the newer errors. Only `ipc` sets it. */
  readonly [FOR_ANY_PEER]?: boolean;
}

export const FOR_ANY_PEER: unique symbol = /* @__PURE__ */ Symbol();

/** How a built-in type is written as a frozen object. Its name is its key in the table, after the reserved prefix. */
export interface Builtin extends Pick<ThawHooks, "thaw" | "create"> {
  freeze(value: never, model: Model, settings: FormSettings): unknown[];
  /** It may return a replacement for `instance`, which is used unless a cycle already refers to `instance`. */
  fill?(instance: never, model: Model, ...values: unknown[]): unknown;
  /** The global class that the type needs. Where the runtime lacks that class, the value is read as a `Frozen`. */
  readonly needs?: string | undefined;
  /** The values for such a `Frozen`. Default: the values as they were read. */
  keep?(model: Model, ...values: unknown[]): unknown[];
  /** Turns the steps of a path inside the type's values into steps inside the instance. */
  mendPath?(steps: Step[]): void;
}

/** Whether this engine has the type. */
export function isAvailable({ needs }: Builtin): boolean {
  return needs === undefined || globalClass(needs) !== undefined;
}
