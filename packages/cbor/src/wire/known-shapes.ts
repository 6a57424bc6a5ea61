import { ShapeTrie } from "@freezethaw/codec-kit/shapes";
import { utf8Bytes } from "@freezethaw/codec-kit/text";
import { Info, Major } from "./items.ts";

let trie: ShapeTrie | undefined;

/** The object shapes that CBOR's encoder and decoder have met. */
export function knownShapes(): ShapeTrie {
  trie ??= new ShapeTrie(encodeKey);
  return trie;
}

/** The trie takes only short keys, whose length fits one byte. */
function encodeKey(key: string): Uint8Array {
  const text = utf8Bytes(key);
  const head = text.length < Info.OneByte ? [Major.Text | text.length] : [Major.Text | Info.OneByte, text.length];
  const encoded = new Uint8Array(head.length + text.length);
  encoded.set(head);
  encoded.set(text, head.length);
  return encoded;
}
