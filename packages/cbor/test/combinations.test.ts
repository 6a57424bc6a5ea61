import { annotate, Cbor, diagnose, fromDiagnostic, validate } from "@freezethaw/cbor";
import fc from "fast-check";
import { expect, it } from "vitest";
import { chunkSizes, damaged, graphOf, richValue, runs } from "../../../test/support/arbitraries.ts";
import { chunked, feed, outcome, same, sameGraph, toHex } from "../../../test/support/checks.ts";
import { testClasses } from "../../../test/support/classes.ts";
import { SLOW } from "../../../test/support/slow.ts";

// Where features meet.

const base = new Cbor({ classes: testClasses(), preserveTypes: true, allowCycles: true, unknownClass: "keep" });
const packing = fc.record({ packStrings: fc.boolean(), packRecords: fc.boolean(), magic: fc.boolean() });
const encodedGraph = fc
  .tuple(graphOf(), packing)
  .map(([graph, options]) => base.with({ ...options, allowSharing: true }).encode(graph));

it("keeps every type under any packing and chunking", SLOW, () => {
  fc.assert(
    fc.property(richValue, packing, fc.boolean(), chunkSizes, (value, options, allowSharing, sizes) => {
      const bytes = base.with({ ...options, allowSharing }).encode(value);
      same(base.decode(bytes), value);
      same(feed(base.incremental(), chunked(Buffer.concat([bytes, bytes]), sizes)), [value, value]);
    }),
  );
});

it("keeps the shape of a graph under any packing and chunking", () => {
  fc.assert(
    fc.property(graphOf(), packing, chunkSizes, (graph, options, sizes) => {
      const bytes = base.with({ ...options, allowSharing: true }).encode(graph);
      sameGraph(base.decode(bytes), graph);
      sameGraph(feed(base.incremental(), chunked(bytes, sizes)), [graph]);
    }),
  );
});

it.each([true, "length-first"])("writes hooks and built-in types in the form %s, stably", (form) => {
  const cbor = base.with({ canonical: form, requireCanonical: form });
  fc.assert(
    fc.property(richValue, chunkSizes, (value, sizes) => {
      const { value: bytes, code } = outcome(() => cbor.encode(value));
      // Two keys of a Map may be separate objects that are equal.
      fc.pre(code !== "DUPLICATE_KEY");
      expect(toHex(cbor.encode(feed(cbor.incremental(), chunked(bytes, sizes))[0]))).toBe(toHex(bytes));
    }),
  );
});

it("gives damaged input the same outcome whole, in chunks and by the byte-level tools", SLOW, () => {
  const input = damaged(
    fc.oneof(
      encodedGraph,
      richValue.map((value) => base.encode(value)),
    ),
  );
  const property = fc.property(input, chunkSizes, (bytes, sizes) => {
    const whole = outcome(() => [...base.decodeSequence(bytes)]);
    same(
      outcome(() => feed(base.incremental(), chunked(bytes, sizes))),
      whole,
    );
    const isWellFormed = outcome(() => validate(bytes)).code === undefined;
    if (whole.value?.length === 1) expect(isWellFormed).toBe(true);
    if (whole.code === "SYNTAX" || whole.code === "TRUNCATED") expect(isWellFormed).toBe(false);
    expect(outcome(() => annotate(bytes)).code === undefined).toBe(isWellFormed);
    const { value: text } = outcome(() => diagnose(bytes));
    if (text !== undefined) expect(toHex(fromDiagnostic(text))).toBe(toHex(bytes));
    for (const path of [[], [0], [1, "key0"], [0, 0, 0]]) {
      outcome(() => base.pick(bytes, path));
      outcome(() => base.pickRaw(bytes, path));
    }
  });
  fc.assert(property, runs(5));
});
