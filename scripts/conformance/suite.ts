import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { CodecError, type CodecErrorCode } from "freezethaw";

/** A named check, which throws if it fails. */
export type Case = readonly [name: string, check: () => void];

/** The cases of one set of vectors, given the folder that holds all sets. */
export type Suite = (folder: string) => Iterable<Case>;

export function readJson<Row>(path: string): Row[] {
  return JSON.parse(readFileSync(path, "utf8"));
}

/** The rows of a CSV file whose fields hold no line breaks. */
export function readCsv(path: string): string[][] {
  return readFileSync(path, "utf8")
    .split(/\r?\n/)
    .filter((line) => line !== "")
    .map((line) => [...line.matchAll(/(?:^|,)(?:"((?:[^"]|"")*)"|([^,]*))/g)].map((field) => field[1] ?? field[2]!));
}

/** Fails unless `run` throws a CodecError, with one of `codes` if any are given. */
export function refuses(run: () => unknown, ...codes: CodecErrorCode[]): void {
  assert.throws(run, (error) => error instanceof CodecError && (codes.length === 0 || codes.includes(error.code)));
}
