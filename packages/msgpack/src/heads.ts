import { utf8Bytes } from "@freezethaw/codec-kit/text";

/** The first byte of an item. A name that ends in 8 is followed by the forms with a length of 16 and 32 bits. */
export const enum Head {
  ShortMap = 0x80,
  ShortArray = 0x90,
  ShortText = 0xa0,
  Nil = 0xc0,
  Unused = 0xc1,
  False = 0xc2,
  True = 0xc3,
  Bytes8 = 0xc4,
  Extension8 = 0xc7,
  Extension32 = 0xc9,
  Float32 = 0xca,
  Float64 = 0xcb,
  Uint8 = 0xcc,
  Uint16 = 0xcd,
  Uint32 = 0xce,
  Uint64 = 0xcf,
  Int8 = 0xd0,
  Int16 = 0xd1,
  Int32 = 0xd2,
  Int64 = 0xd3,
  /** The extensions of 1, 2, 4, 8 and 16 bytes follow one another. */
  FixedExtension1 = 0xd4,
  FixedExtension4 = 0xd6,
  FixedExtension8 = 0xd7,
  Text8 = 0xd9,
  Array16 = 0xdc,
  Map16 = 0xde,
  ShortNegative = 0xe0,
}

/** The most that the forms with no length field hold. */
export const enum Short {
  Count = 15,
  Text = 31,
  Extension = 16,
}

export function isArrayHead(head: number): boolean {
  return (head & ~Short.Count) === Head.ShortArray || (head & ~1) === Head.Array16;
}

export function isMapHead(head: number): boolean {
  return (head & ~Short.Count) === Head.ShortMap || (head & ~1) === Head.Map16;
}

/** A key or a class name, of at most 255 bytes, with its head. */
export function encodeText(text: string): Uint8Array {
  const bytes = utf8Bytes(text);
  const { length } = bytes;
  return Uint8Array.of(...(length <= Short.Text ? [Head.ShortText | length] : [Head.Text8, length]), ...bytes);
}

/** What a frozen object's extension holds before its `count` values: the head of the array, and the name. */
export function encodeHeader(name: string, count: number): Uint8Array {
  const head = count < Short.Count ? [Head.ShortArray | (1 + count)] : [Head.Array16, 0, 1 + count];
  return Uint8Array.of(...head, ...encodeText(name));
}

/** The size of such a header, if its array is short. */
export function headerSize(bytes: Uint8Array, offset: number): number {
  const head = bytes[offset + 1]!;
  return head === Head.Text8 ? 3 + bytes[offset + 2]! : 2 + (head & Short.Text);
}
