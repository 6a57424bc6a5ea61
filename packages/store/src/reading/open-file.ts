import { type BigIntStats, closeSync, constants, fstatSync, openSync } from "node:fs";
import { CodecError } from "@freezethaw/types-serialiser";

/** A log that is open for reading. */
export interface OpenFile {
  readonly descriptor: number;
  /** The file as it was when it was opened. */
  readonly stats: BigIntStats;
}

/**
 * Opens a log for reading, or gives nothing if it has not been made yet.
 *
 * @throws CodecError `UNSUPPORTED` if it is not a regular file.
 */
export function openIfPresent(path: string): OpenFile | undefined {
  let descriptor: number | undefined;
  try {
    // Without the flag, opening a named pipe would wait for a writer.
    descriptor = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    const stats = fstatSync(descriptor, { bigint: true });
    if (!stats.isFile()) throw notFileError(path);
    return { descriptor, stats };
  } catch (error) {
    if (descriptor !== undefined) closeSync(descriptor);
    if ((error as NodeJS.ErrnoException).code !== "ENOENT") throw error;
    return undefined;
  }
}

export function notFileError(path: string): CodecError {
  return new CodecError("UNSUPPORTED", `'${path}' is not a regular file, so its records have no positions`);
}
