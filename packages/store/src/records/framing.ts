import type { CodecError } from "@freezethaw/types-serialiser";
import { type Cause, DamagedRange } from "../damage.ts";
import type { Lookahead } from "../lookahead.ts";

/** Why no record can be read at a place. */
export interface Fault {
  readonly error: CodecError;
  readonly cause?: Cause;
  /** Where in the buffer the next record may start, if that is known without a search. */
  readonly end?: number | undefined;
}

/** Finds one format's records in a `Lookahead`. A method that sets `needsMore` is called again with more bytes. */
export interface Framer {
  /**
   * Adds the values at `at` in the buffer to `values`, and returns where they end. It adds none if it sets `needsMore`.
   */
  read(at: number, values: unknown[]): number | Fault;
  /**
   * The start of the first record from `at` on, or the buffer's end. If it sets `needsMore`, how far it has searched.
   */
  search(at: number): number;
  close?(): void;
}

/** Faults in the bytes themselves. Adjacent ones are reported as one range. */
const CORRUPT_CODES = ["SYNTAX", "INVALID_TEXT"];

/**
 * The records of a stream, in batches, with a `DamagedRange` in the place of whatever cannot be read. Unless it is
 * salvaging, it does not search for the next record, and ends at the first fault that is no hole, gap or tear.
 */
export async function* readRecords(input: Lookahead, framer: Framer, isSalvaging: boolean): AsyncGenerator<unknown[]> {
  let open: (Fault & { readonly offset: number }) | undefined;
  let isSearching = false;
  const close = (end: number): DamagedRange[] => {
    const fault = open;
    open = undefined;
    return fault ? [new DamagedRange(fault.offset, end - fault.offset, fault.error, fault.cause ?? "other")] : [];
  };
  try {
    while (true) {
      await input.grow();
      const entries: unknown[] = [];
      let at = 0;
      while (at < input.bytes.length && !input.needsMore) {
        if (isSearching) {
          at = framer.search(at);
          isSearching = input.needsMore;
          continue;
        }
        const count = entries.length;
        const step = framer.read(at, entries);
        if (input.needsMore) break;
        const offset = input.offset + at;
        if (typeof step === "number") {
          if (open) entries.splice(count, 0, ...close(offset));
          at = step;
          continue;
        }
        if (!open || !CORRUPT_CODES.includes(open.error.code) || !CORRUPT_CODES.includes(step.error.code)) {
          entries.push(...close(offset));
          open = { ...step, offset };
        } else if (open.cause !== step.cause) open = { ...open, cause: "other" };
        const isFinal = step.cause !== "hole" && step.error.code !== "TRUNCATED";
        if (!isSalvaging && isFinal) return yield [...entries, ...close(offset)];
        isSearching = isSalvaging && step.end === undefined;
        at = step.end ?? (isSalvaging ? at + 1 : input.bytes.length);
      }
      input.drop(at);
      if (input.isLast) {
        // A record that a gap cuts short is part of the gap.
        if (input.gap && open?.error.code === "TRUNCATED") open = undefined;
        entries.push(...close(input.offset), ...(input.gap ? [input.gap] : []));
      }
      yield entries;
      if (input.isLast && !input.gap) return;
      if (input.gap) {
        input.passGap();
        isSearching = false;
      }
    }
  } finally {
    framer.close?.();
    await input.close();
  }
}
