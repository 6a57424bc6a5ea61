import type { CodecError } from "@freezethaw/types-serialiser";
import { type Cause, Stretch } from "../damage.ts";
import type { Lookahead } from "../lookahead.ts";

/** Why no record can be read at a place. */
export interface Fault {
  readonly error: CodecError;
  readonly cause?: Cause;
  /** Where in the view the next record may start, if that is known without a search. */
  readonly end?: number | undefined;
}

/** What one format knows of where its records start and end. Either method may starve, and is then called again. */
export interface Framer {
  /** Adds the values at `at` of the view to `values`, and returns where they end. A call that starves adds none. */
  read(at: number, values: unknown[]): number | Fault;
  /** Where the first record from `at` on starts, or else the end. If it starves, how far it has searched. */
  search(at: number): number;
}

/** Faults in the bytes themselves. Several that touch are one stretch. */
const GARBLED = ["SYNTAX", "INVALID_TEXT"];

/**
 * The records in view, in batches, with a `Stretch` in the place of whatever cannot be read. Unless it `salvages`, it
 * searches for nothing, and ends at the first fault that is no hole, gap or tear.
 */
export async function* framed(view: Lookahead, framer: Framer, salvages: boolean): AsyncGenerator<unknown[]> {
  let open: (Fault & { readonly offset: number }) | undefined;
  let isSearching = false;
  const close = (end: number): Stretch[] => {
    const fault = open;
    open = undefined;
    return fault ? [new Stretch(fault.offset, end - fault.offset, fault.error, fault.cause ?? "other")] : [];
  };
  try {
    while (true) {
      await view.grow();
      const entries: unknown[] = [];
      let at = 0;
      while (at < view.bytes.length && !view.isStarved) {
        if (isSearching) {
          at = framer.search(at);
          isSearching = view.isStarved;
          continue;
        }
        const count = entries.length;
        const step = framer.read(at, entries);
        if (view.isStarved) break;
        const offset = view.offset + at;
        if (typeof step === "number") {
          if (open) entries.splice(count, 0, ...close(offset));
          at = step;
          continue;
        }
        if (!open || !GARBLED.includes(open.error.code) || !GARBLED.includes(step.error.code)) {
          entries.push(...close(offset));
          open = { ...step, offset };
        } else if (open.cause !== step.cause) open = { ...open, cause: "other" };
        const isFinal = step.cause !== "hole" && step.error.code !== "TRUNCATED";
        if (!salvages && isFinal) return yield [...entries, ...close(offset)];
        isSearching = salvages && step.end === undefined;
        at = step.end ?? (salvages ? at + 1 : view.bytes.length);
      }
      view.drop(at);
      if (view.isLast) {
        // A record that a gap cuts short is part of the gap.
        if (view.gap && open?.error.code === "TRUNCATED") open = undefined;
        entries.push(...close(view.offset), ...(view.gap ? [view.gap] : []));
      }
      yield entries;
      if (view.isLast && !view.gap) return;
      if (view.gap) {
        view.passGap();
        isSearching = false;
      }
    }
  } finally {
    await view.close();
  }
}
