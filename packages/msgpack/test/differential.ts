import assert from "node:assert/strict";
import { Extension, encode } from "@freezethaw/msgpack";
import { ERROR, FALSE, Frozen } from "@freezethaw/types-serialiser";
import * as library from "@msgpack/msgpack";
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
import { chunked, feed, fromHex, outcome } from "../../../test/support/checks.ts";
import { Link, Point } from "../../../test/support/classes.ts";
import { classes, observe } from "../../cbor/test/differential.ts";

// Values, inputs and options for holding the MessagePack codec to a released one, and to the library.

class List extends Array {}
class Moment extends Date {}

/** The sizes around which a head changes. */
const size = fc.constantFrom(0, 1, 2, 3, 4, 7, 8, 9, 14, 15, 16, 17, 31, 32, 245, 246, 247, 255, 256);
const fill = (length, make) => Array.from({ length }, (_, i) => make(i));

/** Times around which a timestamp changes its form. */
export const date = fc.oneof(
  fc.date(),
  fc
    .tuple(fc.constantFrom(0, 2 ** 31, 2 ** 32, 2 ** 34), fc.constantFrom(-1000, -1, 0, 1, 999, 1000))
    .map(([seconds, more]) => new Date(1000 * seconds + more)),
);

const leaf = fc.oneof(
  { weight: 3, arbitrary: jsonLeaf },
  number,
  bigint,
  date,
  fc.array(number, { maxLength: 20 }),
  fc.constantFrom(undefined, ERROR, FALSE, /a/g, new Moment(5), Buffer.from("abc"), new Array(2), Float32Array.of(1.5)),
  fc.oneof(
    size.map((length) => new Uint8Array(length).fill(7)),
    size.map((length) => new Extension(-2, new Uint8Array(length))),
    size.map((length) => new Point("x".repeat(length), 0)),
    size.map(
      (length) =>
        new Frozen(
          "A",
          fill(length, () => 1),
        ),
    ),
    size.map((length) => Object.fromEntries(fill(length, (i) => [`key${i}`, [i, undefined, ERROR][i % 7]]))),
    size.map((length) => Object.fromEntries(fill(length, (i) => [`key${i}`, i === 3 ? ERROR : i]))),
    fc.constantFrom("\ud800", Symbol.iterator, new WeakMap()),
  ),
);

const mixedValue = treeOf(leaf, (member) => [
  fc.array(fc.tuple(fc.oneof(key, member), member), { maxLength: 3 }).map((entries) => new Map(entries)),
  fc.oneof(
    fc.array(member, { maxLength: 3 }).map((members) => new Set(members)),
    fc.tuple(member, member).map(([x, y]) => new Point(x, y)),
    member.map((next) => new Link(next)),
    member.map((value) => List.of(value)),
    member.map((value) => new Frozen("Link", [{ next: value, toString: 1 }])),
    member.map((value) => Object.assign(Object.create(null), { value })),
  ),
]);

export const anyValue = fc.oneof({ weight: 3, arbitrary: mixedValue }, richValue, graphOf());

const CHOICES = {
  byteStrings: ["buffer"],
  unknownClass: ["keep"],
  singletons: [true],
  preserveTypes: [true],
  exact: [true, false],
  maxDepth: [1, 2, 4],
  maxItems: [4, 15],
  maxSize: [12, 90],
};

/** A few of the options that 0.2.0 has. */
export const anyOptions = fc
  .array(fc.constantFrom(...Object.entries(CHOICES).flatMap(([name, all]) => all.map((one) => [name, one]))), {
    maxLength: 3,
  })
  .map((entries) => ({ classes, ...Object.fromEntries(entries) }));

const item = fc
  .tuple(anyValue, fc.boolean())
  .map(
    ([value, preserveTypes]) =>
      outcome(() => encode(value, { classes, preserveTypes, exact: false })).value ?? encode(0),
  );
const HEADS = fromHex("001a80818291929fa0a1a2c0c1c4c7c8cacbcfd3d4d6d7d9dcdedfff");

export const anyInput = fc.oneof(item, damaged(item, fc.oneof(fc.nat(255), fc.constantFrom(...HEADS))));

/** Checks that both codecs write the same bytes, or that both fail. With no limit set, they must fail alike. */
export function agreeOnWriting(actual, expected, value) {
  const { maxDepth, maxItems, maxSize } = actual.options;
  const wanted = observe(() => expected.encode(value));
  for (const _turn of ["cold", "warm"]) {
    const got = observe(() => actual.encode(value));
    if (wanted.code && Math.min(maxDepth, maxItems, maxSize) < 512) assert.ok(got.code);
    else assert.deepEqual(got, wanted);
  }
}

/** The faults of the bytes themselves. Which of several other faults is found first is not promised. */
const MALFORMED = ["TRUNCATED", "TRAILING"];

/** Checks that both codecs read the same values in each way, or that both fail. */
export function agreeOnReading(actual, expected, bytes) {
  const twice = Buffer.concat([bytes, bytes]);
  const uses = [
    (codec) => codec.decode(bytes),
    (codec) => codec.decodePrefix(bytes),
    (codec) => [...codec.decodeSequence(twice)],
    (codec) => feed(codec.incremental(), chunked(twice, [7])),
  ];
  for (const use of uses) {
    const [got, wanted] = [actual, expected].map((codec) => observe(() => use(codec)));
    if (wanted.code === undefined || got.code === undefined) assert.deepEqual(got, wanted);
    else if (MALFORMED.includes(wanted.code) || MALFORMED.includes(got.code))
      assert.deepEqual([got.code, got.offset], [wanted.code, wanted.offset]);
  }
}

/** Leaves the library to parse, and takes each extension as it comes. */
const LIBRARY_OPTIONS = {
  useBigInt64: true,
  extensionCodec: { decode: (data, type) => [type, ...data] },
};

/** Our options for reading as the library does with `LIBRARY_OPTIONS`. */
export const LIKE_LIBRARY = {
  duplicateKeys: "last",
  extensions: Object.fromEntries(fill(256, (i) => [i - 128, (data, type) => [type, ...data]])),
};

/**
 * Checks that a codec with `LIKE_LIBRARY` reads what the library does, and returns whether there was a value to compare.
 * The library has no limits, misreads faulty text, drops a byte-order mark, refuses `__proto__` and has no Maps, so
 * those are left out.
 */
export function agreeWithLibrary(codec, bytes) {
  const ours = outcome(() => codec.decode(bytes));
  if (
    ["LIMIT", "INVALID_TEXT"].includes(ours.code) ||
    ["\ufeff", "__proto__"].some((text) => Buffer.from(bytes).includes(text))
  )
    return false;
  let hasOddKey = false;
  const mapKeyConverter = (name) => {
    hasOddKey ||= typeof name !== "string";
    return typeof name === "string" ? name : "";
  };
  const read = () => library.decode(bytes, { ...LIBRARY_OPTIONS, mapKeyConverter });
  if (ours.code !== undefined) {
    assert.throws(read);
    return false;
  }
  const theirs = withSafeIntegers(read());
  if (hasOddKey) return false;
  assert.deepEqual(ours.value, theirs);
  return true;
}

function withSafeIntegers(value) {
  if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? Number(value) : value;
  if (typeof value !== "object" || value === null) return value;
  if (value instanceof Uint8Array) return Uint8Array.from(value);
  if (Array.isArray(value)) return value.map(withSafeIntegers);
  return Object.fromEntries(Object.entries(value).map(([name, member]) => [name, withSafeIntegers(member)]));
}
