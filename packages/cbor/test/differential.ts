import assert from "node:assert/strict";
import { asBytes, asCbor, asFloat16, asFloat64, asInt, asMap, asText, encode, Simple, tag } from "@freezethaw/cbor";
import { ERROR, Frozen, TRUE } from "@freezethaw/types-serialiser";
import fc from "fast-check";
import {
  bigint,
  damaged,
  graphOf,
  jsonLeaf,
  key,
  number,
  richValue,
  treeOf,
} from "../../../test/support/arbitraries.ts";
import { fromHex, toHex } from "../../../test/support/checks.ts";
import { Link, Point, testClasses } from "../../../test/support/classes.ts";

// Values, inputs and options for holding one CBOR codec to another, which may come from another copy of the package.

class Converted {
  constructor(value) {
    this.value = value;
  }

  TO_CBOR() {
    return this.value;
  }
}

class UnderTag {
  constructor(value) {
    this.value = value;
  }
}

class Stranger {}

class Failing {
  FREEZE() {
    throw new Error("no");
  }
}

class List extends Array {}

class Table extends Map {
  title = "table";
}

class HttpError extends Error {
  status = 404;
}

const TAGS = {
  1000: { class: UnderTag, encode: ({ value }) => value, decode: (value) => new UnderTag(value) },
  1001: (content) => [content.length],
};

/** Mostly `usual`, and now and then one of `rare`. */
const mostly = (usual, ...rare) => fc.oneof({ weight: 12, arbitrary: usual }, fc.constantFrom(...rare));

const plainLeaf = mostly(
  fc.oneof(
    { weight: 3, arbitrary: jsonLeaf },
    number,
    bigint,
    fc.uint8Array(),
    fc.array(number, { maxLength: 12 }),
    fc.constantFrom(undefined, new Simple(16), new Simple(20), new Simple(255)),
  ),
  "\ud800",
  Symbol.iterator,
  Math.max,
  new Stranger(),
  new ArrayBuffer(3),
  new DataView(new ArrayBuffer(4), 1),
  Buffer.from("abc"),
  new Array(2),
  Object.fromEntries(Array.from({ length: 20 }, (_, i) => [`key${i}`, i])),
);

/** Keys that share a length and both ends, that an object inherits, or that replacing surrogates makes equal. */
const oddKey = fc.oneof(
  key,
  mostly(fc.constantFrom("axb", "ayb", "azb", "constructor", "prototype"), "\ud800", "\ud801"),
);

const plainContainers = (member) => [
  fc.array(fc.tuple(fc.oneof(oddKey, member), member), { maxLength: 3 }).map((entries) => new Map(entries)),
  fc.oneof(
    fc.tuple(fc.constantFrom(2, 3, 24, 1001, 55799, 2n ** 63n), member).map(([number, value]) => tag(number, value)),
    member.map((value) => new UnderTag(value)),
    member.map((value) => List.of(value)),
    member.map((value) => Object.assign(Object.create(null), { value })),
  ),
];

/** What the core writes without a feature, and now and then something that no codec writes. */
export const plainValue = treeOf(plainLeaf, plainContainers, oddKey);

const FEATURE_TAGS = [0, 1, 25, 26, 27, 28, 29, 32, 64, 69, 256, 258, 259, 21066, 22098, 57343, 57344];

const featureLeaf = fc.constantFrom(
  ...[TRUE, ERROR, new Failing(), new WeakMap(), new Date(Number.NaN), new Date(1500), /a/g, Object(1n), Object("a")],
  ...[new Table([["a", 1]]), new HttpError("gone", { cause: 1 })],
  ...[new URLSearchParams("a=1"), new TypeError("wrong"), Float32Array.of(1.5), new Frozen("Point", [1, 2])],
  ...[asInt(2 ** 60), asText(12), asBytes("abcd"), asFloat16(0.1), asFloat64(1), asCbor(fromHex("82d81c80d81d00"))],
);

const mixedValue = treeOf(
  fc.oneof({ weight: 2, arbitrary: plainLeaf }, featureLeaf),
  (member) => [
    ...plainContainers(member),
    fc.oneof(
      fc.tuple(fc.constantFrom(...FEATURE_TAGS), member).map(([number, value]) => tag(number, value)),
      fc.array(fc.tuple(oddKey, member), { maxLength: 4 }).map(asMap),
      fc.array(member, { maxLength: 3 }).map((members) => new Set(members)),
      fc.array(member, { maxLength: 3 }).map((values) => new Frozen("Elsewhere", values)),
      member.map((value) => new Converted(value)),
    ),
    fc.oneof(
      fc.tuple(member, member).map(([x, y]) => new Point(x, y)),
      member.map((next) => new Link(next)),
      fc.array(fc.tuple(oddKey, member), { maxLength: 3 }).map((pairs) => new Frozen("Link", [asMap(pairs)])),
    ),
  ],
  oddKey,
);

export const anyValue = fc.oneof(mixedValue, mixedValue, richValue, graphOf());

/** Options of which a few are set, each to one of the values listed. */
function someOf(choices) {
  const entries = Object.entries(choices).flatMap(([name, values]) => values.map((value) => [name, value]));
  return fc.array(fc.constantFrom(...entries), { maxLength: 5 }).map(Object.fromEntries);
}

