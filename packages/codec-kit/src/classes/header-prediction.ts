import type { ByteReader } from "../bytes/byte-reader.ts";
import type { Context } from "../shapes/context.ts";
import { findShortcuts } from "./direct-thawing.ts";
import type { PredictingPlanner } from "./predicting-planner.ts";
import type { Thawer } from "./thawer.ts";

// A header is what comes before the values of a frozen object, and ends with the name. One that has been read before is
// recognised by comparing 32-bit words, and no string is built.

/** Gives the size of the header at `offset`, where there are at least eight bytes. For other bytes it is arbitrary. */
type HeaderSize = (bytes: Uint8Array, offset: number) => number;

/** The table of headers has 2 to this power of slots. */
const HASH_BITS = 10;

/** The indexes of thawers, by the hash of their headers. Like a context, it only predicts. */
let indexByHash: Uint16Array | undefined;

/** The thawer whose header is at `offset`: the last one in this context, or else the last with this hash. */
export function predictedThawer(
  input: ByteReader,
  planner: PredictingPlanner,
  offset: number,
  context: Context,
  sizeOf: HeaderSize,
): Thawer | undefined {
  const thawer = planner.thawerAt(context.thawerIndex);
  return thawer?.layout?.header.matchesAt(input.view, offset, input.end)
    ? thawer
    : byHash(input, planner, offset, context, sizeOf);
}

function byHash(
  input: ByteReader,
  planner: PredictingPlanner,
  offset: number,
  context: Context,
  sizeOf: HeaderSize,
): Thawer | undefined {
  const thawer = planner.thawerAt(indexByHash?.[headerHash(input, offset, sizeOf)] ?? 0);
  if (!thawer?.layout?.header.matchesAt(input.view, offset, input.end)) return undefined;
  context.thawerIndex = thawer.index;
  return thawer;
}

/** Notes which thawer the header at `offset` has led to, and readies it for `readByLayout`. */
export function rememberHeader(
  input: ByteReader,
  thawer: Thawer,
  offset: number,
  context: Context,
  sizeOf: HeaderSize,
): void {
  findShortcuts(thawer);
  context.thawerIndex = thawer.index;
  indexByHash ??= new Uint16Array(1 << HASH_BITS);
  indexByHash[headerHash(input, offset, sizeOf)] = thawer.index;
}

/** A hash of the size and of both ends of the name. */
function headerHash({ bytes, view, end }: ByteReader, offset: number, sizeOf: HeaderSize): number {
  if (offset + 8 > end) return 0;
  const size = sizeOf(bytes, offset);
  if (size < 4 || offset + size > end) return 0;
  const ends =
    Math.imul(view.getInt32(offset + size - 4, true), 31) ^ (size >= 8 ? view.getInt32(offset + 4, true) : 0);
  return Math.imul(ends + size, 0x9e37_79b1) >>> (32 - HASH_BITS);
}
