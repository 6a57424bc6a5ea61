import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { parse, stringify } from "@freezethaw/json";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { BIN, run } from "../../packages/cli/test/command.ts";
import { PYTHON } from "./peer.ts";

const PIECES = [
  ..." \t\n\r-?:,[]{}#&*!|>'\"%@`=<~.+_\\/0189eExXbo\0\x1b\x7f\x80\x85\xa0é\u2028\u2029\u3000\ufeff\ufffd\ufffe\uffff😀",
  ..."--- ... << yes No on y n null true .inf .NaN 0x 0o 0b 1_0 1:30 2020-01-01 T00:00:00 a word".split(" "),
  ...["\n", "\n", " ", "  ", ": ", " #", "- ", "a".repeat(130)],
];

const text = fc.oneof(
  { weight: 6, arbitrary: fc.array(fc.constantFrom(...PIECES), { maxLength: 5 }).map((pieces) => pieces.join("")) },
  { weight: 1, arbitrary: fc.string({ unit: "binary" }) },
);
const number = fc.oneof(
  fc.double({ noNaN: true, noDefaultInfinity: true }).filter((value) => value !== 0),
  fc.integer(),
  fc.integer({ min: -320, max: 308 }).map((power) => Number(`1e${power}`)),
  fc.bigInt({ min: 2n ** 53n, max: 2n ** 200n }),
);
const scalar = fc.oneof({ weight: 4, arbitrary: text }, { weight: 1, arbitrary: number });

/** Each scalar stands as a whole document, a member, a key, and deep inside both. */
const VALUES = [...fc.sample(scalar, 6000), "  a\nb", " \n", "a\tb", "=", "a\u007fb", 1e-7, "k".repeat(1100)].flatMap(
  (value) => [value, [value, { [String(value)]: value, in: [[value], { value }] }]],
);

const python = (loader) => (input) =>
  execFileSync(PYTHON, [fileURLToPath(new URL("read_yaml.py", import.meta.url)), loader], {
    input,
    maxBuffer: Infinity,
  });

describe.each([[[]], [["--indent", "1"]], [["--indent", "12"]]])("our YAML with %j", (flags) => {
  it.each([
    ["PyYAML", python("SafeLoader")],
    ["libyaml", python("CSafeLoader")],
    [
      "the command",
      (input) => execFileSync(process.execPath, [BIN, "-f", "yaml", "-t", "json"], { input, maxBuffer: Infinity }),
    ],
  ])("is the same value to %s", (_name, reader) => {
    const values = flags.length > 0 ? VALUES.slice(-2000) : VALUES;
    const lines = values.map((value) => stringify(value)).join("\n");
    const { bytes, err } = run(["-f", "ndjson", "-t", "yaml", ...flags], lines);
    expect(err).toBe("");
    const read = parse(String(reader(bytes)));
    expect(read).toHaveLength(values.length);
    for (const [i, value] of values.entries()) expect(read[i]).toEqual(value);
  });
});