const CORE_CHOICES = {
  allowUnknown: [true],
  omitUndefined: [true],
  magic: [true],
  floats: ["double"],
  maps: ["map", "object"],
  byteStrings: ["buffer", "view", "text"],
  duplicateKeys: ["last"],
  invalidText: ["replace"],
  tags: [TAGS],
  rawTags: [true],
  forbidPrototypeKeys: [true],
  maxDepth: [1, 2, 4],
  maxItems: [4, 15],
  maxSize: [12, 90],
};

const FEATURE_CHOICES = {
  unknownClass: ["keep"],
  singletons: [true],
  forbidObjects: [true],
  preserveTypes: [true],
  canonical: [true, "length-first", "dcbor"],
  requireCanonical: [true, "length-first", "dcbor"],
  packStrings: [true],
  packRecords: [true],
  allowSharing: [true],
  allowCycles: [true],
};

export const classes = testClasses().register(Table, { fields: true }).register(HttpError, { fields: true });
// fast-check cannot print the prototypes that a Registry holds.
classes[fc.toStringMethod] = () => "classes";

/** The options that 0.2.0 has and that need no feature, with `more` choices. */
export const coreOptions = (more = {}) => someOf({ ...CORE_CHOICES, ...more });

/** The options that 0.2.0 has, apart from `exact`, with `more` choices. */
export const anyOptions = (more = {}) =>
  fc
    .tuple(coreOptions(), someOf({ ...FEATURE_CHOICES, ...more }))
    .map(([core, others]) => ({ classes, ...core, ...others }));

const HEADS = fromHex("00181b3b405f6061787f80819fa0a1a2bfc1c2d8d91a1b1c1d19f6f7f8f9fbff");

/** The items of `values`, whole or damaged, and maps whose keys repeat. `options` are those that write them. */
export function inputOf(values, options) {
  const item = fc.tuple(values, options).map(([value, chosen]) => {
    try {
      return encode(value, { tags: TAGS, invalidText: "replace", allowUnknown: true, exact: false, ...chosen });
    } catch {
      return Uint8Array.of(0);
    }
  });
  const pairs = fc.array(fc.tuple(mostly(oddKey, 1, -1), fc.nat(3)), { maxLength: 6 });
  const maps = fc.array(pairs.map(asMap), { maxLength: 4 }).map((list) => encode(list, { invalidText: "replace" }));
  const whole = fc.oneof({ weight: 4, arbitrary: item }, maps);
  return fc.oneof(whole, damaged(whole, fc.oneof(fc.nat(255), fc.constantFrom(...HEADS))));
}

export const anyInput = inputOf(
  anyValue,
  fc.record({
    classes: fc.constant(classes),
    ...Object.fromEntries(
      ["preserveTypes", "packStrings", "packRecords", "allowSharing"].map((name) => [name, fc.boolean()]),
    ),
  }),
);

/** A value as plain data that shows its types by name, the order of its keys, and which objects are shared. */
function outline(value, seen = new Map()) {
  if (typeof value !== "object" || value === null) return value;
  if (seen.has(value)) return { sameAs: seen.get(value) };
  seen.set(value, seen.size);
  const type = Object.getPrototypeOf(value)?.constructor.name;
  if (ArrayBuffer.isView(value)) return [type, toHex(new Uint8Array(value.buffer, value.byteOffset, value.byteLength))];
  if (value instanceof ArrayBuffer) return [type, toHex(new Uint8Array(value))];
  if (value instanceof Date) return [type, value.getTime()];
  if ([RegExp, URL, URLSearchParams, BigInt, Number].some((kind) => value instanceof kind)) return [type, `${value}`];
  const parts =
    value instanceof Map || value instanceof Set
      ? [...value.entries()].flat()
      : Object.getOwnPropertyNames(value).flatMap((name) => (name === "stack" ? [] : [name, value[name]]));
  return [type, ...parts.map((part) => outline(part, seen))];
}

export function observe(run) {
  try {
    return { value: outline(run()) };
  } catch (error) {
    if (error.name !== "CodecError") throw error;
    return { code: error.code, offset: error.offset, path: error.path };
  }
}

/**
 * Checks that `use` gives the same value, or fails in the same way, with each codec. It runs twice, as caches fill.
 * `compared` picks what must be the same.
 */
export function agree(actual, expected, use, compared = (outcome) => outcome) {
  const wanted = compared(observe(() => use(expected)));
  for (const _turn of ["cold", "warm"]) assert.deepEqual(compared(observe(() => use(actual))), wanted);
}

/** Checks that both codecs write the same bytes, or fail alike. Where the place of a fault may differ, both must fail. */
export function agreeOnWriting(actual, expected, value, { maxSize, maxDepth, maxItems, invalidText }) {
  const write = (codec) => codec().encode(value);
  const codes = [actual, expected].map((codec) => observe(() => write(codec)).code);
  const mayDiffer =
    // Where the size is noticed depends on the room that a writer reserves.
    maxSize ||
    // A low limit may be reached just as a cycle closes.
    ((maxDepth || maxItems) && codes.includes("CYCLE")) ||
    // Keys that become equal may be compared before the values are written, or in between.
    (invalidText === "replace" && codes.includes("DUPLICATE_KEY"));
  if (!(mayDiffer && codes.every(Boolean))) agree(actual, expected, write);
}

/** Checks each of the three ways to read. */
export function agreeOnReading(actual, expected, bytes, compared) {
  agree(actual, expected, (codec) => codec().decode(bytes), compared);
  agree(actual, expected, (codec) => codec().decodePrefix(bytes), compared);
  agree(actual, expected, (codec) => [...codec().decodeSequence(Buffer.concat([bytes, bytes]))], compared);
}
