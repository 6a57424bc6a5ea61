import { inputBytes, trailing } from "@freezethaw/codec-kit/bytes";
import { checkItem, decodingError, Failure, under } from "@freezethaw/codec-kit/failures";
import { type ByteInput, CodecError, type OutputOf, type Path, type WithSchema } from "@freezethaw/types-serialiser";
import { acquire, release } from "../core/decode/decode.ts";
import { checkCanonical } from "../features/canonical/check.ts";
import { decoderConfig } from "../full.ts";
import { type CborOptions, type Settings, settingsOf } from "../options.ts";
import { readingError } from "../scan/errors.ts";
import { reading } from "../scan/reader.ts";
import { Cursor } from "./cursor.ts";
import { Extractor } from "./extractor.ts";
import { Finder, type Found } from "./finder.ts";

/**
 * Decodes the value at `path` and skips the rest, or gives `undefined` if nothing is there. A step is a key or an
 * index, passes through tags, and in a frozen object counts its values. No other object is thawed.
 * `schema` checks the value that is picked.
 *
 * @throws CodecError if the value is faulty, a key on the path repeats, or the item is not well-formed anywhere.
 */
export function pick<Given = never>(
  bytes: ByteInput,
  path: Path,
  options?: WithSchema<CborOptions, Given>,
): OutputOf<Given> | undefined {
  return pickWith(bytes, path, settingsOf(options));
}

/**
 * A copy of the exact bytes of the value at `path`, or `undefined` if nothing is there. See `pick`.
 *
 * @throws CodecError `UNSUPPORTED` if those bytes refer to others, and so would not mean the same alone.
 */
export function pickRaw(bytes: ByteInput, path: Path, options?: CborOptions): Uint8Array<ArrayBuffer> | undefined {
  return pickRawWith(bytes, path, settingsOf(options));
}

export function pickWith(input: ByteInput, path: Path, settings: Settings): unknown {
  const bytes = inputBytes(input);
  const extract = withFound(bytes, path, settings, (cursor, { start, end, hasLinks }): Extract => {
    if (!hasLinks || settings.rawTags)
      return { start, bytes: bytes.subarray(start, end), originOf: (at) => start + at };
    const extractor = new Extractor(cursor);
    return {
      start,
      bytes: extractor.extract(start),
      originOf: (at) => extractor.originOf(at),
      dependencies: extractor.dependencyCount,
    };
  });
  if (extract === undefined) return undefined;
  const value = decodeExtract(extract, path, settings);
  try {
    return checkItem(value, settings.schema, extract.start);
  } catch (error) {
    throw readingError(atPath(error, path), settings, extract.start);
  }
}

export function pickRawWith(input: ByteInput, path: Path, settings: Settings): Uint8Array<ArrayBuffer> | undefined {
  return withFound(inputBytes(input), path, settings, (cursor, found) => {
    // A reference gives the bytes of the earlier value that it names.
    const start = Math.min(found.start, cursor.targetOf(found.start) ?? Infinity);
    cursor.input.pos = start;
    if (cursor.skip() && !settings.rawTags) refuseOuterLinks(cursor, start, cursor.input.pos);
    return cursor.input.bytes.slice(start, cursor.input.pos);
  });
}

/** A self-contained item, with a way to map its offsets to those of the user's input. */
interface Extract {
  /** Where the value starts in the user's input. */
  readonly start: number;
  readonly bytes: Uint8Array;
  originOf(offset: number): number;
  /** If set, the item is an array of this many shared values, and then the value. */
  readonly dependencies?: number;
}

function withFound<Result>(
  bytes: Uint8Array,
  path: Path,
  settings: Settings,
  take: (cursor: Cursor, found: Found) => Result,
): Result | undefined {
  if (!Array.isArray(path) || ![...path].every((step) => typeof step === "string" || typeof step === "number")) {
    throw new CodecError("OPTION", "A path is an array of strings and numbers");
  }
  return reading(bytes, settings, (input) => {
    if (settings.requireCanonical) {
      checkCanonical(input, settings.requireCanonical, settings, settings.maxDepth);
      input.begin(0);
    }
    const cursor = new Cursor(input, settings);
    const found = new Finder(cursor, path).item(0);
    if (input.pos < input.length) throw trailing(input.pos);
    return found && take(cursor, found);
  });
}

function decodeExtract({ bytes, originOf, dependencies }: Extract, path: Path, settings: Settings): unknown {
  // The extractor's array and tag must not count towards the limits. The canonical form was checked on the original
  // bytes.
  const { maxDepth, maxItems } = settings;
  const isWrapped = dependencies !== undefined;
  const decoder = acquire(
    bytes,
    decoderConfig(
      isWrapped ? { ...settings, requireCanonical: false, maxDepth: maxDepth + 2, maxItems: maxItems + 4 } : settings,
    ),
  );
  try {
    const value = decoder.item(0);
    return isWrapped ? (value as unknown[]).at(-1) : value;
  } catch (error) {
    if (isWrapped && error instanceof Failure) {
      // The first step is into the extractor's array. Its other elements are shared values from elsewhere in the item,
      // so for a fault in one of those, the path ends at the picked value.
      const isInside = error.steps.pop()?.key === dependencies;
      if (!isInside) error.steps.length = 0;
    }
    throw decodingError(atPath(error, path), "CBOR", settings, (offset) => ({
      offset: originOf(offset ?? decoder.input.pos),
    }));
  } finally {
    release(decoder);
  }
}

/** Makes the path of an error in the picked value start at the root of the item. */
function atPath(error: unknown, path: Path): unknown {
  return path.reduceRight((inner, step) => under(inner, step), error);
}

function refuseOuterLinks({ links }: Cursor, start: number, end: number): void {
  for (const [offset, { scope }] of links) {
    if (offset >= start && offset < end && scope < start) {
      throw new Failure("UNSUPPORTED", "the value refers to bytes outside it: use pick", offset);
    }
  }
}
