import assert from "node:assert/strict";
import { CodecError } from "@freezethaw/types-serialiser";
import { expect, vi } from "vitest";

export { fromHex, toHex } from "../../scripts/support/hex.ts";

/** The CodecError that `run` throws. Anything else fails the test. */
export function failure(run) {
  try {
    run();
  } catch (error) {
    if (error instanceof CodecError) return error;
    throw error;
  }
  assert.fail("Expected a CodecError");
}

/** Matches the error for going past a limit. */
export function limited(option) {
  return { code: "LIMIT", message: expect.stringContaining(option) };
}

/** What `run` gives, or the code of its CodecError. */
export function outcome(run) {
  try {
    return { value: run() };
  } catch (error) {
    if (error instanceof CodecError) return { code: error.code };
    throw error;
  }
}

/** Node's deep equality, which unlike vitest's minds prototypes, -0 and every byte. Invalid Dates are equal. */
export function same(actual, expected) {
  sameGraph(actual, expected, { identity: false });
}

/** Checks that two graphs are equal, in the order of Maps and Sets too, and that the same objects are shared. */
export function sameGraph(actual, expected, { identity = true } = {}) {
  const [forth, back] = [new Map(), new Map()];
  const compare = (a, b, path) => {
    if (typeof b !== "object" || b === null || typeof a !== "object" || a === null) {
      assert.equal(a, b, `at ${path}`);
      return;
    }
    if (forth.get(a) === b) return;
    assert.ok(!identity || (!forth.has(a) && !back.has(b)), `sharing differs at ${path}`);
    forth.set(a, b);
    back.set(b, a);
    assert.equal(Object.getPrototypeOf(a), Object.getPrototypeOf(b), `class differs at ${path}`);
    if (b instanceof Date) compare(a.getTime(), b.getTime(), path);
    else if ([RegExp, URL, URLSearchParams, Number, String, Boolean, BigInt].some((type) => b instanceof type))
      compare(String(a), String(b), path);
    else if (ArrayBuffer.isView(b) || b instanceof ArrayBuffer) assert.deepEqual(a, b);
    else if (b instanceof Map || b instanceof Set) compare([...a], [...b], `${path}.entries`);
    else {
      if (Array.isArray(b)) compare(a.length, b.length, `${path}.length`);
      const keysOf = b instanceof Error ? Object.getOwnPropertyNames : Object.keys;
      assert.deepEqual(keysOf(a).sort(), keysOf(b).sort(), `keys differ at ${path}`);
      for (const key of keysOf(b)) compare(a[key], b[key], `${path}.${key}`);
    }
  };
  compare(actual, expected, "root");
}

/** `bytes` in chunks of the given sizes, over and over. */
export function* chunked(bytes, sizes) {
  for (let at = 0, i = 0; at < bytes.length; at += sizes[i++ % sizes.length]) {
    yield bytes.slice(at, at + sizes[i % sizes.length]);
  }
}

/** The values that an incremental parser finds in `chunks`. */
export function feed(parser, chunks) {
  return [...[...chunks].flatMap((chunk) => parser.push(chunk)), ...parser.end()];
}

export async function collect(values) {
  const all = [];
  for await (const value of values) all.push(value);
  return all;
}

export function nested(depth, wrap = (inner) => [inner], core = 0) {
  let value = core;
  for (let i = 0; i < depth; i++) value = wrap(value);
  return value;
}

/** The process warnings that `run` causes. */
export function warningsOf(run) {
  const warn = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
  run();
  const messages = warn.mock.calls.map(([message]) => message);
  warn.mockRestore();
  return messages;
}
