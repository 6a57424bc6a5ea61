import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Json } from "@freezethaw/json";
import { JsonBuilder } from "@freezethaw/json/builder";
import { Registry } from "@freezethaw/types-serialiser";
import fc from "fast-check";
import { expect, it } from "vitest";
import { text, treeOf } from "../support/arbitraries.ts";
import { same, toHex } from "../support/checks.ts";
import { Point } from "../support/classes.ts";
import { newFolder } from "../support/processes.ts";
import { ask, everySetting } from "./peer.ts";

const base = new Json({
  classes: new Registry().register(Point, { name: "My::Point" }),
  allowTags: true,
  canonical: true,
});
// Perl prints floats with 15 digits, so these have few.
const leaf = fc.oneof(
  text,
  fc.maxSafeInteger(),
  fc.constantFrom(0.25, -1.5, true, false, null, '\0\b\t\n\f\r\x1f"\\/\x7f\xff', 2n ** 63n),
);
const values = fc.sample(
  treeOf(leaf, (member) => [fc.tuple(member, member).map(([x, y]) => new Point(x, y))]),
  100,
);
const perlName = (name) => name.replace(/[A-Z]/, (letter) => `_${letter.toLowerCase()}`);

it.each([...everySetting("indent", "spaceBefore", "spaceAfter", "ascii", "latin1"), { pretty: true }])(
  "writes what JSON::XS does with %o",
  (options) => {
    const json = base.with(options);
    const flags = Object.keys(options)
      .filter((name) => options[name])
      .map(perlName);
    const requests = values.map((value) => ({ hex: toHex(json.encode(value)), flags }));
    for (const [i, { hex, thawed }] of ask("perl", "json.pl", requests).entries()) {
      // Under latin1, JSON::XS writes Latin-1 even with its utf8 flag. Our bytes are always UTF-8.
      const reply = Buffer.from(hex, "hex").toString(options.latin1 && !options.ascii ? "latin1" : "utf8");
      expect(reply).toBe(json.stringify(values[i]));
      expect(thawed).toBe(json.stringify(values[i]).split('("My::Point")').length - 1);
      same(json.parse(reply), values[i]);
    }
  },
);

it("compresses so that Perl's own modules unpack it", async () => {
  const output = join(newFolder(), "packed");
  const builder = new JsonBuilder({ output, json: base, compress: true });
  const list = builder.list();
  for (const value of values) await list.add(value);
  await builder.encode({ all: await list.end() });
  const [{ hex }] = ask("perl", "json.pl", [{ packed: readFileSync(output, "utf8"), flags: [] }]);
  expect(hex).toBe(toHex(base.encode({ all: values })));
});
