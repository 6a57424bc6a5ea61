import { annotate, diagnose, encode, fromDiagnostic, tag, validate } from "@freezethaw/cbor";
import { describe, expect, it } from "vitest";
import { failure, fromHex, toHex } from "../../../test/support/checks.ts";

describe("diagnose and fromDiagnostic", () => {
  it.each([
    ["a26161820120f5f6", '{"a": [1, -1], true: null}'],
    ["1800", "0_0"],
    ["3bffffffffffffffff", "-18446744073709551616"],
    ["f98000", "-0.0"],
    ["fb7e37e43c8800759c", "1.0e+300"],
    ["fa7f800000", "Infinity_2"],
    ["f97e01", "float'7e01'"],
    ["79000161", '"a"_1'],
    ["5f41014102ff", "(_ h'01', h'02')"],
    ["5fff", "''_"],
    ["7fff", '""_'],
    ["7f60ff", '(_ "")'],
    ["9fff", "[_ ]"],
    ["980100", "[_0 0]"],
    ["bf0102ff", "{_ 1: 2}"],
    ["d80100", "1_0(0)"],
    ["f820", "simple(32)"],
  ])("turn %s into %s, and back", (hex, text) => {
    expect(diagnose(fromHex(hex))).toBe(text);
    expect(toHex(fromDiagnostic(text))).toBe(hex);
  });
});

describe("fromDiagnostic", () => {
  it.each([
    ["h'48 65 /middle/\n6C'", "4348656c"],
    ["'it\\'s'", "4469742773"],
    ["b64'-_8'", "42fbff"],
    ["b64'+/8='", "42fbff"],
    ["b32'CI2FM6A'", "4412345678"],
    ["h32'28Q5CU0'", "4412345678"],
    ["<<1, 2>>", "420102"],
    ["<<>>", "40"],
    ['<<<<"a">>>>', "43426161"],
    [`"a" h'20' "b"`, "63612062"],
    ["'a' h'' b64'Yg'", "426162"],
    ['"\\ud83d\\ude00\\n"', "65f09f98800a"],
    ["[0x10, 0o10, 0b10, -0x10]", "841008022f"],
    ["[0x1.8p0, 0x18p-4, 1e0]", "83f93e00f93e00f93c00"],
    ["0x1p-1074", "fb0000000000000001"],
    ["0x1.00000000000018p0", "fb3ff0000000000002"],
    ["18446744073709551616", "c249010000000000000000"],
    ["\ufeff/first/ [1, # second\r\n 2,]", "820102"],
    ['{"a": "b"\n "c": "d"\n "e"}', "a2616161626163626465"],
  ])("reads %s", (text, hex) => expect(toHex(fromDiagnostic(text))).toBe(hex));

  it.each([
    ["", "TRUNCATED", 1, 1],
    ["[1,\r\n  2", "TRUNCATED", 2, 4],
    ['"abc', "TRUNCATED", 1, 5],
    ["h'12", "TRUNCATED", 1, 5],
    ["[1 2]", "SYNTAX", 1, 4],
    ['["😀", nil]', "SYNTAX", 1, 7],
    ["{1}", "SYNTAX", 1, 3],
    ["[,]", "SYNTAX", 1, 2],
    ["h'123'", "SYNTAX", 1, 6],
    ["h'1g'", "SYNTAX", 1, 4],
    ['"\\x"', "SYNTAX", 1, 2],
    ["256_0", "SYNTAX", 1, 6],
    ["1.1_1", "SYNTAX", 1, 6],
    ["-1(0)", "SYNTAX", 1, 1],
    ["simple(24)", "SYNTAX", 1, 1],
    [`(_ "a", 'b')`, "SYNTAX", 1, 9],
    ["(_ )", "SYNTAX", 1, 4],
    [`'a' "b"`, "SYNTAX", 1, 5],
    ['"a"_', "SYNTAX", 1, 1],
    ["float'00'", "SYNTAX", 1, 1],
    ['"\\ud800"', "INVALID_TEXT", 1, 1],
    [`"a" h'ff'`, "INVALID_TEXT", 1, 1],
    ["1e999", "UNSUPPORTED", 1, 1],
    ["1 2", "TRAILING", 1, 3],
  ])("refuses %j with %s", (text, code, line, column) => {
    expect(failure(() => fromDiagnostic(text))).toMatchObject({ code, line, column });
  });
});

