import { CodecError } from "@freezethaw/types-serialiser";

/** A range of a log that could not be read. */
export interface Damage {
  /** Where it starts, in bytes. For a fault in the data inside sound gzip, this counts decompressed bytes. */
  readonly offset: number;
  /** How many bytes were skipped. */
  readonly length: number;
  /** Why they cannot be read. Its code is `TRUNCATED` for a torn end. */
  readonly error: CodecError;
}

/**
 * A `tear` is what an interrupted write leaves at the end of a file. It holds no acknowledged record.
 * A `hole` is zeros between whole records. `padding` is zeros at the end of another program's gzip, which is harmless.
 */
export type Cause = "tear" | "hole" | "padding" | "other";

/** Damage as an item of a stream. It stands among the chunks or the records, where it occurred. */
export class DamagedRange implements Damage {
  constructor(
    readonly offset: number,
    readonly length: number,
    readonly error: CodecError,
    readonly cause: Cause,
    /** Whether bytes are missing from the stream here, as opposed to being there and unreadable. */
    readonly isGap: boolean = false,
  ) {}
}

/** Tells `onDamage` of the range, or without that function, throws the range's error. */
export function report({ offset, length, error }: DamagedRange, onDamage?: (damage: Damage) => unknown): unknown {
  if (onDamage === undefined) throw error;
  return onDamage({ offset, length, error });
}

/** Bytes, with a gap wherever gzip is damaged or the file was cut during the read. */
export type ChunksAndGaps = AsyncIterable<Uint8Array | DamagedRange>;

export function damageError(offset: number, what: string): CodecError {
  return new CodecError("SYNTAX", `The record at offset ${offset} is damaged: ${what}`, { offset });
}

export function tearError(offset: number): CodecError {
  return new CodecError("TRUNCATED", `The last record, at offset ${offset}, is torn`, { offset });
}

/** The error of an `append` that leaves a file alone because of this fault. */
export function cannotAppend({ code, message, offset = 0 }: CodecError): CodecError {
  const advice = code === "LIMIT" ? "Raise the limit if the record is sound, or else copy" : "Nothing was cut. Copy";
  return new CodecError(code, `${message}. ${advice} what can be read with onDamage or --salvage`, { offset });
}

/** A copy of a decoder's error, with `distance` added to its offset. Any other kind of error is thrown. */
export function shiftOffset(error: unknown, distance: number): CodecError {
  if (!(error instanceof CodecError)) throw error;
  const offset = (error.offset ?? 0) + distance;
  const message = error.message.replace(/ at (offset \d+|line \d+, column \d+):/, ` at offset ${offset}:`);
  const { line: _line, column: _column, ...details } = error;
  const copy = new CodecError(error.code, message, "cause" in error ? { cause: error.cause } : {});
  return Object.assign(copy, details, { offset });
}
