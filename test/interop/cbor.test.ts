import { Cbor } from "@freezethaw/cbor";
import { Registry } from "@freezethaw/types-serialiser";
import fc from "fast-check";
import { describe, expect, it, vi } from "vitest";
import { bigint, finite, graphOf, text, treeOf } from "../support/arbitraries.ts";
import { fromHex, same, sameGraph, toHex } from "../support/checks.ts";
import { Point } from "../support/classes.ts";
import { ask, everySetting, PYTHON } from "./peer.ts";

// Each value goes to the peer, which thaws it, freezes it with options of its own, and sends it back.

const base = new Cbor({ classes: new Registry().register(Point, { name: "My::Point" }), allowCycles: true });
const ascii = fc.oneof(fc.constantFrom("ab", "abc", "hello"), fc.string());
const leafOf = (strings) => fc.oneof(strings, fc.integer(), fc.constantFrom(0.1, -1.5, 2 ** 40, true, false, null));
const graphs = (strings, cycles) =>
  fc.sample(graphOf({ kinds: ["array", "object"], leaf: leafOf(strings), cycles }), 60);
const longTable = Array.from({ length: 300 }, (_, i) => ["ab", `a${i}`, `abc${i}`, `a${i >> 1}`, `abc${i >> 1}`]);

function exchange([interpreter, script], values, ours, theirs, compare) {
  const cbor = base.with(ours);
  const freeze = vi.spyOn(Point.prototype, "FREEZE");
  const frozen = [];
  const requests = values.map((value) => {
    freeze.mockClear();
    const hex = toHex(cbor.encode(value));
    frozen.push(freeze.mock.calls.length);
    return { hex, options: theirs };
  });
  freeze.mockRestore();
  for (const [i, { hex, thawed }] of ask(interpreter, script, requests).entries()) {
    expect(thawed).toBe(frozen[i]);
    compare(cbor.decode(fromHex(hex)), values[i]);
  }
}

describe.each(everySetting("allowSharing", "packStrings"))("written with %o", (ours) => {
  const exchangeGraphs = (peer, reading, theirs, peerShares, strings = text) => {
    const keepsIdentity = ours.allowSharing && peerShares;
    const values = [...graphs(strings, false), ...(keepsIdentity ? graphs(strings, true) : []), longTable];
    exchange(peer, values, { ...ours, ...reading }, theirs, keepsIdentity ? sameGraph : same);
  };

  it.each(everySetting("allow_sharing", "pack_strings", "text_strings"))(
    "comes back from CBOR::XS with %o",
    (theirs) => {
      exchangeGraphs(
        ["perl", "cbor.pl"],
        theirs.text_strings ? {} : { byteStrings: "text" },
        theirs,
        theirs.allow_sharing,
      );
    },
  );

  it.each(everySetting("value_sharing", "string_referencing"))("comes back from cbor2 with %o", (theirs) => {
    // When cbor2 5.4 writes a string table, it counts characters for bytes, and so misnumbers all but ASCII.
    exchangeGraphs([PYTHON, "cbor.py"], {}, theirs, theirs.value_sharing, theirs.string_referencing ? ascii : text);
  });
});

it("has numbers and bytes that CBOR::XS reads", () => {
  // Perl has no -0, and writes a float that holds an integer as one.
  const number = finite.filter((n) => Number.isSafeInteger(n) === Number.isInteger(n) && !Object.is(n, -0));
  const values = fc.sample(
    fc.array(fc.oneof(number, fc.uint8Array(), fc.constant(undefined), fc.constant(2n ** 70n))),
    200,
  );
  exchange(["perl", "cbor.pl"], values, {}, {}, same);
});

it("has built-in types that cbor2 reads", () => {
  const date = fc.date({ min: new Date(0), max: new Date("2200-01-01"), noInvalidDate: true });
  const wide = bigint.filter((n) => !Number.isSafeInteger(Number(n)));
  const values = fc.sample(treeOf(fc.oneof(finite, wide, date, fc.uint8Array(), fc.constant(new Set([1])))), 300);
  exchange([PYTHON, "cbor.py"], values, {}, {}, same);
});

it("has the length-first order that cbor2 calls canonical", () => {
  const cbor = new Cbor({ canonical: "length-first" });
  const requests = fc
    .sample(treeOf(leafOf(text)), 300)
    .map((value) => ({ hex: toHex(cbor.encode(value)), options: { canonical: true } }));
  expect(ask(PYTHON, "cbor.py", requests).map(({ hex }) => hex)).toEqual(requests.map(({ hex }) => hex));
});
