import { decode, encode } from "@freezethaw/msgpack";
import fc from "fast-check";
import { expect, it } from "vitest";
import { jsonLeaf, number, treeOf } from "../support/arbitraries.ts";
import { fromHex, same, toHex } from "../support/checks.ts";
import { Point } from "../support/classes.ts";
import { ask, PYTHON } from "./peer.ts";

it("writes plain data as Python's msgpack does, byte for byte, and objects that it can open", () => {
  const leaf = fc.oneof(jsonLeaf, number, fc.uint8Array(), fc.date({ noInvalidDate: true }), fc.constant(2n ** 63n));
  const plain = fc.sample(treeOf(leaf), 400);
  const values = [...plain, new Point(new Point(1, 2), "é")];
  const replies = ask(
    PYTHON,
    "unpack.py",
    values.map((value) => ({ hex: toHex(encode(value)) })),
  );
  expect(replies.map(({ hex }) => hex)).toEqual(values.map((value) => toHex(encode(value))));
  expect(replies.flatMap(({ names }) => names)).toEqual(["Point", "Point"]);
  same(
    replies.map(({ hex }) => decode(fromHex(hex), { classes: [Point] })),
    values,
  );
});
