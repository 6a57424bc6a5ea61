import assert from "node:assert/strict";
import { annotate, Cbor, diagnose, encode, fromDiagnostic, validate } from "@freezethaw/cbor";
import * as core from "@freezethaw/cbor/core";
import { annotateSequence } from "@freezethaw/cbor/toolkit";
import { Json } from "@freezethaw/json";
import { Msgpack } from "@freezethaw/msgpack";
import { detectFormat } from "@freezethaw/store/detection";
import { CodecError } from "@freezethaw/types-serialiser";
import fc from "fast-check";
import { expect, it } from "vitest";
import { coreWith, FEATURES } from "../../packages/cbor/test/codecs.ts";
import { agreeOnReading, agreeOnWriting } from "../../packages/cbor/test/differential.ts";
import { Refusal, slowDecode } from "../../packages/cbor/test/oracle.ts";
import { guessFormat } from "../../packages/cli/src/input/guess.ts";
import { ENCODINGS } from "../../packages/json/test/encodings.ts";
import * as msgpack from "../../packages/msgpack/test/differential.ts";
import { loadRelease, RELEASES } from "../../scripts/support/releases.ts";
import { ask, PYTHON } from "../interop/peer.ts";
import { graphOf, jsonLeaf, richValue, treeOf } from "../support/arbitraries.ts";
import { chunked, failure, feed, fromHex, outcome, same, toHex } from "../support/checks.ts";
import { testClasses } from "../support/classes.ts";
import { MARKER } from "../support/formats.ts";
import { fuzz } from "./fuzzer.ts";

// `outcome` lets nothing but a CodecError pass for a refusal, so every call below checks that too.

const MIN_KINDS = 10;
const MAX_FOR_PYTHON = 20_000;
const common = { classes: testClasses(), unknownClass: "keep", preserveTypes: true, maxSize: 1 << 20 };
const plain = fc.sample(treeOf(jsonLeaf), 60);
const rich = [...plain, ...fc.sample(richValue, 80)];
const graphs = fc.sample(graphOf(), 40);
const hexTokens = (text) => text.split(" ").map(fromHex);
const textTokens = (...tokens) => tokens.map((token) => Buffer.from(token));
const small = (seeds) => seeds.filter(({ length }) => length < 1500);

const CBOR_TOKENS = hexTokens(
  "c0 c1 c2 c3 d81a d81b d81c d81d00 d81d01 d81900 d90100 d90102 d90103 d9524a d820 d845 d857 d9dffe d9dfff d9e000 19e000 5f 7f 9f bf ff 80 81 82 a0 a1 60 6161 f6 f7 f8 f97e00 1b 9a 00",
);

/** The oracles that hold for every codec. `writer` must be able to write whatever `reader` gives. */
function checkCodec(reader, writer, input, random) {
  const whole = outcome(() => [...reader.decodeSequence(input)]);
  const sizes = random.list(3, () => random.oneOf([1, 2, 3, 50, 5000]));
  same(
    outcome(() => feed(reader.incremental(), chunked(input, sizes))),
    whole,
  );
  const once = outcome(() => whole.value && writer.encode(whole.value)).value;
  if (once) {
    // The first turn may merge what JavaScript cannot tell apart. From then on the bytes stay.
    const again = outcome(() => writer.encode(writer.decode(once))).value;
    if (again) assert.equal(toHex(writer.encode(writer.decode(again))), toHex(again));
  }
  assert.deepEqual(writer.decode(writer.encode({ key: [1, "é"] })), { key: [1, "é"] });
  try {
    return Object.prototype.toString.call(reader.decode(input));
  } catch (error) {
    assert.ok(error instanceof CodecError && error.offset >= 0 && error.offset <= input.length, error);
    return error.message;
  }
}

/** Holds an outcome to the slow decoder's, and tells whether that gave a value. */
function checkWithOracle(actual, input) {
  try {
    same(actual, { value: slowDecode(input) });
    return true;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    if (error.message !== "OUT_OF_SCOPE") same(actual, { code: error.message });
    return false;
  }
}

