import { Info, Initial, Major } from "../../wire/items.ts";
import { encodeKey } from "../../wire/keys.ts";
import { Tag } from "../../wire/tags.ts";

// A header is the tag, the head of the array and the name.

export function encodeHeader(name: string, count: number): Uint8Array {
  return Uint8Array.of(Initial.OneByteTag, Tag.PerlObject, Major.Array | (1 + count), ...encodeKey(name));
}

export function headerSize(bytes: Uint8Array, offset: number): number {
  const initial = bytes[offset + 3]!;
  return initial === (Major.Text | Info.OneByte) ? 5 + bytes[offset + 4]! : 4 + (initial & Info.Mask);
}
