import { layoutFor, type Thawer, underValue } from "@freezethaw/codec-kit/classes";
import { Failure, warnOnce } from "@freezethaw/codec-kit/failures";
import { type Context, newArray } from "@freezethaw/codec-kit/shapes";
import { SharedValues, type Slot } from "@freezethaw/codec-kit/sharing";
import { encodeHeader } from "../predictions.ts";
import { Char, isDigit, MARKER, REFERENCE, SHARED } from "../syntax.ts";
import { readNumber } from "./numbers.ts";
import type { Parser } from "./parser.ts";
import { readString } from "./strings.ts";

/** A frozen object that has been read up to its values. */
interface Header {
  readonly name: string;
  readonly offset: number;
  readonly hasValues: boolean;
}

/** Reads the first element of an array if it is the marker, however it is escaped. */
export function acceptMarker({ input, marker }: Parser): boolean {
  if (input.peek() !== Char.Quote) return false;
  const start = input.pos;
  if (marker.matchesAt(input.view, start, input.end)) {
    input.pos += marker.size;
    return true;
  }
  const first = input.at(start + 1);
  if ((first === MARKER.charCodeAt(0) || first === Char.Backslash) && readString(input) === MARKER) return true;
  input.pos = start;
  return false;
}

/** Call inside an array that is read as data, although classes are given. Warns if the array is a frozen object. */
export function warnOfMarker({ input, marker, settings }: Parser): void {
  if (input.peek() !== Char.Quote || !marker.matchesAt(input.view, input.pos, input.end)) return;
  const advice = "To thaw such objects, set preserveTypes. To accept the arrays, set exact: false.";
  warnOnce(settings.classes!, `Freezethaw has read a frozen object in JSON as a plain array. ${advice}`);
}

/**
 * Reads the rest of an array that starts with the marker: a frozen object or, if null comes next, an escaped plain
 * array.
 */
export function readMarked(
  parser: Parser,
  offset: number,
  depth: number,
  context: Context,
  slot: Slot | undefined,
): unknown {
  const { input } = parser;
  const first = input.hasMore(Char.CloseBracket) ? input.peek() : undefined;
  if (first === Char.Quote) {
    const name = readString(input, true);
    return readFrozen(parser, { name, offset, hasValues: input.hasMore(Char.CloseBracket) }, depth, context, slot);
  }
  if (first === Char.End) throw input.unexpected("a class name");
  if (first !== Char.N)
    throw new Failure("INVALID_TAG", "the marker must be followed by a class name, or by null", offset);
  const inner = parser.descend(depth, offset);
  parser.value(inner, context, undefined);
  return input.hasMore(Char.CloseBracket) ? parser.elements([], inner, context, slot) : [];
}

/** Reads Perl's `("name")[values]`. */
export function readTagged(parser: Parser, depth: number, context: Context, slot: Slot | undefined): unknown {
  const { input } = parser;
  const offset = input.pos++;
  if (input.peek() !== Char.Quote) throw input.unexpected("a class name in double quotes");
  const name = readString(input, true);
  input.expect(Char.CloseParen);
  input.expect(Char.OpenBracket);
  return readFrozen(parser, { name, offset, hasValues: !input.closes(Char.CloseBracket) }, depth, context, slot);
}

function readFrozen(parser: Parser, header: Header, depth: number, context: Context, slot: Slot | undefined): unknown {
  const { name, offset, hasValues } = header;
  if (name === SHARED) return readShared(parser, header, depth, context, slot);
  if (name === REFERENCE) return readReference(parser, header);
  const inner = parser.descend(depth, offset);
  const thawer = parser.planner.thawerFor(name, parser.settings, offset);
  context.thawerIndex = thawer.index;
  return readValues(parser, thawer, offset, hasValues, inner, context, slot);
}

/** Reads the bracket at `offset`, the marker and the name, if they match the last ones in this context. */
export function acceptPredictedHeader(
  { input, planner }: Parser,
  offset: number,
  context: Context,
): Thawer | undefined {
  if (input.at(offset + 2) !== MARKER.charCodeAt(0)) return undefined;
  const thawer = planner.thawerAt(context.thawerIndex);
  const encoded = thawer?.layout?.header;
  if (!encoded?.matchesAt(input.view, offset, input.end)) return undefined;
  input.pos = offset + encoded.size;
  return thawer;
}

/** Reads the values of a frozen object and the closing bracket, and thaws them. */
export function readValues(
  parser: Parser,
  thawer: Thawer,
  offset: number,
  hasValues: boolean,
  depth: number,
  context: Context,
  slot: Slot | undefined,
): unknown {
  const { input } = parser;
  // The number of values is known only at the end, so use the contexts for the number that there were last time.
  const contexts = thawer.layout?.contexts;
  const instance = thawer.start(offset, slot);
  const values = newArray(contexts?.length ?? 0);
  let count = 0;
  try {
    for (let hasMore = hasValues; hasMore; hasMore = input.hasMore(Char.CloseBracket), count++) {
      values[count] = parser.element(
        depth,
        contexts !== undefined && count < contexts.length ? contexts[count]! : context,
      );
    }
  } catch (error) {
    throw underValue(error, thawer, count);
  }
  if (count < values.length) values.length = count;
  if (thawer.index !== 0) layoutFor(thawer, count, encodeHeader);
  if (thawer.hasSchema) parser.shared?.refuseCycle(offset);
  return thawer.finish(instance, values, offset, parser.settings, slot);
}

function readShared(parser: Parser, header: Header, depth: number, context: Context, outer: Slot | undefined): unknown {
  const { input } = parser;
  if (!header.hasValues) throw badContent(header, "one value");
  parser.shared ??= new SharedValues(parser.settings.allowCycles);
  const { shared } = parser;
  // The expanded size is that of the text written in full, with neither wrappers nor references.
  parser.expansion -= input.pos - header.offset;
  const slot = shared.mark(header.offset, input.pos + parser.expansion, outer);
  // A single wrapper does not count towards `maxDepth`. Directly nested wrappers do, so that recursion is bounded.
  const value = parser.value(outer ? parser.descend(depth, header.offset) : depth, context, slot);
  const end = input.pos;
  shared.complete(slot, value, end + parser.expansion);
  if (input.hasMore(Char.CloseBracket)) throw badContent(header, "one value");
  parser.expansion -= input.pos - end;
  return value;
}

function readReference(parser: Parser, header: Header): unknown {
  const { input, settings } = parser;
  if (header.hasValues && input.peek() === Char.End) throw input.unexpected("a number");
  const index = header.hasValues && isDigit(input.peek()) ? readNumber(input, settings) : undefined;
  if (typeof index !== "number" || input.hasMore(Char.CloseBracket))
    throw badContent(header, "the number of a shared value");
  parser.shared ??= new SharedValues(settings.allowCycles);
  const slot = parser.shared.resolve(index, header.offset);
  parser.expansion += slot.size - (input.pos - header.offset);
  input.checkSize(input.pos + parser.expansion, header.offset);
  return slot.value;
}

function badContent({ name, offset }: Header, expected: string): Failure {
  return new Failure("INVALID_TAG", `${name} must hold ${expected}`, offset);
}
