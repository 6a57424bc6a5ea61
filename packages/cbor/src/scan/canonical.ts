import { compareRanges } from "@freezethaw/codec-kit/bytes";
import { Failure, overLimit } from "@freezethaw/codec-kit/failures";
import type { CanonicalForm, Settings } from "../options.ts";
import { headSize, Info, Initial, Major, MIN_DCBOR_INTEGER, reducesInDcbor, shortestFloat } from "../wire/items.ts";
import { flatTagsAfter, Tag } from "../wire/tags.ts";
import { isFloat, type Reader } from "./reader.ts";

/** The fraction bits that a float loses in the next narrower width. */
const SINGLE_ONLY_BITS = 0x1fff;
const DOUBLE_ONLY_BITS = 0x1fff_ffff;
const QUIET_NAN = 0x7e00;

/** The order of two encoded keys in a deterministic form: negative, zero or positive. */
export function compareKeys(
  form: CanonicalForm,
  bytes: Uint8Array,
  a: number,
  aEnd: number,
  b: number,
  bEnd: number,
): number {
  return (form === "length-first" ? aEnd - a - (bEnd - b) : 0) || compareRanges(bytes, a, aEnd, b, bEnd);
}

function deviates(reason: string, offset: number): Failure {
  return new Failure("NOT_CANONICAL", `${reason}, which the deterministic form does not allow`, offset);
}

/** Reads past one item, and fails unless it is in the given deterministic form (RFC 8949 section 4.2). */
export function checkCanonical(input: Reader, form: CanonicalForm, settings: Settings, outer: number): void {
  const depth = checkTags(input, settings, outer);
  const offset = input.pos;
  const initial = input.byte();
  const major = initial & Major.Mask;
  if (major === Major.Simple) {
    if (isFloat(initial)) checkFloat(input, initial, form, settings);
    else {
      input.simple(initial);
      if (form === "dcbor" && (initial < Initial.False || initial > Initial.Null)) {
        throw deviates("a simple value is not false, true or null", offset);
      }
    }
    return;
  }

  const argument = shortestArgument(input, initial);
  if (major === Major.Array || major === Major.Map) {
    if (depth <= 0) throw overLimit("maxDepth", settings, offset);
    input.claim(major === Major.Map ? 2 * argument : argument, offset);
    if (major === Major.Map) checkEntries(input, argument, form, settings, depth - 1);
    else for (let i = 0; i < argument; i++) checkCanonical(input, form, settings, depth - 1);
  } else if (major === Major.Bytes || major === Major.Text) {
    const start = input.take(argument);
    const text = form === "dcbor" && major === Major.Text ? input.text(start, input.pos) : undefined;
    if (text !== text?.normalize()) throw deviates("text is not in Unicode's form NFC", offset);
  } else if (form === "dcbor" && initial === (Major.Negative | Info.EightBytes)) {
    if (-1n - input.view.getBigUint64(offset + 1) < MIN_DCBOR_INTEGER)
      throw deviates("an integer is below -2^63", offset);
  }
}

/** Reads past any tags, and returns the depth inside them. It counts levels as the scanner does. */
function checkTags(input: Reader, settings: Settings, outer: number): number {
  let depth = outer;
  let flatTags = 0;
  while ((input.peek() & Major.Mask) === Major.Tag) {
    const offset = input.pos;
    const tag = shortestArgument(input, input.byte());
    flatTags = flatTagsAfter(flatTags, tag);
    if (flatTags === 0 && depth-- <= 0) throw overLimit("maxDepth", settings, offset);
    input.claim(1, offset);
    if (tag === Tag.Bignum || tag === Tag.NegativeBignum) checkBignum(input, offset);
  }
  return depth;
}

function shortestArgument(input: Reader, initial: number): number {
  const offset = input.pos - 1;
  const major = initial & Major.Mask;
  if ((initial & Info.Mask) === Info.Indefinite && major >= Major.Bytes && major <= Major.Map) {
    throw deviates("an item has an indefinite length", offset);
  }
  const argument = input.argument(initial);
  if (input.pos - offset !== headSize(argument)) throw deviates("a head is longer than it need be", offset);
  return argument;
}

/** Looks ahead at the content of a bignum (section 3.4.3). Content of the wrong type is the decoder's to refuse. */
function checkBignum(input: Reader, offset: number): void {
  const start = input.pos;
  const initial = input.byte();
  if ((initial & Major.Mask) === Major.Bytes && (shortestArgument(input, initial) <= 8 || input.peek() === 0)) {
    throw deviates("a bignum has leading zeros or fits an integer", offset);
  }
  input.pos = start;
}

function checkFloat(input: Reader, initial: number, form: CanonicalForm, { floats }: Settings): void {
  const offset = input.pos - 1;
  const value = input.float(initial);
  const { view, pos } = input;
  if (floats === "double") {
    if (initial !== Initial.Float64) throw deviates("a float is not a double", offset);
    return;
  }
  const isNumber = !Number.isNaN(value);
  const fitsNarrower = isNumber ? shortestFloat(value) < initial : hasNarrowerNan(input, initial);
  if (fitsNarrower) throw deviates("a float is wider than it need be", offset);
  if (form !== "dcbor") return;
  if (reducesInDcbor(value)) throw deviates("a float holds an integer", offset);
  if (!isNumber && (initial !== Initial.Float16 || view.getUint16(pos - 2) !== QUIET_NAN)) {
    throw deviates("a NaN is not f97e00", offset);
  }
}

/** Whether the payload of the NaN that was just read fits a narrower width. */
function hasNarrowerNan({ view, pos }: Reader, initial: number): boolean {
  if (initial === Initial.Float64) return (view.getUint32(pos - 4) & DOUBLE_ONLY_BITS) === 0;
  return initial === Initial.Float32 && (view.getUint16(pos - 2) & SINGLE_ONLY_BITS) === 0;
}

function checkEntries(input: Reader, count: number, form: CanonicalForm, settings: Settings, depth: number): void {
  let previous = 0;
  let previousEnd = 0;
  for (let i = 0; i < count; i++) {
    const key = input.pos;
    checkCanonical(input, form, settings, depth);
    const order = compareKeys(form, input.bytes, previous, previousEnd, key, input.pos);
    if (order === 0) throw new Failure("DUPLICATE_KEY", "a map repeats a key", key);
    if (order > 0) throw deviates("a key is out of order", key);
    previous = key;
    previousEnd = input.pos;
    checkCanonical(input, form, settings, depth);
  }
}
