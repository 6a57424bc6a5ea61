import { decode, encode, Msgpack } from "@freezethaw/msgpack";
import * as library from "@msgpack/msgpack";
import fc from "fast-check";
import { expect, it } from "vitest";
import { jsonLeaf, key, runs, treeOf } from "../../../test/support/arbitraries.ts";
import { same, toHex } from "../../../test/support/checks.ts";
import { agreeWithLibrary, anyInput, date, LIKE_LIBRARY } from "./differential.ts";

// @msgpack/msgpack is the oracle, for the values that it gets right.

const value = treeOf(
  fc.oneof(
    jsonLeaf.filter((leaf) => !Object.is(leaf, -0)),
    date.filter((time) => !Number.isNaN(time.getTime())),
    fc.uint8Array(),
  ),
  undefined,
  key,
);

it("writes the bytes that the library writes, and reads them back", () => {
  const property = fc.property(value, (tree) => {
    const bytes = library.encode(tree);
    expect(toHex(encode(tree))).toBe(toHex(bytes));
    same(decode(bytes), tree);
  });
  fc.assert(property, runs(2));
});

it("sorts keys as the library does", () => {
  const property = fc.property(value, (tree) => {
    expect(toHex(encode(tree, { canonical: true }))).toBe(toHex(library.encode(tree, { sortKeys: true })));
  });
  fc.assert(property);
});

it.each([65_535, 65_536])("writes the long heads as the library does, for a length of %i", (length) => {
  const keys = Array.from({ length }, (_, i) => `k${i}`);
  const long = ["x".repeat(length), `é${"x".repeat(length - 2)}`, new Uint8Array(length), keys];
  long.push(Object.fromEntries(keys.map((name) => [name, 1])));
  const bytes = library.encode(long);
  expect(Buffer.compare(encode(long), bytes)).toBe(0);
  expect(Buffer.compare(encode(decode(bytes)), bytes)).toBe(0);
  const sparse = { ...long.at(-1), k0: undefined };
  expect(Buffer.compare(encode(sparse), library.encode(sparse, { ignoreUndefined: true }))).toBe(0);
});

it("reads and refuses what the library does", () => {
  const codec = new Msgpack(LIKE_LIBRARY);
  const compared = fc.sample(anyInput, runs(2)).filter((bytes) => agreeWithLibrary(codec, bytes));
  expect(compared.length).toBeGreaterThan(20);
});
