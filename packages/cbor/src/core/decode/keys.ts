import { Pool } from "@freezethaw/codec-kit/bytes";
import {
  type Context,
  type Dictionary,
  MAX_KEYS_WITHOUT_SAMPLE,
  MAX_SHAPE_KEYS,
  NO_CONTEXT,
  readMember,
  sampleOf,
  startsWithDigit,
} from "@freezethaw/codec-kit/shapes";
import { TextReader } from "@freezethaw/codec-kit/text";
import { Info, Major } from "../../wire/items.ts";
import { Decoder } from "./decoder.ts";

/** A key that has followed some others in a map. It is neither inherited nor among those others. */
interface KnownKey {
  readonly key: string;
  /** No other entry has had this number. So when two keys take turns at one place, those after them find new places. */
  readonly id: number;
  /** The `id` of the key before it, or 0 if it is the first. */
  readonly previous: number;
  /** An object that ends with this key, which keeps V8's hidden classes for a wide shape alive. */
  sample: object | undefined;
}

/** The table has 2 to this power of slots. */
const HASH_BITS = 14;

/**
 * The core's decoder, with a table of the keys that it has met. A key in the table needs no new string and no check,
 * which makes decoding about twice as fast. The full codec has a trie instead, which is faster and four times the code.
 */
class KeyCachingDecoder extends Decoder {
  private readonly keys: (KnownKey | undefined)[] = new Array(1 << HASH_BITS);
  private count = 0;

  protected override knownProperties(object: Dictionary, count: number, depth: number, context: Context): number {
    if (count > MAX_SHAPE_KEYS) return 0;
    const { input } = this;
    const { bytes } = input;
    let known: KnownKey | undefined;
    let previous = 0;
    let done = 0;
    for (; done < count; done++) {
      let start = input.pos + 1;
      let length = input.peek() - Major.Text;
      if (length === Info.OneByte) length = bytes[start++]!;
      else if (length > Info.OneByte) break;
      const end = start + length;
      if (!(length > 0 && end <= input.end)) break;

      const hash =
        Math.imul((previous << 14) + length + (bytes[start]! << 4) + (bytes[end - 1]! << 8), 0x9e37_79b1) >>>
        (32 - HASH_BITS);
      known = this.keys[hash];
      let same = 0;
      if (known?.previous === previous && known.key.length === length)
        while (same < length && known.key.charCodeAt(same) === bytes[start + same]) same++;
      if (same < length) {
        const key = input.text(start, end);
        // Only for ASCII is there one character to each byte.
        if (key?.length !== length || key in object || startsWithDigit(key)) break;
        known = this.keys[hash] = { key, id: ++this.count, previous, sample: undefined };
      }
      input.pos = end;
      previous = known!.id;
      object[known!.key] = readMember(this, known!.key, depth, context);
    }
    if (done === count && done > MAX_KEYS_WITHOUT_SAMPLE) known!.sample ??= sampleOf(Object.keys(object));
    return done;
  }
}

export const coreDecoders: Pool<Decoder> = /* @__PURE__ */ new Pool<Decoder>(
  () => new KeyCachingDecoder(new TextReader(), NO_CONTEXT),
);
