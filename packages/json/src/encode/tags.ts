import type { FrozenForm } from "@freezethaw/codec-kit/classes";
import { within } from "@freezethaw/codec-kit/failures";
import type { Shape } from "@freezethaw/codec-kit/shapes";
import { readLatin1 } from "@freezethaw/codec-kit/text";
import { Char, MARKER } from "../syntax.ts";
import type { Encoder } from "./encoder.ts";
import type { Writer } from "./writer.ts";

/** Writes a frozen object: as an array behind the marker, or in Perl's syntax, which has no layout of its own. */
export function writeFrozen(
  encoder: Encoder,
  { name, values, indexed }: FrozenForm,
  depth: number,
  context: Shape,
): void {
  const { out } = encoder;
  const { length } = values;
  const asArray = encoder.settings.allowTags === "array";
  const inner = encoder.descend(depth);
  encoder.count(length);
  if (asArray) {
    out.enter(Char.OpenBracket);
    out.separate(true);
    out.appendSpelling(encoder.marker);
    out.separate(false);
    out.string(name);
  } else {
    out.byte(Char.OpenParen);
    out.string(name);
    out.ascii(")[");
  }
  let i = 0;
  try {
    for (; i < length; i++) {
      if (asArray) out.separate(false);
      else if (i > 0) out.byte(Char.Comma);
      if (!encoder.value(values[i], inner, context)) out.null();
    }
  } catch (error) {
    throw within(error, undefined, indexed ? i : undefined);
  }
  if (asArray) out.leave(Char.CloseBracket, false);
  else out.byte(Char.CloseBracket);
}

/** Whether what was written since `start` is the marker. A hook may have returned it, so the bytes decide. */
export function isMarker({ bytes, pos }: Writer, start: number): boolean {
  return (
    pos - start === MARKER.length + 2 && bytes[start] === Char.Quote && readLatin1(bytes, start + 1, pos - 1) === MARKER
  );
}

/** Call after the first element of an array. If it is the marker, the array gets `marker, null` in front. */
export function escapeMarker(out: Writer, start: number): void {
  if (!isMarker(out, start)) return;
  out.separate(false);
  out.null();
  out.separate(false);
  out.string(MARKER);
}
