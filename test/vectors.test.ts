import { readFileSync } from "node:fs";
import { decode, diagnose, encode, fromDiagnostic } from "@freezethaw/cbor";
import { Registry } from "@freezethaw/types-serialiser";
import { describe, expect, it } from "vitest";
import { failure, fromHex, same, toHex } from "./support/checks.ts";
import { Point, testClasses } from "./support/classes.ts";
import { FORMATS } from "./support/formats.ts";
import { PRESERVED } from "./support/preserved.ts";

const vectors = (name) => JSON.parse(readFileSync(new URL(`../test-vectors/${name}`, import.meta.url), "utf8"));

describe("cbor.json", () => {
  const { items, faults } = vectors("cbor.json");

  it.each(items)("$hex is $diag", ({ hex, diag, preferred = diag }) => {
    expect(diagnose(fromHex(hex))).toBe(diag);
    expect(toHex(fromDiagnostic(diag))).toBe(hex);
    expect(diagnose(encode(decode(fromHex(hex), { unknownClass: "keep" })))).toBe(preferred);
  });

  it.each(faults)("$hex is $code", ({ hex, code, offset }) => {
    expect(failure(() => decode(fromHex(hex)))).toMatchObject({ code, offset });
  });
});

describe("perl-cbor.json", () => {
  const classes = new Registry().register(Point, { name: "My::Point" });

  it.each(vectors("perl-cbor.json").cases)("$perl with $options", ({ hex, options, means }) => {
    const value = decode(fromHex(hex), { classes, byteStrings: "text", allowCycles: true });
    const written = encode(value, { classes, allowSharing: true });
    expect(diagnose(written)).toBe(options.includes("allow_sharing") ? (means.shared ?? means.plain) : means.plain);
  });
});

describe.each(FORMATS)("stored $model", ({ model, Format }) => {
  it.each(Object.entries(vectors(`stored/${model.toLowerCase()}-0.1.0.json`)))("still opens: %s", (name, hex) => {
    same(new Format({ preserveTypes: true, classes: testClasses() }).decode(fromHex(hex)), PRESERVED[name]);
  });
});
