import type { Position } from "../failures/reports.ts";
import { utf8Bytes } from "./conversions.ts";

/** How many units of the user's input a character takes, by the length of its UTF-8. */
export type CharacterSizes = readonly [one: number, two: number, three: number, four: number];

export const IN_UTF8: CharacterSizes = [1, 2, 3, 4];
export const IN_STRING: CharacterSizes = [1, 1, 1, 2];

const LINE_FEED = 0x0a;
const RETURN = 0x0d;

/** Tracks the offset, line and column in UTF-8 text. Lines end at LF, CRLF or CR, and a column is a character. */
export class Locator {
  offset = 0;
  private line = 1;
  private column = 1;
  private previous = 0;

  /** Moves past the bytes from `start` to `end`, which came from input with these `sizes`. */
  advance(bytes: Uint8Array, start: number, end: number, sizes: CharacterSizes): this {
    let { line, column, previous } = this;
    let wider = 0;
    let ascii = end - start;
    for (let at = start; at < end; at++) {
      const byte = bytes[at]!;
      if (byte >= 0x80) {
        ascii--;
        if (byte >= 0xc0) {
          wider += sizes[byte < 0xe0 ? 1 : byte < 0xf0 ? 2 : 3];
          // No editor shows a byte-order mark.
          if (column > 1 || byte !== 0xef || bytes[at + 1] !== 0xbb || bytes[at + 2] !== 0xbf) column++;
        }
      } else if (byte > RETURN || (byte !== LINE_FEED && byte !== RETURN)) column++;
      else if (byte === RETURN || previous !== RETURN) {
        line++;
        column = 1;
      }
      previous = byte;
    }
    this.offset += sizes === IN_UTF8 ? end - start : ascii * sizes[0] + wider;
    this.line = line;
    this.column = column;
    this.previous = previous;
    return this;
  }

  /** The position that is reached after the first `length` of `bytes`. This locator stays where it is. */
  after(bytes: Uint8Array, length: number, sizes: CharacterSizes): Required<Position> {
    const { offset, line, column } = Object.assign(new Locator(), this).advance(bytes, 0, length, sizes);
    return { offset, line, column };
  }
}

/** The line and column of an offset in a string. */
export function positionIn(text: string, offset: number): Required<Position> {
  const before = utf8Bytes(text.slice(0, offset));
  return new Locator().after(before, before.length, IN_STRING);
}
