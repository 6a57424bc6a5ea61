import { decode } from "@jridgewell/sourcemap-codec";
import { type MinifyResult, minifySync } from "oxc-minify";

/**
 * A script without its spaces and with short names for its variables. Functions and classes keep their names, and each
 * token stays on its line, so a map that leads only to lines still holds.
 *
 * @throws Error if putting the lines back would change what the script means.
 */
export function minifyWithinLines(name: string, script: string): string {
  const { code, map } = minify(name, script, true);
  const segments = decode(map!.mappings);
  let text = "";
  let lineNumber = 0;
  // The minifier breaks a line only inside a template.
  for (const [i, line] of code.split("\n").entries()) {
    let copied = 0;
    for (const [column, , original = 0] of segments[i] ?? []) {
      if (original <= lineNumber) continue;
      text += line.slice(copied, column) + "\n".repeat(original - lineNumber);
      [copied, lineNumber] = [column, original];
    }
    text += `${line.slice(copied)}\n`;
    lineNumber++;
  }
  if (minify(name, text, false).code !== minify(name, code, false).code) throw new Error(`A line break alters ${name}`);
  return text;
}

function minify(name: string, script: string, renames: boolean): MinifyResult {
  const mangle = renames && { toplevel: false, keepNames: true };
  const result = minifySync(name, script, { compress: false, mangle, sourcemap: renames });
  if (result.errors.length > 0) throw new Error(`${name}: ${result.errors[0]!.message}`);
  return result;
}
