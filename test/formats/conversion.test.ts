import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { chunkSizes, damaged, richValue, runs } from "../support/arbitraries.ts";
import { chunked, feed, outcome, same } from "../support/checks.ts";
import { testClasses } from "../support/classes.ts";
import { FORMATS } from "../support/formats.ts";
import { PRESERVED } from "../support/preserved.ts";
import { SLOW } from "../support/slow.ts";

const codecOf = ({ Format, objects }, options) => new Format({ ...objects, preserveTypes: true, ...options });

describe.each(FORMATS)("from $model with $objects", (from) => {
  it.each(FORMATS)("to $model with $objects, by a process that has none of the classes", (to) => {
    const [writer, reader] = [from, to].map((format) => codecOf(format, { classes: testClasses() }));
    const [inward, outward] = [from, to].map((format) => codecOf(format, { unknownClass: "keep" }));
    const check = (value) => same(reader.decode(outward.encode(inward.decode(writer.encode(value)))), value);
    check(PRESERVED);
    fc.assert(fc.property(richValue, check), runs(1 / 4));
  });

  it("damage gives the same outcome whole and in chunks, and the codec works afterwards", SLOW, () => {
    const codec = codecOf(from, { classes: testClasses() });
    const property = fc.property(damaged(richValue.map((value) => codec.encode(value))), chunkSizes, (bytes, sizes) => {
      same(
        outcome(() => feed(codec.incremental(), chunked(bytes, sizes))),
        outcome(() => [...codec.decodeSequence(bytes)]),
      );
      expect(codec.decode(codec.encode({ a: [1] }))).toEqual({ a: [1] });
    });
    fc.assert(property, runs(3));
  });
});
