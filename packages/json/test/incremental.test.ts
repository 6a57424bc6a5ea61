import { pipeline } from "node:stream/promises";
import {
  decodeElements,
  decoderStream,
  decodeStream,
  encoderStream,
  encodeStream,
  incremental,
  Json,
} from "@freezethaw/json";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { chunkSizes, damaged, graphOf, jsonLeaf, richValue, runs, treeOf } from "../../../test/support/arbitraries.ts";
import { chunked, collect, failure, feed, same, sameGraph } from "../../../test/support/checks.ts";
import { Point, testClasses } from "../../../test/support/classes.ts";
import { MARKER } from "../../../test/support/formats.ts";
import { SLOW } from "../../../test/support/slow.ts";
import { ENCODINGS } from "./encodings.ts";

const base = new Json({ classes: testClasses(), preserveTypes: true, allowCycles: true, unknownClass: "keep" });
const layout = fc.record({
  pretty: fc.boolean(),
  ascii: fc.boolean(),
  canonical: fc.boolean(),
  allowTags: fc.constantFrom(true, "array"),
});
const form = fc.constantFrom((text) => text, ...Object.values(ENCODINGS));

/** The values ahead of any fault, and where and what that is. */
function drain(values) {
  const seen = [];
  try {
    for (const value of values) seen.push(value);
  } catch (error) {
    expect(error.name).toBe("CodecError");
    seen.push(`${error.code} ${error.offset} ${error.line}:${error.column}`);
  }
  return seen;
}

function* inChunks(parser, chunks) {
  for (const chunk of chunks) yield* parser.push(chunk);
  yield* parser.end();
  parser.push("");
}

describe("in any chunks", () => {
  it("every type comes back, in any layout and encoding", SLOW, () => {
    fc.assert(
      fc.property(
        fc.array(richValue, { maxLength: 3 }),
        layout,
        form,
        chunkSizes,
        (values, options, toInput, sizes) => {
          const input = toInput(values.map((value) => base.with(options).stringify(value)).join("\r\n"));
          same(feed(base.incremental(), chunked(input, sizes)), values);
        },
      ),
    );
  });

  it("a graph keeps its shape", () => {
    fc.assert(
      fc.property(graphOf(), layout, chunkSizes, (graph, options, sizes) => {
        sameGraph(
          feed(base.incremental(), chunked(base.with({ ...options, allowSharing: true }).encode(graph), sizes)),
          [graph],
        );
      }),
    );
  });

  it("damaged input gives the values and the error that it gives whole", SLOW, () => {
    const tokens = [...'[]{}(),:"\\-.e01 \n\n#/*é\ufeff', "true", "null", '"a"', '("P")', "/**/", "//"];
    const soup = fc.array(fc.constantFrom(...tokens), { maxLength: 14 }).map((parts) => Buffer.from(parts.join("")));
    const lines = fc
      .tuple(fc.array(treeOf(jsonLeaf), { maxLength: 3 }), layout)
      .map(([values, options]) => Buffer.from(values.map((value) => base.with(options).stringify(value)).join("\n")));
    const byte = fc.oneof(fc.constantFrom(...Buffer.from('[]{},:"\\\n/#')), fc.nat(255));
    const property = fc.property(
      fc.oneof(soup, damaged(lines, byte)),
      fc.boolean(),
      chunkSizes,
      (bytes, relaxed, sizes) => {
        const json = base.with({ relaxed });
        same(drain(inChunks(json.incremental(), chunked(bytes, sizes))), drain(json.decodeSequence(bytes)));
        // Skipping always gets to the end.
        const parser = json.incremental();
        drain(inChunks(parser, [bytes]));
        for (let turns = 0; parser.text !== ""; turns++) {
          expect(turns).toBeLessThanOrEqual(bytes.length);
          parser.skip();
          drain(inChunks(parser, []));
        }
      },
    );
    fc.assert(property, runs(20));
  });

  it("comments, tags and escapes may be split at every byte", () => {
    const text = '/* ] */ ("Point") # "\n["\\u00e9\\"😀", /**/ 2] // [\n3';
    const options = { relaxed: true, allowTags: true, classes: [Point] };
    for (const input of [text, Buffer.from(text)])
      same(feed(incremental(options), chunked(input, [1])), [new Point('é"😀', 2), 3]);
  });
});

