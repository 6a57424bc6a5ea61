import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { checkSamples } from "@freezethaw/testing";
import { beforeEach, expect, onTestFinished, vi } from "vitest";
import { newFolder } from "../../../test/support/processes.ts";

/** Has each test of a file run as it would on a developer's machine. */
export function outsideCi() {
  beforeEach(() => {
    vi.stubEnv("CI", undefined);
    onTestFinished(() => void vi.unstubAllEnvs());
  });
}

/** A folder that holds the forms of these samples. */
export async function folderWith(samples, options) {
  const folder = newFolder();
  await checkSamples(folder, samples, options);
  return folder;
}

/** The text of each file, by its name. */
export function filesIn(folder) {
  return Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), "utf8")]));
}

/** The message with which the check rejects. It must leave the folder as it was. */
export async function complaint(folder, samples, options) {
  const before = filesIn(folder);
  const error = await checkSamples(folder, samples, options).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(Error);
  expect(filesIn(folder)).toEqual(before);
  return error.message;
}

/** A function that gives the process warnings so far. */
export function watchWarnings() {
  const spy = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
  return () => spy.mock.calls.map(([message]) => message);
}
