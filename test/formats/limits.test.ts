import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { richValue, runs } from "../support/arbitraries.ts";
import { chunked, collect, failure, feed, limited, nested, outcome, same } from "../support/checks.ts";
import { testClasses } from "../support/classes.ts";
import { FORMATS } from "../support/formats.ts";
import { built } from "../support/processes.ts";
import { SLOW } from "../support/slow.ts";

describe.each(FORMATS)("$model with $objects", ({ model, Format, objects }) => {
  const base = new Format({ ...objects, classes: testClasses(), preserveTypes: true });
  const readers = (codec) => [
    (bytes) => codec.decode(bytes),
    (bytes) => feed(codec.incremental(), chunked(bytes, [3]))[0],
  ];

  it("pins the default limits", () => {
    expect(new Format().options).toMatchObject({ maxDepth: 512, maxSize: 256 * 2 ** 20, maxItems: 2 ** 24 });
  });

  it.each([
    ["maxDepth", nested(512), 512],
    ["maxDepth", nested(9, (a) => ({ a }), []), 10],
    ["maxItems", [1, { a: [2] }], 6],
    ["maxSize", ["x".repeat(98), 12_345]],
  ])("takes what is just within %s, and stops what is just beyond", (option, value, given) => {
    const bytes = base.encode(value);
    const least = given ?? bytes.length;
    const [within, beyond] = [least, least - 1].map((limit) => base.with({ [option]: limit }));
    same(within.encode(value), bytes);
    for (const read of readers(within)) expect(read(bytes)).toEqual(value);
    expect(failure(() => beyond.encode(value))).toMatchObject(limited(option));
    expect(failure(() => beyond.decode(bytes))).toMatchObject(limited(option));
    // In a sequence, the line feed after a text is no part of it.
    const stricter = option === "maxSize" && objects.pretty ? base.with({ maxSize: least - 2 }) : beyond;
    expect(failure(() => readers(stricter)[1](bytes))).toMatchObject(limited(option));
  });

  it("writes nothing that the same limits would refuse to read", SLOW, () => {
    const sharing = model === "MSGPACK" ? {} : { allowSharing: fc.boolean() };
    const options = fc.record(
      { maxDepth: fc.nat(8), maxSize: fc.nat(900), maxItems: fc.nat(60), ...sharing },
      { requiredKeys: [] },
    );
    const property = fc.property(richValue, options, (part, chosen) => {
      const codec = base.with(chosen);
      const { value: bytes, code } = outcome(() => codec.encode([part, part]));
      if (code) expect(code).toBe("LIMIT");
      else for (const read of readers(codec)) expect(read(bytes)).toHaveLength(2);
    });
    fc.assert(property, runs(3));
  });

  it("applies the options that a stream method is given, to that stream alone", async () => {
    const [value, tight] = [[[1]], { maxDepth: 1 }];
    await expect(collect(base.encodeStream([value], tight))).rejects.toMatchObject(limited("maxDepth"));
    await expect(collect(base.decodeStream([base.encode(value)], tight))).rejects.toMatchObject(limited("maxDepth"));
    expect(failure(() => base.decodeStream([], { maxDeph: 1 })).code).toBe("OPTION");
    expect(await collect(base.decodeStream(base.encodeStream([value])))).toEqual([value]);
  });

  it("lets no stack overflow escape", () => {
    const codec = new (built(model.toLowerCase())[Format.name])({ maxDepth: Infinity });
    expect(failure(() => codec.encode(nested(200_000))).code).toBe("LIMIT");
    const opener = codec.encode([0])[0];
    expect(["LIMIT", "TRUNCATED"]).toContain(failure(() => codec.decode(new Uint8Array(200_000).fill(opener))).code);
  });

  if (model !== "MSGPACK") {
    it("counts what references expand to", () => {
      const doubling = nested(40, (inner) => [inner, inner], ["x"]);
      const bytes = base.with({ allowSharing: true, maxSize: Infinity }).encode(doubling);
      expect(failure(() => base.with({ allowSharing: true }).encode(doubling))).toMatchObject(limited("maxSize"));
      expect(failure(() => base.decode(bytes))).toMatchObject(limited("maxSize"));
    });
  }
});
