import { readdirSync, readFileSync } from "node:fs";
import { decode, diagnose, encode, fromDiagnostic } from "@freezethaw/cbor";
import { load, loadAll } from "@freezethaw/store";
import { Registry } from "@freezethaw/types-serialiser";
import { describe, expect, it, vi } from "vitest";
import { collect, failure, fromHex, same, sameGraph, toHex } from "../support/checks.ts";
import { Point, testClasses } from "../support/classes.ts";
import { checkStoredObjects, NEWER_GLOBALS, objectClasses } from "../support/newer.ts";
import { PRESERVED, storedGraph } from "../support/preserved.ts";
import { checkStoredPositions } from "../support/stored-positions.ts";
import { checkStoredSamples } from "../support/stored-samples.ts";

const vectors = (name) => JSON.parse(readFileSync(new URL(`../../test-vectors/${name}`, import.meta.url), "utf8"));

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

describe.each(readdirSync(new URL("../../test-vectors/stored", import.meta.url)))(
  "what version %s stored",
  (version) => {
    const folder = new URL(`../../test-vectors/stored/${version}/`, import.meta.url);
    const options = { classes: testClasses() };

    it.each(readdirSync(folder))("still opens: %s", async (name) => {
      const file = new URL(name, folder);
      if (name === "positions") return checkStoredPositions(file, options);
      if (name === "samples") return checkStoredSamples(file);
      if (name.startsWith("zoned-times")) {
        vi.stubGlobal("Temporal", NEWER_GLOBALS.Temporal);
        return expect((await load(file)).map((time) => [time.epochNanoseconds, time.timeZoneId])).toEqual([
          [-543069601000000000n, "Pacific/Niue"],
          [0n, "Africa/Monrovia"],
        ]);
      }
      if (name.startsWith("objects")) {
        for (const [global, value] of Object.entries(NEWER_GLOBALS)) vi.stubGlobal(global, value);
        return checkStoredObjects(await load(file, { classes: objectClasses(), exact: true }));
      }
      if (name.startsWith("graph")) return sameGraph(await load(file, options), storedGraph());
      const entries = name.startsWith("log")
        ? await collect(loadAll(file, options))
        : Object.entries(await load(file, options));
      expect(entries.length).toBeGreaterThanOrEqual(22);
      for (const [kind, value] of entries) same(value, PRESERVED[kind]);
    });
  },
);
