import { printable } from "@freezethaw/codec-kit/text";

// Paths and primitives as JavaScript spells them. Unlike a codec's messages, these are never shortened, since they also
// tell members apart.

/** The step of a path that leads to a property or an element. */
export function stepTo(key: string | number): string {
  return typeof key === "string" && /^[A-Za-z_$][\w$]*$/.test(key) ? `.${key}` : `[${literalOf(key)}]`;
}

/** The path from a sample's name through these keys. */
export function pathFrom(sample: string, keys: readonly (string | number)[] = []): string {
  return [sample, ...keys].map(stepTo).join("").replace(/^\./, "");
}

export function literalOf(primitive: unknown): string {
  if (typeof primitive === "string") return printable(primitive);
  if (typeof primitive === "bigint") return `${primitive}n`;
  return Object.is(primitive, -0) ? "-0" : String(primitive);
}
