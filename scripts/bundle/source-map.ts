// The two forms of a file differ in how they import and export, and in between they match line for line. A map that leads
// only to lines can therefore serve both.
import { encode } from "@jridgewell/sourcemap-codec";
import type { Line } from "./compact.ts";

const BLANK: Line = { text: "", origin: undefined };

/**
 * The text of each form, with blank lines at the top so that its own code starts where the others' does.
 *
 * @throws Error if the forms do not then have the same mappings.
 */
export function underOneMap(name: string, forms: readonly Line[][]): { codes: string[]; mappings: string } {
  const starts = forms.map((lines) => lines.findIndex(({ origin }) => origin !== undefined));
  const aligned = forms.map((lines, i) => [...Array<Line>(Math.max(...starts) - starts[i]!).fill(BLANK), ...lines]);
  const [mappings, ...others] = new Set(aligned.map(mappingsOf));
  if (others.length > 0) throw new Error(`The forms of ${name} do not match line for line, so they cannot share a map`);
  return { codes: aligned.map((lines) => lines.map(({ text }) => text).join("\n")), mappings: mappings! };
}

function mappingsOf(lines: readonly Line[]): string {
  return encode(lines.map(({ origin }) => (origin === undefined ? [] : [[0, ...origin, 0]]))).replace(/;+$/, "");
}