it("CBOR: the decoder, the scanner and the byte-level tools", () => {
  const writer = new Cbor({ ...common, allowSharing: true, allowCycles: true });
  const packings = [{}, { packStrings: true }, { packRecords: true }, { packStrings: true, packRecords: true }].map(
    (more) => writer.with(more),
  );
  const seeds = [...rich, ...graphs].map((value, i) => packings[i % 4].encode(value));
  const modes = [
    {},
    { maps: "map" },
    { maps: "object" },
    { byteStrings: "text" },
    { duplicateKeys: "last", invalidText: "replace" },
    { rawTags: true },
    { requireCanonical: true },
    { maxDepth: 3 },
    { maxItems: 12 },
    { maxSize: 60 },
    ...[{ maxDepth: 3 }, { maxItems: 12 }, { maxSize: 60 }].map((limit) => ({ ...limit, requireCanonical: true })),
  ];
  const readers = modes.map((mode) => writer.with(mode));
  const strict = new Cbor();
  const accepted = [];
  const kinds = fuzz("CBOR", small(seeds), CBOR_TOKENS, (input, random) => {
    const actual = outcome(() => strict.decode(input));
    if (checkWithOracle(actual, input) && accepted.length < MAX_FOR_PYTHON) accepted.push([input, actual.value]);
    const isWellFormed = outcome(() => validate(input)).code === undefined;
    assert.ok(isWellFormed || actual.code !== undefined);
    assert.equal(outcome(() => annotate(input)).code === undefined, isWellFormed);
    annotateSequence(input, strict.options);
    const text = outcome(() => diagnose(input)).value;
    if (text !== undefined) assert.equal(toHex(fromDiagnostic(text)), toHex(input));
    const list = outcome(() => writer.decode(input)).value;
    const picked = outcome(() => writer.pick(input, [0]));
    // A reference to what is around the value gives that value's own copy of it, which only a cycle can tell.
    if (Array.isArray(list) && input[0] >> 5 === 4 && "value" in picked) same(picked.value, list[0]);
    outcome(() => writer.pickRaw(input, [1, "key0"]));
    return checkCodec(random.oneOf(readers), writer, input, random);
  });
  expect(kinds).toBeGreaterThan(MIN_KINDS);

  // Python takes 1, 1.0 and true for one key, so only objects are compared.
  const comparable = accepted.filter(([input]) => !/[{,] ?[^"{,]*:/.test(diagnose(input)));
  const replies = ask(
    PYTHON,
    "cbor.py",
    comparable.map(([input]) => ({ hex: toHex(input), options: {} })),
  );
  expect(replies.length).toBeGreaterThan(0);
  for (const [i, { hex }] of replies.entries()) same(strict.decode(fromHex(hex)), comparable[i][1]);
});

it("CBOR's core, bare and with every feature", () => {
  const options = { ...common, allowSharing: true, allowCycles: true };
  const seeds = [
    ...plain.map((value) => core.encode(value)),
    ...[...rich, ...graphs].map((value, i) =>
      encode(value, { ...options, packStrings: i % 2 > 0, packRecords: i % 3 > 0 }),
    ),
  ];
  const modes = [
    {},
    { maps: "map", integers: "bigint" },
    { maps: "object", invalidText: "bytes" },
    { duplicateKeys: "last", invalidText: "replace", byteStrings: "text" },
    { forbidPrototypeKeys: true },
    { maxDepth: 3 },
    { maxItems: 12 },
    { maxSize: 60 },
  ];
  // Each pair is the core and the full codec. They agree on any tag if it is left raw, or if the core has every feature.
  const pairs = modes.flatMap((mode) => [
    [core.createCbor({ ...mode, rawTags: true }), new Cbor({ ...mode, rawTags: true }), mode],
    [coreWith(FEATURES, { ...options, ...mode }), new Cbor({ ...options, ...mode }), mode],
  ]);
  const kinds = fuzz("CBOR's core", small(seeds), CBOR_TOKENS, (input, random) => {
    checkWithOracle(
      outcome(() => core.decode(input)),
      input,
    );
    const [ours, full, mode] = random.oneOf(pairs);
    const pair = [() => ours, () => full];
    agreeOnReading(...pair, input);
    const { value, code } = outcome(() => ours.decode(input));
    agreeOnWriting(...pair, value, mode);
    return code ? failure(() => ours.decode(input)).message : Object.prototype.toString.call(value);
  });
  expect(kinds).toBeGreaterThan(MIN_KINDS);
});

it("JSON, in every mode", () => {
  const writer = new Json({ ...common, allowSharing: true, allowCycles: true });
  const layouts = [{}, { pretty: true }, { allowTags: true }, { ascii: true }].map((more) => writer.with(more));
  const seeds = [...rich, ...graphs].map((value, i) => layouts[i % 4].encode(value));
  const wide = Object.values(ENCODINGS).map((toBytes) => toBytes('\ufeff{"é😀": [1.5, null]} 12'));
  const modes = [
    {},
    { relaxed: true },
    { duplicateKeys: "error" },
    { allowNonref: false },
    { bigNumbers: "string" },
    { maxDepth: 3 },
    { maxItems: 12 },
    { maxSize: 60 },
    { codePage: "windows-1252" },
    { filterJsonObject: () => 0 },
  ];
  const readers = [new Json(), ...modes.map((mode) => writer.with(mode))];
  const marker = `"${MARKER}",`;
  const tokens = textTokens(
    ...'[]{}(),:"\\-+.eE019 \n\r\t#é\ufeff',
    "true",
    "null",
    "\\u",
    "\\ud800",
    "//",
    "/*",
    "*/",
    "1e999",
    "12345678901234567890",
    marker,
    '"js/ref",0]',
    `[${marker}"js/shared",`,
    '"__proto__":',
  );
  const strict = new Json({ bigNumbers: "number" });
  const kinds = fuzz("JSON", small([...seeds, ...wide]), tokens, (input, random) => {
    const text = Buffer.from(input).toString();
    const ours = outcome(() => strict.decode(text));
    same(
      outcome(() => strict.parse(text)),
      ours,
    );
    if (ours.code === undefined) same(ours.value, JSON.parse(text.replace(/^[\ufeff \t\r\n]+/, "")));
    else if (ours.code !== "UNSUPPORTED") assert.throws(() => JSON.parse(text));
    return checkCodec(random.oneOf(readers), writer, input, random);
  });
  expect(kinds).toBeGreaterThan(MIN_KINDS);
});

it("MessagePack, against itself, the library and the release that was built on the library", () => {
  const codec = new Msgpack(common);
  const release = loadRelease(
    RELEASES.find(({ version }) => version === "0.2.0"),
    "msgpack",
  );
  const pairs = [{}, {}, { singletons: true }, { maxDepth: 3 }, { maxItems: 12 }, { maxSize: 60 }].map((mode) => [
    codec.with(mode),
    new release.Msgpack({ ...common, ...mode }),
  ]);
  const modes = [
    { maps: "map" },
    { maps: "object" },
    { integers: "bigint" },
    { duplicateKeys: "last", invalidText: "bytes" },
  ];
  const readers = [...pairs.map(([ours]) => ours), ...modes.map((mode) => codec.with(mode))];
  const likeLibrary = new Msgpack(msgpack.LIKE_LIBRARY);
  const tokens = hexTokens("c0 c1 c401 c7031a d41a d6ff d7ff c70cff 90 91 92 80 81 a0 a161 ca cb cf d3 dc df d9");
  const seeds = small(rich.map((value) => codec.encode(value)));
  let compared = 0;
  const kinds = fuzz("MessagePack", seeds, tokens, (input, random) => {
    msgpack.agreeOnReading(...random.oneOf(pairs), input);
    if (msgpack.agreeWithLibrary(likeLibrary, input)) compared++;
    return checkCodec(random.oneOf(readers), codec, input, random);
  });
  expect(kinds).toBeGreaterThan(MIN_KINDS);
  expect(compared).toBeGreaterThan(0);
});

it("diagnostic notation", () => {
  const seeds = rich.map((value) => Buffer.from(diagnose(encode(value, common))));
  const tokens = textTokens(
    ...`[]{}(),:"'\\-+._ \n/#`,
    "h'",
    "b64'",
    "b32'",
    "<<",
    ">>",
    "(_ ",
    "_0",
    "_3",
    "0x",
    "0x1.8p",
    "e9",
    "simple(",
    "float'",
    "NaN",
    "28(",
    "\\u",
  );
  const kinds = fuzz("Diagnostic notation", small(seeds), tokens, (input) => {
    try {
      const bytes = fromDiagnostic(Buffer.from(input).toString());
      assert.equal(toHex(fromDiagnostic(diagnose(bytes))), toHex(bytes));
      return bytes[0] >> 5;
    } catch (error) {
      assert.ok(error instanceof CodecError && error.line >= 1, error);
      return error.message;
    }
  });
  expect(kinds).toBeGreaterThan(MIN_KINDS);
});

it("format detection", () => {
  const codecs = {
    cbor: new Cbor({ unknownClass: "keep", allowCycles: true }),
    json: new Json(),
    msgpack: new Msgpack({ unknownClass: "keep" }),
  };
  const encoded = plain.flatMap((value) => Object.values(codecs).map((codec) => Buffer.from(codec.encode(value))));
  const seeds = [
    ...encoded,
    ...["hex", "base64"].flatMap((form) => encoded.slice(0, 30).map((bytes) => Buffer.from(bytes.toString(form)))),
  ];
  const tokens = [
    ...hexTokens("d9d9f7 efbbbf fffe feff 00 1f8b"),
    ...textTokens("---\n", "a: ", "0x", "=", "1(", "[", "{"),
  ];
  const kinds = fuzz("Detection", small(seeds), tokens, (input, random) => {
    const found = outcome(() => detectFormat(input, { isSequence: false, isPartial: false }));
    // Whatever only one format can read is never taken for another's, unless it opens as JSON does.
    const reading = Object.keys(codecs).filter(
      (format) => outcome(() => codecs[format].decode(input)).code === undefined,
    );
    if (reading.length === 1 && found.value && found.value !== "json") assert.equal(found.value, reading[0]);
    const guess = outcome(() => guessFormat(Buffer.from(input), random.fraction() < 0.8, undefined));
    return `${found.value ?? found.code} ${guess.value ?? guess.code}`;
  });
  expect(kinds).toBeGreaterThan(MIN_KINDS);
});
