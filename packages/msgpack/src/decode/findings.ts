/** What the scanner has seen in an item that the library would get wrong. Offsets are counted from the item's start. */
export class Findings {
  /** The first string that is not UTF-8. */
  faultyText = -1;
  /** The first text key that its map has had before. */
  repeat: { readonly key: string; readonly offset: number } | undefined = undefined;
  /** The library gives bytes as views of its input. */
  hasBytes = false;
  /** It rounds these, unless it is to give every integer of 64 bits as a bigint. */
  hasUnsafeIntegers = false;
  /** It refuses or retypes a key that is no text, and `__proto__`. */
  hasOddKeys = false;
  /** The heads of the longer strings that start with U+FEFF, which it drops. */
  marked: number[] | undefined = undefined;
  /** For each extension in turn: the offset of its head, and how many levels are open around it. */
  extensions: number[] | undefined = undefined;

  /** Whether what the library gives needs a walk to put it right. */
  get needsMending(): boolean {
    return this.hasBytes || this.hasUnsafeIntegers || this.hasOddKeys || this.marked !== undefined;
  }
}
