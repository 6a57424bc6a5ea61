import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { append, loadAll, openLog } from "@freezethaw/store";
import { onTestFinished } from "vitest";
import { Point } from "../../../test/support/classes.ts";
import { newFolder } from "../../../test/support/processes.ts";

export const LOGS = ["log.cbor", "log.ndjson", "log.cbor.gz", "log.ndjson.gz"];
export const options = { classes: [Point] };

/** The records of a file, and the error that follows them. */
export async function read(path, more) {
  const values = [];
  try {
    for await (const value of loadAll(path, { ...options, ...more })) values.push(value);
    return { values };
  } catch (error) {
    if (error.name !== "CodecError") throw error;
    return { values, code: error.code, offset: error.offset };
  }
}

/** The records of a file, and each stretch of damage as its offset, length and code. */
export async function salvaged(path, more) {
  const values = [];
  const damage = [];
  const onDamage = ({ offset, length, error }) => damage.push([offset, length, error.code]);
  for await (const value of loadAll(path, { ...options, ...more, onDamage })) values.push(value);
  return { values, damage };
}

/** What has been moved out of a log. */
export function tornOf(path) {
  return readdirSync(dirname(path))
    .filter((file) => file.startsWith(`${basename(path)}.`) && file.endsWith(".torn"))
    .map((file) => readFileSync(join(dirname(path), file)));
}

/** A new log, with where each of its records ends. */
export async function logOf(name, values) {
  const path = join(newFolder(), name);
  const ends = [];
  for (const value of values) {
    await append(path, value, options);
    ends.push(statSync(path).size);
  }
  return { path, ends, torn: () => tornOf(path), bytes: readFileSync(path) };
}

export function fileOf(name, ...parts) {
  const path = join(newFolder(), name);
  writeFileSync(path, Buffer.concat(parts.map((part) => Buffer.from(part))));
  return path;
}

export function flipped(bytes, at, mask) {
  const copy = Buffer.from(bytes);
  copy[at] ^= mask;
  return copy;
}

/** A handle on a file, or on a new log if only a name is given. It is closed when the test ends. */
export async function opened(name, more) {
  const path = name === basename(name) ? join(newFolder(), name) : name;
  const log = await openLog(path, { ...options, ...more });
  onTestFinished(() => log.close());
  return { path, log };
}

/** Appends the values one by one, and gives the entries that a read should then give. */
export async function filled(log, values) {
  const entries = [];
  for (const value of values) entries.push({ value, position: await log.append(value) });
  return entries;
}

/** The entries of a read, and then the code of its error, if it has one. */
export async function entriesOf(log, readOptions) {
  const entries = [];
  try {
    for await (const entry of log.read(readOptions)) entries.push(entry);
  } catch (error) {
    entries.push(error.code);
  }
  return entries;
}
