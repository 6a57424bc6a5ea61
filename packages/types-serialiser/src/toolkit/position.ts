import type { Position } from "./failure.ts";

/** Where `offset` lies in `text`. Lines end at LF, CRLF or CR, and a column is a character, not a code unit. */
export function positionIn(text: string, offset: number): Required<Position> {
  let line = 1;
  let column = 1;
  for (let i = 0; i < offset; i++) {
    const code = text.charCodeAt(i);
    if (code === 0x0a || (code === 0x0d && text.charCodeAt(i + 1) !== 0x0a)) {
      line++;
      column = 1;
    } else if ((code & 0xfc00) !== 0xdc00) column++;
  }
  return { offset, line, column };
}
