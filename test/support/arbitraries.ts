import { Frozen } from "@freezethaw/types-serialiser";
import fc from "fast-check";
import { Link, Point } from "./classes.ts";

/** Few enough that shapes recur, and among them each kind that a fast path must turn away. */
const KEYS = ["a", "b", "id", "name", "abc", "abcd", "abcde", "é", "", "0", "7", "1000", "__proto__", "toString"];
const LENGTHS = [0, 1, 2, 3, 4, 22, 23, 24, 25, 31, 32, 33, 85, 86, 255, 256, 257];

/** The options for a property that needs `factor` times the usual number of runs. */
export const runs = (factor) => ({ numRuns: factor * fc.readConfigureGlobal().numRuns });

export const text = fc.oneof(
  fc.constantFrom("abc", "hello", "héllo", "\ufeffx", "\ufffd", "😀😀"),
  fc.string({ unit: "binary" }),
  fc
    .tuple(fc.constantFrom("x", "é", "語", "😀"), fc.constantFrom(...LENGTHS))
    .map(([unit, count]) => unit.repeat(count)),
);

export const key = fc.oneof({ weight: 5, arbitrary: fc.constantFrom(...KEYS) }, text);

export const finite = fc.oneof(
  fc.integer({ min: -300, max: 300 }),
  fc
    .tuple(fc.constantFrom(8, 16, 31, 32, 53, 64), fc.integer({ min: -2, max: 2 }), fc.constantFrom(1, -1))
    .map(([bits, step, sign]) => sign * (2 ** bits + step)),
  fc.maxSafeInteger(),
  fc.integer({ min: -4096, max: 4096 }).map((n) => n / 64),
  fc.float({ noNaN: true, noDefaultInfinity: true }),
  fc.double({ noNaN: true, noDefaultInfinity: true }),
);

export const number = fc.oneof({ weight: 8, arbitrary: finite }, fc.constantFrom(-0, Number.NaN, Infinity, -Infinity));

export const bigint = fc.oneof(fc.bigInt(-5n, 5n), fc.bigInt(-(2n ** 65n), 2n ** 65n), fc.bigInt());

export const jsonLeaf = fc.oneof(text, finite, fc.boolean(), fc.constant(null));

function objectOf(value, keys = key) {
  return fc.array(fc.tuple(keys, value), { maxLength: 6 }).map(Object.fromEntries);
}

/** Trees of arrays and objects over `leaf`. `more` gives further containers for a member. */
export function treeOf(leaf, more = () => [], keys = key) {
  return fc.letrec((tie) => ({
    tree: fc.oneof(
      { maxDepth: 4, depthSize: "medium" },
      leaf,
      fc.array(tie("tree"), { maxLength: 5 }),
      objectOf(tie("tree"), keys),
      ...more(tie("tree")),
    ),
  })).tree;
}

/** Everything that `preserveTypes` promises to bring back, and instances. */
export const richValue = treeOf(
  fc.oneof(
    jsonLeaf,
    number,
    bigint,
    fc.constant(undefined),
    fc.date(),
    fc.uint8Array(),
    fc.oneof(fc.int8Array(), fc.uint16Array(), fc.int32Array(), fc.bigInt64Array(), fc.float64Array({ noNaN: true })),
    fc.uint8Array().map((bytes) => bytes.slice().buffer),
    fc.constantFrom("a+", "^\\/$").map((source) => new RegExp(source, "gu")),
    fc.webUrl().map((href) => new URL(href)),
  ),
  (member) => [
    fc.array(fc.tuple(member, member), { maxLength: 3 }).map((entries) => new Map(entries)),
    fc.array(member, { maxLength: 3 }).map((members) => new Set(members)),
    fc.tuple(member, member).map(([x, y]) => new Point(x, y)),
    member.map((next) => new Link(next)),
    member.map((cause) => Object.assign(new RangeError("out", { cause }), { code: 7 })),
  ],
);

/** How to make each kind of node, and how to give it members. */
const NODES = {
  array: [() => [], (node, members) => node.push(...members)],
  object: [
    () => ({}),
    (node, members) => Object.assign(node, Object.fromEntries(members.map((m, i) => [`key${i}`, m]))),
  ],
  map: [() => new Map(), (node, members) => members.map((member, i) => node.set(i % 2 ? member : i, members[0]))],
  set: [() => new Set(), (node, members) => members.map((member) => node.add(member))],
  error: [() => new TypeError("wrong"), (node, members) => Object.assign(node, { members })],
  frozen: [() => new Frozen("Elsewhere", []), (node, members) => node.values.push(...members)],
  link: [() => new Link(), (node, members) => Object.assign(node, { next: members[0] ?? null })],
};

/**
 * Graphs whose nodes are shared, and with `cycles`, lead back to one another. A Point thaws in one step,
 * so it holds only leaves.
 */
export function graphOf({ kinds = Object.keys(NODES), leaf = jsonLeaf, cycles = true } = {}) {
  const member = fc.oneof(
    fc.record({ leaf }),
    { weight: 2, arbitrary: fc.record({ node: fc.nat(20) }) },
    fc.record({ point: fc.nat(2) }),
  );
  const node = fc.tuple(fc.constantFrom(...kinds), fc.array(member, { maxLength: 4 }));
  return fc.tuple(fc.array(node, { minLength: 1, maxLength: 8 }), leaf).map(([plan, x]) => {
    const nodes = plan.map(([kind]) => NODES[kind][0]());
    const points = [new Point(1, 2), new Point(x, "hello"), new Point(new Point(0, 0), [x])];
    for (const [i, [kind, members]] of plan.entries()) {
      const reachable = cycles ? nodes : nodes.slice(i + 1);
      const resolve = (m) => ("leaf" in m ? m.leaf : (points[m.point] ?? reachable[m.node % reachable.length] ?? null));
      NODES[kind][1](nodes[i], members.map(resolve));
    }
    return nodes;
  });
}

export const chunkSizes = fc.array(fc.oneof(fc.integer({ min: 1, max: 4 }), fc.integer({ min: 1, max: 300 })), {
  minLength: 1,
});

/** `bytes` with a few of them changed, dropped or added. */
export function damaged(bytes, byte = fc.nat(255)) {
  const edit = fc.tuple(fc.nat(), fc.nat(2), fc.array(byte, { maxLength: 2 }));
  return fc.tuple(bytes, fc.array(edit, { minLength: 1, maxLength: 3 })).map(([original, edits]) => {
    const list = [...original];
    for (const [at, dropped, added] of edits) list.splice(at % (list.length + 1), dropped, ...added);
    return Uint8Array.from(list);
  });
}
