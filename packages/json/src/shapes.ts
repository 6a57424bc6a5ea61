import { Shape, ShapeTrie, utf8Bytes } from "@freezethaw/types-serialiser/toolkit";
import { MARKER } from "./syntax.ts";

let trie: ShapeTrie | undefined;

/** The object shapes that JSON's encoder and parser have met. */
export function knownShapes(): ShapeTrie {
  trie ??= new ShapeTrie(quoted);
  return trie;
}

/** The marker in the form of a key, which is written and compared a word at a time. */
export function markerShape(): Shape {
  return new Shape(undefined, MARKER, quoted(MARKER));
}

function quoted(key: string): Uint8Array {
  return utf8Bytes(JSON.stringify(key));
}
