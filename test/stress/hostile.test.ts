import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { newFolder, nodeArguments, ROOT } from "../support/processes.ts";

// Each case runs with the default limits, in a process of its own that has a small heap and little time.

const PRELUDE = `
  import { writeFileSync } from "node:fs";
  import { gzipSync } from "node:zlib";
  import * as cbor from "freezethaw/cbor";
  import * as core from "freezethaw/cbor/core";
  import * as json from "freezethaw/json";
  import * as msgpack from "freezethaw/msgpack";
  import { load } from "freezethaw/store";
  const [ITEMS, SIZE, path] = [2 ** 24, 2 ** 28, process.argv[1]];
  const hex = (digits, count = 1) => Buffer.from(digits.repeat(count), "hex");
  const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
  const word = (head, length) => hex(head + length.toString(16).padStart(8, "0"));
  const doubling = (levels) => (levels === 0 ? ["x"] : Array(2).fill(doubling(levels - 1)));
  const unlimited = { allowSharing: true, maxSize: Infinity };
  const endless = (codec, opener, filler) => {
    const parser = codec.incremental({ ...(codec === json && { relaxed: true }) });
    for (parser.push(opener); ; ) parser.push(filler);
  };
  const bomb = (name) => {
    writeFileSync(path + name, join(...Array(1000).fill(gzipSync(Buffer.alloc(2 ** 24, " ")))));
    return load(path + name);
  };`;

function run(expression, heap) {
  const source = `${PRELUDE}
    try { await (${expression}); console.log("accepted"); } catch (error) { console.log(error.name, error.code, error.message); }`;
  const args = [`--max-old-space-size=${heap}`, ...nodeArguments(source), join(newFolder(), "file")];
  const { status, stdout } = spawnSync(process.execPath, args, { cwd: ROOT, encoding: "utf8", timeout: 60_000 });
  expect(status).toBe(0);
  return stdout.trim();
}

describe("past a limit, the refusal names it", () => {
  it.each([
    ["cbor.decode(hex('81', 1e7))", "maxDepth"],
    ["core.decode(hex('81', 1e7))", "maxDepth"],
    ["cbor.decode(hex('d81c', 1e7))", "maxDepth"],
    ["core.decode(hex('a16161', 1e7))", "maxDepth"],
    ["core.decode(hex('c9', 1e7))", "maxDepth"],
    ["core.decode(hex('d9d9f7', 1e7))", "maxDepth"],
    ["core.decode(hex('c2', 1e7))", "maxDepth"],
    ["core.decode(hex('81', 1e7), { maxDepth: Infinity })", "stack"],
    ["json.decode(Buffer.alloc(1e7, '['))", "maxDepth"],
    ["json.parse('{\"a\":'.repeat(1e6))", "maxDepth"],
    ["msgpack.decode(hex('91', 1e7))", "maxDepth"],
    ["cbor.fromDiagnostic('['.repeat(1e7))", "maxDepth"],
    ["cbor.decode(hex('5b7fffffffffffffff'))", "maxSize"],
    ["core.decode(hex('5b7fffffffffffffff'))", "maxSize"],
    ["msgpack.decode(hex('c6ffffffff'))", "maxSize"],
    ["cbor.decode(join(hex('99ffff', 300), Buffer.alloc(65536)))", "maxItems"],
    ["core.decode(join(hex('99ffff', 300), Buffer.alloc(65536)))", "maxItems"],
    ["msgpack.decode(join(hex('dcffff', 300), Buffer.alloc(65536)))", "maxItems"],
    ["cbor.decode(join(word('9a', ITEMS), Buffer.alloc(ITEMS, 0xa0)))", "maxItems"],
    ["core.decode(join(word('9a', ITEMS), Buffer.alloc(ITEMS, 0xa0)))", "maxItems"],
    ["msgpack.decode(join(word('dd', ITEMS), Buffer.alloc(ITEMS, 0x80)))", "maxItems"],
    ["cbor.decode(join(hex('9f'), Buffer.alloc(ITEMS, 0xa0), hex('ff')))", "maxItems"],
    ["core.decode(join(hex('9f'), Buffer.alloc(ITEMS, 0xa0), hex('ff')))", "maxItems"],
    ["json.decode(join('[', Buffer.alloc(3 * ITEMS, '{},'), '0]'))", "maxItems"],
    ["cbor.decode(cbor.encode(doubling(60), unlimited))", "maxSize"],
    ["json.decode(json.encode(doubling(60), unlimited), { allowTags: true })", "maxSize"],
    [
      "cbor.decode(join(hex('d901009a00100001'), word('7a', 1e6), Buffer.alloc(1e6, 'x'), hex('d81900', 2 ** 20)))",
      "maxSize",
    ],
    ["json.encode(cbor.decode(cbor.encode(doubling(60), unlimited), unlimited))", "max"],
    ["json.stringify(doubling(60))", "max"],
    ["core.encode(doubling(60))", "max"],
    ["msgpack.encode(doubling(60))", "max"],
    ["msgpack.encode(doubling(60), { exact: true })", "max"],
    ["json.encode(new Uint8Array(450e6), { preserveTypes: true })", "maxSize"],
    ["json.decode(Buffer.alloc(1e8, '9'))", "10000 characters"],
    ["json.encode(cbor.decode(join(hex('c2'), word('5a', 1e7), Buffer.alloc(1e7, 1))))", "10000 characters"],
    ["bomb('.json.gz')", "maxSize"],
    ["bomb('.cbor.gz')", "maxSize"],
    ["bomb('.msgpack.gz')", "maxSize"],
    ["endless(cbor, hex('5f'), join(word('5a', 1e6), Buffer.alloc(1e6)))", "maxSize"],
    ["endless(cbor, hex('9f'), Buffer.alloc(1e6, 0xa0))", "maxItems"],
    ["endless(json, '\"', Buffer.alloc(1e6, 'x'))", "maxSize"],
    ["endless(json, '/*', Buffer.alloc(1e6, 'x'))", "maxSize"],
    ["endless(json, '[', Buffer.alloc(999_999, '{},'))", "max"],
    ["endless(msgpack, word('dd', 1000), join(word('c6', 1e6), Buffer.alloc(1e6)))", "maxSize"],
  ])("%s", (expression, words) => {
    expect(run(expression, 128)).toMatch(new RegExp(`^CodecError LIMIT .*${words}`));
  });
});

