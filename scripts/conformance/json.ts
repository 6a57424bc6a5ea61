import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { CodecError } from "freezethaw";
import { decode, encode, incremental } from "freezethaw/json";
import { toHex } from "../support/hex.ts";
import { type Case, refuses, type Suite } from "./suite.ts";

function bytewise(bytes: Uint8Array): unknown[] {
  const parser = incremental();
  return [...[...bytes].flatMap((byte) => parser.push(Uint8Array.of(byte))), ...parser.end()];
}

/** The cases of JSONTestSuite whose names start with `prefix`. */
function parsing(prefix: string, check: (bytes: Buffer) => void): Suite {
  return function* (folder: string): Iterable<Case> {
    const root = join(folder, "json-test-suite/test_parsing");
    for (const name of readdirSync(root)) {
      if (name.startsWith(prefix)) yield [name, () => check(readFileSync(join(root, name)))];
    }
  };
}

function accepted(bytes: Buffer): void {
  const expected: unknown = JSON.parse(bytes.toString());
  assert.deepEqual(decode(bytes, { bigNumbers: "number" }), expected);
  assert.deepEqual(bytewise(bytes), [decode(bytes)]);
  assert.deepEqual(decode(encode(expected)), expected);
}

function survived(bytes: Buffer): void {
  for (const read of [decode, bytewise]) {
    try {
      read(bytes);
    } catch (error) {
      if (!(error instanceof CodecError)) throw error;
    }
  }
}

function* canonical(folder: string): Iterable<Case> {
  for (const name of readdirSync(join(folder, "jcs/input"))) {
    const file = (kind: string): Buffer => readFileSync(join(folder, "jcs", kind, name));
    yield [name, () => assert.equal(toHex(encode(decode(file("input")), { canonical: "jcs" })), toHex(file("output")))];
  }
}

export const JSON_SUITES: Record<string, Suite> = {
  "json-test-suite, accepted": parsing("y_", accepted),
  "json-test-suite, refused": parsing("n_", (bytes) => refuses(() => decode(bytes))),
  "json-test-suite, either": parsing("i_", survived),
  jcs: canonical,
};
