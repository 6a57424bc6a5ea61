import { Planner, Shelf } from "@freezethaw/codec-kit/classes";
import { Shape, ShapeTrie, type Spelling } from "@freezethaw/codec-kit/shapes";
import { latin1Bytes, utf8Bytes } from "@freezethaw/codec-kit/text";
import { MARKER } from "./syntax.ts";

let trie: ShapeTrie | undefined;
let shelf: Shelf | undefined;

/** The object shapes that JSON's encoder and parser have met. */
export function knownShapes(): ShapeTrie {
  trie ??= new ShapeTrie(quoted);
  return trie;
}

/** A planner on the plans that JSON has made. A head is that of the array form, with no white space. */
export function newPlanner(): Planner {
  shelf ??= new Shelf({ model: "JSON", spell: (name) => utf8Bytes(JSON.stringify([MARKER, name]).slice(0, -1)) });
  return new Planner(shelf);
}

/** The marker as a JSON string. It is a shape so that `Spelling`'s methods meet only one class. */
export function markerSpelling(): Spelling {
  return new Shape(undefined, "", latin1Bytes(`"${MARKER}"`)!);
}

function quoted(key: string): Uint8Array {
  return utf8Bytes(JSON.stringify(key));
}