it("annotate comments on each head", () => {
  expect(annotate(fromDiagnostic("{\"name\": 26([_ -500, 1.5_2, h'00ff', null])}")).split("\n")).toEqual([
    "a1                 # map(1)",
    "  64               # text(4)",
    '    6e616d65       # "name"',
    "  d8 1a            # tag(26): frozen object",
    "    9f             # array(*)",
    "      39 01f3      # negative(-500)",
    "      fa 3fc00000  # float32(1.5)",
    "      42           # bytes(2)",
    "        00ff",
    "      f6           # null",
    "      ff           # break",
  ]);
});

it.each([
  ["64(h'')", "tag(64): typed array"],
  ["57344([])", "tag(57344): record"],
  ["999(0)", "tag(999)"],
])("annotate names the tag of %s if it is well known", (text, comment) => {
  expect(annotate(fromDiagnostic(text)).split("\n")[0].split("# ")[1]).toBe(comment);
});

it("annotate keeps every byte, and splits no character", () => {
  const bytes = encode(["語".repeat(40), tag(99, new Uint8Array(50))]);
  const text = annotate(bytes);
  expect(text.replace(/#.*|\s/g, "")).toBe(toHex(bytes));
  expect(text.match(/語/g)).toHaveLength(40);
});

it("lets no control character reach a terminal", () => {
  const controls = "\u0000\u001b[2J\r\n\u007f\u009b\u202e\u2028\u{e0001}";
  const bytes = encode({ [controls]: [controls, Buffer.from(controls)] });
  for (const text of [diagnose(bytes), annotate(bytes).replaceAll("\n", "")]) expect(text).toMatch(/^[ -~]+$/);
});

it("shows faulty UTF-8 only where nothing is lost, or on request", () => {
  const bytes = fromHex("61ff");
  expect(validate(bytes)).toBeUndefined();
  expect(failure(() => diagnose(bytes)).code).toBe("INVALID_TEXT");
  expect(diagnose(bytes, { invalidText: "replace" })).toBe('"\ufffd"');
  expect(annotate(bytes)).toContain('ff  # "\ufffd"');
});

it.each([
  ["h'aa#x'", "h'aa'"],
  ["[h'aa // it's one\n bb /* or/and */ cc', b64'/w#x']", "[h'aabbcc', h'ff']"],
  ['"a\r\nb\\r"', '"a\\nb\\r"'],
  ['"\\u{41}\\u{0001F600}"', '"A😀"'],
  ["[.5, -.5e1, 1., 0x.8p1]", "[0.5, -5.0, 1.0, 1.0]"],
  ["[1, // 2,\n /* 3/4, */ 5, /*/ 6]", "[1, 5, 6]"],
  ['"a" + "b" + h\'63\'', '"abc"'],
  ["[dt'1970-01-01T01:00:00+01:00', DT'1969-12-31T23:59:59.25Z', dt'1970-01-01T00:00:01.0Z']", "[0, 1(-0.75), 1.0]"],
  [
    "[ip'192.0.2.1', IP'192.0.2.0/24', ip'10.16.0.1/12', ip'0.0.0.0/0']",
    "[h'c0000201', 52([24, h'c00002']), [12, h'0a10'], [0, h'']]",
  ],
  ["[IP'::ffff:192.0.2.1', ip'2001:db8::/56']", "[54(h'00000000000000000000ffffc0000201'), [56, h'20010db8']]"],
])("reads the draft's %s", (text, plain) => expect(diagnose(fromDiagnostic(text))).toBe(plain));

it.each([
  ".",
  '"\\u{110000}"',
  "dt'2023-02-30T00:00:00Z'",
  "ip'1.2.3.256'",
  "ip'1.2.3.4/33'",
  "ip'1::2::3'",
  "ip'1:2'",
])("refuses %s", (text) => expect(failure(() => fromDiagnostic(`[${text}]`)).code).toBe("SYNTAX"));