describe("just within the limits, input works", () => {
  it.each([
    "cbor.decode(join(hex('81', 512), hex('00')))",
    "core.decode(join(hex('81', 512), hex('00')))",
    "json.decode('['.repeat(512) + ']'.repeat(512))",
    "msgpack.decode(join(hex('91', 512), hex('00')))",
    "cbor.decode(cbor.encode(new Uint8Array(SIZE - 5)))",
    "core.decode(core.encode(new Uint8Array(SIZE - 5)))",
    "msgpack.decode(msgpack.encode(new Uint8Array(SIZE - 5)))",
    "json.decode(json.encode('x'.repeat(SIZE - 2)))",
    "cbor.decode(join(word('9a', ITEMS - 1), Buffer.alloc(ITEMS - 1)))",
    "core.decode(join(word('9a', ITEMS - 1), Buffer.alloc(ITEMS - 1)))",
    "msgpack.decode(join(word('dd', ITEMS - 1), Buffer.alloc(ITEMS - 1)))",
    "json.decode(join('[', Buffer.alloc(2 * (ITEMS - 2), '0,'), '0]'))",
    "json.encode(json.decode('9'.repeat(10_000)))",
  ])("%s", (expression) => expect(run(expression, 1024)).toBe("accepted"));
});

it("keeps the core's table of keys small, however many new keys it meets", () => {
  const row = "Object.fromEntries(Array.from({ length: 100 }, (_, key) => [(key + '.' + turn).padStart(64, 'k'), 0]))";
  const expression = `(() => { for (let turn = 0; turn < 20_000; turn++) core.decode(core.encode(${row})); })()`;
  expect(run(expression, 128)).toBe("accepted");
});

it("refuses bytes whose base64 no string can hold", () => {
  const expression = "json.encode(new Uint8Array(450e6), { preserveTypes: true, maxSize: Infinity })";
  expect(run(expression, 1024)).toMatch(/^CodecError LIMIT .*engine can hold/);
});

const rowsOf = (length, time) =>
  `Array.from({ length: ${length} }, (_, id) => ({ id, name: "row " + id, at: ${time}, score: id / 8, ok: true }))`;

it("in a heap of 256 MB, the core takes 700000 small rows", () => {
  expect(run(`core.decode(core.encode(${rowsOf(700_000, "1.7e12 + id")}))`, 256)).toBe("accepted");
});

describe.each(["cbor", "json", "msgpack"])("in a heap of 256 MB, %s takes", (format) => {
  it.each([
    [700_000, "1.7e12 + id"],
    [350_000, "new Date(id)"],
  ])("%i small rows with %s in each", (length, time) => {
    const rows = rowsOf(length, time);
    const codec = "{ preserveTypes: true }";
    expect(run(`${format}.decode(${format}.encode(${rows}, ${codec}), ${codec})`, 256)).toBe("accepted");
  });
});
