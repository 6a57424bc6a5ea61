import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, it } from "vitest";
import { checkExample, examplesOf, pagesOf } from "../support/examples.ts";
import { ROOT } from "../support/processes.ts";
import { SLOW } from "../support/slow.ts";

describe.each(pagesOf(ROOT))("%s", (page) => {
  it.each(examplesOf(ROOT, page))("has a block of %s that does what it says (%#)", SLOW, checkExample);

  it("links only to what exists", () => {
    const text = readFileSync(join(ROOT, page), "utf8");
    const links = [...text.matchAll(/\]\(([\w./-]+)(?:#[\w-]+)?\)/g)].map(([, target]) => target);
    expect(links.filter((target) => !existsSync(join(ROOT, dirname(page), target)))).toEqual([]);
  });
});
