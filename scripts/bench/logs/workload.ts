import { mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** A small record. */
export function eventOf(id: number): object {
  return { id, kind: "purchase", user: `user-${id}`, cents: 1999, tags: ["a", "b"] };
}

export function newFolder(): string {
  return mkdtempSync(join(tmpdir(), "freezethaw-bench-"));
}
