import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { dirname } from "node:path";
import { text } from "node:stream/consumers";
import { gunzipSync, gzipSync } from "node:zlib";
import * as cbor from "@freezethaw/cbor";
import * as msgpack from "@freezethaw/msgpack";
import { describe, expect, it } from "vitest";
import { nested, same, sameGraph, toHex } from "../../../test/support/checks.ts";
import { testClasses } from "../../../test/support/classes.ts";
import { MARKER } from "../../../test/support/formats.ts";
import { PRESERVED, storedGraph } from "../../../test/support/preserved.ts";
import { SLOW } from "../../../test/support/slow.ts";
import { FORMATS } from "../src/formats.ts";
import { BIN, fileWith, run } from "./command.ts";

const M = JSON.stringify(MARKER);
const SAMPLE = `{"big":18446744073709551615,"list":[1.5,null,true,"no","é😀"],"at":[${M},"Point",1,2]}\n`;
const options = { classes: testClasses(), preserveTypes: true, allowSharing: true, allowCycles: true };

it.each(FORMATS.filter((format) => format !== "none" && format !== "string"))(
  "goes through %s and back, named or recognised",
  SLOW,
  (format) => {
    const { bytes, err } = run(["-t", format], SAMPLE);
    expect(err).toBe("");
    for (const from of [["-f", format], []]) {
      if (format !== "diag" || from.length > 0)
        expect(run([...from, "-t", "json"], bytes)).toMatchObject({ status: 0, out: SAMPLE, err: "" });
    }
  },
);

it.each([
  [[], '{"a":[1]}', '{\n   "a" : [\n      1\n   ]\n}\n'],
  [["-t", "json", "--indent", "1", "--canonical", "--ascii"], '{"b":"é","a":1}', '{\n "a": 1,\n "b": "\\u00e9"\n}\n'],
  [["-t", "json", "--relaxed"], "[1, // one\n2,]", "[1,2]\n"],
  [["-t", "json", "--code-page", "windows-1252"], Buffer.from('["\x80"]', "latin1"), '["€"]\n'],
  [["-t", "json"], `[("P")[1],[${M},"js/Date",5],"\u009b"]`, `[[${M},"P",1],[${M},"js/Date",5],"\\u009b"]\n`],
  [["-t", "hex", "--canonical"], '{"b":1,"a":2}', "a2616102616201\n"],
  [["-f", "hex", "-t", "diag"], "bf 01 f9 4000 01 02 ff", "{_ 1: 2.0, 1: 2}\n"],
  [["-f", "hex", "-t", "json", "--bytes", "text"], "a1446e616d6541e9", '{"name":"é"}\n'],
  [["-t", "none"], "[1]", ""],
  [["-f", "hex", "-t", "json"], "0x82, 0x1, 0x2", "[1,2]\n"],
  [["-f", "diag", "-t", "diag", "--canonical"], '[1(0.0001), 32("HTTP://A")]', '[1(0.0001), 32("HTTP://A")]\n'],
  [["-f", "none", "-t", "json"], "", "null\n"],
  [["-f", "string", "-t", "json"], "é\n", '"é\\n"\n'],
  [["-f", "string", "-t", "json", "--code-page", "windows-1252"], Buffer.of(0x80), '"€"\n'],
  [["-t", "string"], '"é\\n"', "é\n"],
  [["-t", "yaml"], '{"a":"yes","b":"1"}\n[2]', '---\na: "yes"\nb: "1"\n---\n- 2\n'],
  [["-t", "ndjson"], "a: &x [1]\nb: *x\n---\n9007199254740993", '{"a":[1],"b":[1]}\n9007199254740993\n'],
  [[], "1\r\n\r\n2\r\n", "1\n2\n"],
  [["-t", "json"], "1\n2\n", "[1,2]\n"],
  [["-f", "hex", "-t", "ndjson"], "01\n8102\n", "1\n[2]\n"],
])("with %j turns %j into %j", SLOW, (args, input, out) =>
  expect(run(args, input)).toMatchObject({ status: 0, out, err: "" }),
);

