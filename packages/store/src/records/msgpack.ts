import { UNFINISHED } from "@freezethaw/codec-kit/bytes";
import { withoutReaders } from "@freezethaw/codec-kit/options";
import { Msgpack, type MsgpackOptions } from "@freezethaw/msgpack";
import { CodecError, type IncrementalParser } from "@freezethaw/types-serialiser";
import { shiftOffset, tearError } from "../damage.ts";
import type { Lookahead } from "../lookahead.ts";
import type { Fault, Framer } from "./framing.ts";
import { type ItemSyntax, Items } from "./items.ts";

/** Finds the records of a MessagePack sequence, which has nothing to mark them. */
export class MsgpackFramer implements Framer {
  private readonly items: Items;

  constructor(
    private readonly input: Lookahead,
    options: MsgpackOptions,
    parser: IncrementalParser,
  ) {
    this.items = new Items(input, msgpackSyntax(options), (bytes, start, end, base) => {
      try {
        parser.reset();
        return parser.push(bytes.subarray(start, end))[0];
      } catch (error) {
        throw shiftOffset(error, base + start);
      }
    });
  }

  read(at: number, values: unknown[]): number | Fault {
    const end = this.items.end(at);
    if (end instanceof CodecError) return { error: end };
    if (end === UNFINISHED) return { error: tearError(this.input.offset + at) };
    const error = this.items.decode(at, end, values);
    return error ? { error, end } : end;
  }

  search(from: number): number {
    const { input } = this;
    const at = this.items.searchSimilar(from, input.bytes.length);
    if (at === undefined) input.reaches(Infinity);
    return at ?? input.bytes.length;
  }
}

/** Faulty text and a repeated key count as damage, unless the user's options read them. No hook is run. */
function msgpackSyntax(options: MsgpackOptions): ItemSyntax {
  const { maxDepth, maxSize, maxItems, invalidText, duplicateKeys } = options;
  const reading = { maxDepth, maxSize, maxItems, invalidText, duplicateKeys, ...withoutReaders(options) };
  const codec = new Msgpack({ ...reading, unknownClass: "keep" });
  return {
    end(bytes, at, base): number {
      try {
        return at + codec.decodePrefix(bytes.subarray(at)).length;
      } catch (error) {
        if ((error as CodecError).code === "TRUNCATED") return UNFINISHED;
        throw shiftOffset(error, base + at);
      }
    },
    typeOf(initial): "map" | "array" | "other" {
      if (initial >> 4 === 0x8 || initial === 0xde || initial === 0xdf) return "map";
      return initial >> 4 === 0x9 || initial === 0xdc || initial === 0xdd ? "array" : "other";
    },
  };
}
