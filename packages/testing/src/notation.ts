import { Simple, Tagged } from "@freezethaw/cbor";
import { NO_LIMITS } from "@freezethaw/codec-kit/failures";
import { escapeUnit } from "@freezethaw/codec-kit/text";
import { Json } from "@freezethaw/json";
import { Extension } from "@freezethaw/msgpack";
import { Registry } from "@freezethaw/types-serialiser";

// The text in which forms are kept: JSON with tagged values, as docs/stored-formats.md describes. Stored data depends
// on it.

/** What is kept in place of an error's stack, which differs between machines and with each edit of the test. */
export const STACK = "(stack)";

/** What JSON leaves unescaped, though a terminal would hide it or an editor would take it for the end of a line. */
const INVISIBLE = /[\x7f-\x9f\p{Cf}\p{Zl}\p{Zp}]/gu;
const STRING = /"[^"\\]*(?:\\.[^"\\]*)*"/g;

let sorted: Json | undefined;

function codec(): Json {
  return new Json({
    ...NO_LIMITS,
    // JSON has no form for these values of the other formats.
    classes: new Registry()
      .register(Tagged, { name: "Freezethaw::Tagged", fields: true })
      .register(Simple, {
        name: "Freezethaw::Simple",
        freeze: ({ value }) => [value],
        thaw: (_model, value) => new Simple(value),
      })
      .register(Extension, {
        name: "Freezethaw::Extension",
        freeze: ({ type, data }) => [type, data],
        thaw: (_model, type, data) => new Extension(type, data),
      }),
    unknownClass: "keep",
    exact: false,
    preserveTypes: true,
    allowTags: true,
    allowSharing: true,
    allowCycles: true,
    relaxed: true,
    spaceAfter: true,
  });
}

/** A frozen value as lines of text. */
export function print(frozen: unknown): string {
  const text = codec().with({ indent: 2 }).stringify(frozen);
  return text.replace(INVISIBLE, (character) => character.split("").map(escapeUnit).join(""));
}

/** A frozen value on one line, with its keys sorted. Two values are the same form if this text is the same. */
export function identityOf(frozen: unknown): string {
  sorted ??= codec().with({ canonical: true });
  return sorted.stringify(frozen);
}

/** @throws CodecError if the text is faulty. */
export function parse(text: string): unknown {
  return codec().parse(text);
}

/** A copy of a frozen value that has `STACK` wherever it had one of these strings. */
export function withoutStacks(frozen: unknown, stacks: Iterable<string>): unknown {
  const literals = new Set(Array.from(stacks, identityOf));
  const text = codec().stringify(frozen);
  return parse(text.replace(STRING, (literal) => (literals.has(literal) ? `"${STACK}"` : literal)));
}
