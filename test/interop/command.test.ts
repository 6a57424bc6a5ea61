import { execFileSync, spawnSync } from "node:child_process";
import { describe, expect, it } from "vitest";
import { BIN, fileWith, run } from "../../packages/cli/test/command.ts";

const SAMPLE = { name: "café ☺ 😀", list: [1, -2.5, null, true, false, { again: "name" }, "name"], größe: [] };
const SHARED = [
  "json",
  "json-utf-8",
  "json-pretty",
  "json-utf-16le",
  "json-utf-16be",
  "json-utf-32le",
  "json-utf-32be",
  "cbor",
  "cbor-packed",
  "yaml",
];
const jsonXs = (from, to, input) => execFileSync("json_xs", ["-f", from, "-t", to], { input });

describe("json_xs", () => {
  it.each(SHARED)("reads our %s, and we read its", (format) => {
    const ours = run(["-t", format], JSON.stringify(SAMPLE)).bytes;
    // It reads each variant by its plain name, and YAML's numbers as strings.
    const read = JSON.parse(jsonXs(format.split("-")[0], "json", ours));
    if (format === "yaml")
      read.list = read.list.map((item, i) => (typeof SAMPLE.list[i] === "boolean" ? Boolean(item) : item));
    expect(
      format === "yaml"
        ? { ...read, list: read.list.map((item) => (typeof item === "string" && Number(item)) || item) }
        : read,
    ).toEqual(SAMPLE);
    const theirs = jsonXs("json", format, JSON.stringify(SAMPLE));
    expect(JSON.parse(run(["-f", format, "--bytes", "text"], theirs).out)).toEqual(SAMPLE);
  });

  it("agrees on string, none and the pretty layout", () => {
    expect(String(jsonXs("string", "json", run(["-t", "string"], '"a b"').bytes))).toBe('"a b"');
    expect(run(["-f", "string", "-t", "json"], jsonXs("json", "string", '"a b"')).out).toBe('"a b"\n');
    expect(run(["-f", "none"]).out).toBe(String(jsonXs("none", "json-pretty", "")));
    expect(run(["--canonical"], JSON.stringify(SAMPLE)).out).toBe(
      String(jsonXs("json", "json-pretty", JSON.stringify(SAMPLE))),
    );
  });
});

describe("on a terminal", () => {
  /** util-linux's `script` gives the command one. */
  const onTerminal = (args, env = {}) => {
    const command = [process.execPath, BIN, ...args].map((word) => `'${word}'`).join(" ");
    return spawnSync("script", ["-qec", command, "/dev/null"], {
      encoding: "utf8",
      env: { ...process.env, TERM: "xterm", NO_COLOR: "", ...env },
    });
  };

  it("refuses binary, and to wait for input that was not asked for", () => {
    expect(onTerminal([fileWith("a.json", "1"), "-t", "cbor"])).toMatchObject({
      status: 2,
      stdout: expect.stringContaining("is binary"),
    });
    expect(onTerminal([])).toMatchObject({ status: 2, stdout: expect.stringContaining("--help") });
  });

  it("has colour, unless NO_COLOR is set", () => {
    const args = ["inspect", fileWith("a.hex", "01")];
    expect(
      [onTerminal(args), onTerminal(args, { NO_COLOR: "1" })].map(({ stdout }) => stdout.includes("\x1b[")),
    ).toEqual([true, false]);
  });

  it.each(["json", "yaml", "string", "diag"])("lets no escape through in %s", (format) => {
    const { stdout } = onTerminal([fileWith("a.json", JSON.stringify("\x1b]0;x\x07\x9b\u202e")), "-t", format]);
    expect(stdout).toMatch(/^[ -~\r\n]+$/);
  });

  it("shows progress on a long job", () => {
    const path = fileWith("a.ndjson", "[1]\n".repeat(3e6));
    expect(onTerminal([path, "-o", `${path}.cbors`]).stdout).toMatch(/[█░]+ \d+% {2}[\d.]+ MB/);
  });
});