describe("the incremental parser", () => {
  it("holds back only a number", () => {
    const parser = incremental();
    expect(parser.push(Buffer.from('[1]"a"null true 12'))).toEqual([[1], "a", null, true]);
    expect(parser.push("3")).toEqual([]);
    expect(parser.end()).toEqual([123]);
  });

  it.each([
    ["a faulty text", '{"bad": }\n'],
    ["a word", "nothing\n"],
    ["a torn object", '{"torn": 1\n'],
    ["a torn string", '{"torn": "ab\n'],
    ["a line that ends after a colon", '{"torn":\n'],
    ["a faulty text of many lines", '{\n  "a": [\n    1 2\n  ]\n}\n'],
    ["a text that is too large", `["${"x".repeat(300)}", [1]]\n`],
    ["a text that is too deep", `${"[".repeat(30)}${"]".repeat(30)}\n`],
  ])("skips %s, and loses nothing else", (_name, faulty) => {
    for (const size of [1, 7, 1000]) {
      const parser = incremental({ maxSize: 100, maxDepth: 5 });
      const [values, lines] = [[], []];
      const attempt = (step) => {
        try {
          values.push(...step());
        } catch (error) {
          lines.push(error.line);
          parser.skip();
        }
      };
      for (const chunk of chunked(`[1]\n${faulty}[2]\n[3]\n`, [size])) attempt(() => parser.push(chunk));
      for (let i = 0; i < 3; i++) attempt(() => parser.end());
      expect(values).toEqual([[1], [2], [3]]);
      expect(lines).toHaveLength(1);
    }
  });

  it("shows and takes its text", () => {
    const parser = incremental();
    expect(parser.push("[1,2,3] hello")).toEqual([[1, 2, 3]]);
    expect(parser.text).toBe(" hello");
    parser.text = "[1],[2], [3]";
    const values = [];
    while (parser.text !== "") {
      values.push(...parser.push(""));
      parser.text = parser.text.replace(/^\s*,/, "");
    }
    expect(values).toEqual([[1], [2], [3]]);
  });

  it("keeps half a character when its text is set", () => {
    const parser = incremental();
    parser.push(Buffer.from('["é').subarray(0, 3));
    parser.text = parser.text.replace("[", "");
    expect(parser.push(Buffer.from('é"').subarray(1))).toEqual(["é"]);
  });

  it("keeps no endless white space, and refuses an endless comment", () => {
    const parser = incremental({ relaxed: true, maxSize: 2000 });
    for (let i = 0; i < 100; i++) parser.push("\n".repeat(100));
    expect(parser.text.length).toBeLessThan(1200);
    expect(failure(() => parser.push(`/*${" ".repeat(3000)}`)).code).toBe("LIMIT");
  });
});

describe("decodeElements", () => {
  it("gives the elements of any array, in any chunks", SLOW, async () => {
    const marked = fc.constant([MARKER, 1]);
    await fc.assert(
      fc.asyncProperty(
        fc.oneof(fc.array(richValue, { maxLength: 4 }), marked),
        layout,
        form,
        chunkSizes,
        async (values, options, toInput, sizes) => {
          same(
            await collect(
              base.decodeElements(chunked(toInput(`\ufeff${base.with(options).stringify(values)}`), sizes)),
            ),
            values,
          );
        },
      ),
    );
  });

  it("shares values between elements", async () => {
    const [a, b] = [{ n: "a" }, { n: "b" }];
    const json = new Json({ allowSharing: true });
    sameGraph(await collect(json.decodeElements(json.stringify([[a], [b, a], [b]]))), [[a], [b, a], [b]]);
  });

  it("applies the limits to each element", async () => {
    expect(await collect(decodeElements(`[${"[1],".repeat(99)}]`, { maxSize: 3, relaxed: true }))).toHaveLength(99);
  });

  it.each([
    ["", "TRUNCATED", []],
    ["{}", "SYNTAX", []],
    ["[1, 2", "TRUNCATED", [1]],
    ["[1 2]", "SYNTAX", [1]],
    ["[1,]", "SYNTAX", [1]],
    ["[,1]", "SYNTAX", []],
    ["[1] 2", "TRAILING", [1]],
  ])("refuses %j after what is whole", async (text, code, expected) => {
    const seen = [];
    const read = async () => {
      for await (const value of decodeElements([text])) seen.push(value);
    };
    await expect(read()).rejects.toMatchObject({ code });
    expect(seen).toEqual(expected);
  });
});

it("streams NDJSON", async () => {
  const values = [{ a: ["\n"] }, null, 1, 2];
  expect(String(Buffer.concat(await collect(encodeStream(values, { indent: true }))))).toBe(
    '{"a":["\\n"]}\nnull\n1\n2\n',
  );
  expect(await pipeline(values, encodeStream, decodeStream, collect)).toEqual(values);
  expect(await collect(ReadableStream.from(values).pipeThrough(encoderStream()).pipeThrough(decoderStream()))).toEqual(
    values,
  );
});

it.each([
  ["[[]", {}],
  ['{"a":{', {}],
  ["[[[[[", { allowTags: true }],
])("refuses %s as soon as it is deeper than maxDepth", (text, options) => {
  expect(failure(() => incremental({ ...options, maxDepth: 1 }).push(text)).code).toBe("LIMIT");
});
