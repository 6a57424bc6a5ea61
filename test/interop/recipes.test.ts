import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { decode, encode } from "@freezethaw/cbor";
import { expect, it } from "vitest";
import { fromHex, toHex } from "../support/checks.ts";
import { examplesOf, project } from "../support/examples.ts";
import { ROOT } from "../support/processes.ts";
import { PYTHON } from "./peer.ts";

// The manual's own code, against the peers that it is written for.

const ID = "8e2115c7d7534d998669dea1e306f438";
const DECIMALS = ["273.15", "-0.001", "1E+30", "0", "-123456789012345678901234567890.5"];
const python = (source, ...args) =>
  execFileSync(PYTHON, ["-c", `import cbor2, decimal, sys, uuid\n${source}`, ...args], { encoding: "utf8" }).trim();

function standardTags() {
  const [, source] = examplesOf(ROOT, "docs/cbor.md").find(([, text]) => text.includes("1004"));
  const file = join(project(), "tags.mjs");
  writeFileSync(file, `${source.replaceAll(/^console.*/gm, "")}\nexport { cbor, Day, Decimal, Uuid };`);
  const { cbor, Day, Decimal, Uuid } = createRequire(file)(file);
  return { cbor, values: [...DECIMALS.map((text) => new Decimal(text)), new Uuid(fromHex(ID)), new Day("2024-02-29")] };
}

/** Releases of cbor2 after 5.4 know tag 1004, and give a date for it. */
const IN_PYTHON = `[*map(decimal.Decimal, ${JSON.stringify(DECIMALS)}), uuid.UUID("${ID}"), cbor2.loads(cbor2.dumps(cbor2.CBORTag(1004, "2024-02-29")))]`;

it("writes a decimal, a UUID and a date that cbor2 reads as its own", () => {
  const { cbor, values } = standardTags();
  const source = `print(repr(cbor2.loads(bytes.fromhex(sys.argv[1]))) == repr(${IN_PYTHON}))`;
  expect(python(source, toHex(cbor.encode(values)))).toBe("True");
});

it("reads those that cbor2 writes", () => {
  const { cbor, values } = standardTags();
  expect(cbor.decode(fromHex(python(`print(cbor2.dumps(${IN_PYTHON}).hex())`)))).toStrictEqual(values);
});

it("exchanges bignums with CBOR::XS: zero as it is, and negative ones once it is mended", () => {
  const [, mend] = /^```perl\n(.*?)^```/ms.exec(readFileSync(join(ROOT, "docs/migrating.md"), "utf8"));
  const echo = `my $list = CBOR::XS::decode_cbor(pack "H*", shift); print "@$list ", unpack "H*", CBOR::XS::encode_cbor($list)`;
  const through = (prelude, values) => {
    const args = ["-e", `${prelude}; ${echo}`, toHex(encode(values, { preserveTypes: true }))];
    const words = execFileSync("perl", args, { encoding: "utf8" }).split(" ");
    return [decode(fromHex(words.pop())), words];
  };
  expect(through("use CBOR::XS", [0n])).toEqual([[0], ["0"]]);
  const values = [0n, -1n, -6n, -(2n ** 40n), -(2n ** 64n) - 1n, 2n ** 70n];
  expect(through(mend, values)).toEqual([values, values.map(String)]);
});