it.each([
  ["UTF-16 with a mark", Buffer.from('\ufeff{"a": [255, 254]}\r\n', "utf16le")],
  ["gzip", gzipSync(cbor.encode({ a: [255, 254] }))],
  ["hex with spaces and line breaks", "A1 61 61\r\n82 18FF 18fe\r\n"],
  ["hex with 0x", "0xa1, 0x61, 0x61, 0x82, 0x18, 0xff, 0x18, 0xfe"],
  ["hex in UTF-16", Buffer.from("\ufeffa161618218ff18fe", "utf16le")],
  ["base64", "oWFhghj/\nGP4=\n"],
  ["base64url", "oWFhghj_GP4"],
  ["MessagePack", msgpack.encode({ a: [255, 254] })],
])("recognises %s", SLOW, (_name, input) =>
  expect(run(["-t", "json"], input)).toMatchObject({ status: 0, out: '{"a":[255,254]}\n' }),
);

it.each(["cbor", "cbor-seq", "msgpack", "hex", "base64"])(
  "recognises %s that is larger than the sample",
  SLOW,
  (format) => {
    const line = `${JSON.stringify({ type: "list", rows: Array.from({ length: 20_000 }, (_, i) => [i + 0.1]) })}\n`;
    const input = format === "cbor-seq" ? line + line : line;
    expect(run(["-t", "ndjson"], run(["-t", format], input).bytes).out === input).toBe(true);
  },
);

it("gives the same MessagePack for any order of keys, with --canonical", SLOW, () => {
  const [one, other] = ['{"b": {2: 0, 1: 0, "1": 0}, "a": 0}', '{"a": 0, "b": {"1": 0, 1: 0, 2: 0}}'].map((diag) =>
    run(["-f", "diag", "-t", "msgpack", "--canonical"], diag),
  );
  expect([one.status, toHex(one.bytes)]).toEqual([0, toHex(other.bytes)]);
});

describe("what JSON cannot hold", () => {
  it("follows RFC 8949 section 6.1, and one line says so", () => {
    const diag = `{"b": h'fbff', "n": [NaN, undefined, simple(9)], "t": [1(1.5), 99("x"), 22(h'fb'), 23([h'ab'])], "m": {1: 258([2])}}`;
    const { out, err, status } = run(["-f", "diag", "-t", "json"], diag);
    expect([status, out]).toEqual([0, '{"b":"-_8","n":[null,null,null],"t":[1.5,"x","+w==",["AB"]],"m":{"1":[2]}}\n']);
    expect(err).toMatch(
      /^freezethaw: these lost their type: a byte string \(3 times, first at b\), NaN at n\[0\].*use -t cbor or -t diag\n$/,
    );
  });

  it("keeps the newer built-in types under their names, with nothing lost", () => {
    const { out, err } = run(["-f", "cbor", "-t", "json"], cbor.encode([new URLSearchParams("a=1"), Object("b")]));
    expect([out, err]).toEqual([`[[${M},"js/URLSearchParams","a=1"],[${M},"js/Boxed","b"]]\n`, ""]);
  });

  it("suggests --bytes text for Perl's keys, and takes --bytes hex", SLOW, () => {
    expect(run(["-f", "hex"], "a1446e616d6543616263").err).toContain("--bytes text");
    expect(run(["-f", "hex", "--bytes", "hex"], "42abcd").out).toBe('"abcd"\n');
  });

  it.each(["json-pretty", "yaml", "msgpack", "cbor-packed"])(
    "is kept through %s by --preserve-types",
    SLOW,
    (format) => {
      const through = (value) => {
        const there = run(["--preserve-types", "-f", "cbor", "-t", format], cbor.encode(value, options));
        return cbor.decode(run(["--preserve-types", "-f", format, "-t", "cbor"], there.bytes).bytes, options);
      };
      same(through(PRESERVED), PRESERVED);
      if (format !== "msgpack") sameGraph(through(storedGraph()), storedGraph());
    },
  );
});

