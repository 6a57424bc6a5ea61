import { ShapeTrie, Spelling } from "@freezethaw/codec-kit/shapes";
import { utf8Bytes } from "@freezethaw/codec-kit/text";
import { MARKER } from "./syntax.ts";

let trie: ShapeTrie | undefined;

/** The object shapes that JSON's encoder and parser have met. */
export function knownShapes(): ShapeTrie {
  trie ??= new ShapeTrie(quoted);
  return trie;
}

/** The marker as a JSON string. */
export function markerSpelling(): Spelling {
  return new Spelling(quoted(MARKER));
}

function quoted(key: string): Uint8Array {
  return utf8Bytes(JSON.stringify(key));
}