it.each([
  [["-f", "diag", "--preserve-types"], '{"a": [99(1)]}', 1, "<stdin>: tag 99 at a[0] has no form in the output format"],
  [["-f", "diag"], '{1: 0, "1": 0}', 1, "two keys at the top are the same"],
  [["-f", "diag"], "28([29(0)])", 1, "use --preserve-types to write cycles"],
  [["-f", "diag", "--preserve-types"], "[1(0.0001)]", 1, "tag 1 at [0] has no form"],
  [["-f", "yaml", "--preserve-types"], "a: !unit 3", 1, "this tag has no form"],
  [[], Uint8Array.of(0xa1, 0x61, 0x61, 0x01, 0xff), 1, "Cannot tell the format"],
  [["-f", "hex"], "8201", 1, "<stdin>: offset 2: the input ends"],
  [["-f", "hex"], "0101", 1, "offset 1: more bytes follow the item: for a sequence, put each item on a line"],
  [
    ["-f", "hex", "-t", "none"],
    "61ff",
    1,
    "offset 0: a text string is not UTF-8: to read it, use --invalid-text replace or bytes\n",
  ],
  [["-f", "hex"], "01 0g", 1, "<stdin>:1:5: expected a hexadecimal digit\n  01 0g\n      ^\n"],
  [["-f", "base64"], "A", 1, "expected more digits"],
  [["-f", "cbor"], "", 1, "the input is empty"],
  [["-f", "yaml"], "a: 1\na: 2", 1, "<stdin>:2:1: Map keys must be unique\n  a: 2\n  ^\n"],
  [["-f", "json"], "1 2", 1, "use -f ndjson"],
  [[], '{\n\t"語": [1,\x1b]}', 1, '<stdin>:2:10: expected a value\n   "語": [1,\\u001b]}\n            ^\n'],
  [[], "[1,]", 1, "trailing comma: use --relaxed"],
  [[], Buffer.from('["\xe9"]', "latin1"), 1, "use --code-page"],
  [[], "neither fish nor fowl", 1, "Cannot tell the format"],
  [["--max-depth", "1"], "[[1]]", 1, "deeper than --max-depth allows"],
  [["--max-size", "1K", "-f", "json"], gzipSync(" ".repeat(1e6)), 1, "--max-size"],
  [
    [],
    cbor.encode(
      nested(40, (inner) => [inner, inner], []),
      { allowSharing: true, magic: true, maxSize: Infinity },
    ),
    1,
    "--max-size",
  ],
  [["absent\x1b.json"], "", 1, "absent\\u001b.json: no such file or directory"],
  [["-t", "xml"], "", 2, "The formats are json"],
  [["-e", "1"], "", 2, "unknown option"],
  [["--max-depth", "deep"], "", 2, "whole number"],
  [["--indent", "99"], "1", 2, "--indent must be"],
  [["--code-page", "x"], "1", 2, ": --code-page must be"],
  [["--canonical", "-t", "cbor-packed"], "1", 2, "contradict"],
])("fails case %# with a line and no stack", SLOW, (args, input, status, words) => {
  const result = run(args, input);
  expect(result).toMatchObject({ status, out: "", err: expect.stringContaining(words) });
  expect(result.err).toMatch(/^freezethaw: .*\n( {2}.*\n +\^\n)?$/);
});

it("writes the records ahead of a fault, and names its line", SLOW, () => {
  const { out, err } = run(["-f", "ndjson", "-t", "ndjson"], `${"[1]\n".repeat(50_000)}[2 3]\n[4]\n`);
  expect([out.length, err]).toEqual([200_000, 'freezethaw: <stdin>:50001:4: expected "," or "]"\n  [2 3]\n     ^\n']);
});

describe("-o", () => {
  it("picks the format by its extension, and may name the input", () => {
    const path = fileWith("café menu.json", '{"a": 1}');
    expect(run([path, "-o", `${path}.cbor.gz`, "-v"]).err).toBe(
      "freezethaw: read 8 bytes of json, and wrote 4 bytes of cbor\n",
    );
    expect(toHex(gunzipSync(readFileSync(`${path}.cbor.gz`)))).toBe("a1616101");
    expect(run([path, "-o", path]).status).toBe(0);
    expect(readFileSync(path, "utf8")).toBe('{"a":1}\n');
  });

  it("leaves the old file as it was after a fault", () => {
    const path = fileWith("out.cbors", "old");
    expect(run(["-o", path], "1\n2\n[").status).toBe(1);
    expect([readFileSync(path, "utf8"), readdirSync(dirname(path))]).toEqual(["old", ["out.cbors"]]);
  });
});

it("reads a log that has the magic before each record", () => {
  expect(run([fileWith("log.cbor", Buffer.concat([1, 2].map((n) => cbor.encode(n, { magic: true }))))]).out).toBe(
    "1\n2\n",
  );
});

it("ends quietly when its reader goes", SLOW, async () => {
  const child = spawn(process.execPath, [BIN, fileWith("many.ndjson", "[1]\n".repeat(1e6))]);
  await once(child.stdout, "readable");
  child.stdout.destroy();
  expect(await Promise.all([text(child.stderr), once(child, "exit")])).toEqual(["", [0, null]]);
});

it("has help with examples, and a version", () => {
  expect(run(["--help"])).toMatchObject({ status: 0, out: expect.stringContaining("Examples:") });
  expect(run(["--version"])).toMatchObject({ status: 0, out: expect.stringMatching(/^\d+\.\d+\.\d+\n$/) });
});
