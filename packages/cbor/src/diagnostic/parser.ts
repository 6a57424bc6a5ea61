import { Failure, overLimit, parsingError } from "@freezethaw/codec-kit/failures";
import { positionIn, readUtf8 } from "@freezethaw/codec-kit/text";
import { floatToBinary16 } from "@freezethaw/ecb";
import { CodecError } from "@freezethaw/types-serialiser";
import { SmallWriter } from "../core/encode/small-encoder.ts";
import { writeAnyFloat32 } from "../core/encode/writer.ts";
import { type CborOptions, type Settings, settingsOf } from "../options.ts";
import { bigEndianBytes, headSize, Info, Initial, MAX_ARGUMENT, Major, Size, shortestFloat } from "../wire/items.ts";
import { flatTagsAfter, Tag } from "../wire/tags.ts";
import { readLiteral } from "./literals.ts";
import { readNumber } from "./numbers.ts";
import { SIMPLE_NAMES } from "./scalars.ts";
import { Source } from "./source.ts";
import { readDigits, readQuoted } from "./strings.ts";

const STRING_START = /"|<<|(h|b32|h32|b64)?'/y;
const KEY = /(?:"[^"\n]*"|\w*'[^'\n]*')[ \t]*:/y;
const INDICATOR = /_([0-3])?/y;

/**
 * The bytes of one item written in diagnostic notation: RFC 8949 section 8, with RFC 8610 appendix G. From
 * draft-ietf-cbor-edn-literals it takes more comments, escapes and numbers, a trailing comma, a line break in place of a
 * comma, `+` between strings, and the literals `dt''`, `ip''` and `float''`.
 *
 * @throws CodecError with the `line` and `column` of the fault.
 */
export function fromDiagnostic(text: string, options?: CborOptions): Uint8Array<ArrayBuffer> {
  if (typeof text !== "string") throw new CodecError("UNSUPPORTED", "fromDiagnostic takes a string");
  const settings = settingsOf(options);
  const source = new Source(text);
  try {
    return new Parser(source, settings).parse();
  } catch (error) {
    throw parsingError(error, "diagnostic notation", settings, (offset) => positionIn(text, offset ?? source.pos));
  }
}

/** An item's content is written first. Its head goes in front once the count or length is known. */
class Parser {
  private readonly out = new SmallWriter();
  private items = 0;

  constructor(
    private source: Source,
    private readonly settings: Settings,
  ) {}

  parse(): Uint8Array<ArrayBuffer> {
    const { source, out } = this;
    out.open(this.settings);
    this.item(this.settings.maxDepth);
    source.skipBlanks();
    if (source.pos < source.text.length) throw new Failure("TRAILING", "more text follows the item", source.pos);
    out.checkSize(out.pos);
    return out.copy();
  }

  private item(depth: number, isMapValue = false, flatTags = 0): void {
    const { source } = this;
    if (++this.items > this.settings.maxItems) throw overLimit("maxItems", this.settings);
    if (source.accept("[")) this.container(Major.Array, "]", depth);
    else if (source.accept("{")) this.container(Major.Map, "}", depth);
    else if (source.accept("(")) this.chunks(depth);
    else if (!this.literal(depth, flatTags) && !this.string(depth, isMapValue) && !this.numeric(depth, flatTags))
      this.simple();
  }

  /** Reads a date or an address, if one comes next, by parsing its expansion. */
  private literal(depth: number, flatTags: number): boolean {
    const { source } = this;
    const offset = source.pos;
    const plain = readLiteral(source);
    if (plain === undefined) return false;
    this.source = new Source(plain);
    this.items--;
    try {
      this.item(depth, false, flatTags);
    } catch (error) {
      if (error instanceof Failure) error.offset = offset;
      throw error;
    }
    this.source = source;
    return true;
  }

  private descend(depth: number): number {
    if (depth <= 0) throw overLimit("maxDepth", this.settings);
    return depth - 1;
  }

  /** Reads members up to `closer`, and returns their number. */
  private list(closer: string, member: () => void): number {
    const { source } = this;
    let count = 0;
    for (; !source.accept(closer); count++) {
      member();
      const endsLine = source.skipBlanks();
      if (!source.accept(",") && !endsLine && !source.text.startsWith(closer, source.pos)) {
        throw source.expected(`"," or "${closer}"`);
      }
    }
    return count;
  }

  private container(major: Major, closer: string, depth: number): void {
    const start = this.out.pos;
    const inner = this.descend(depth);
    const info = this.indicator();
    const count = this.list(closer, () => {
      this.item(inner);
      if (major === Major.Array) return;
      this.source.expect(":");
      this.item(inner, true);
    });
    this.insertHead(start, major, count, info);
  }

  private chunks(depth: number): void {
    const { source, out } = this;
    const start = out.pos;
    source.expect("_");
    const count = this.list(")", () => {
      const [at, offset] = [out.pos, source.pos];
      const isChunk = this.string(depth) && (out.bytes[at]! & Info.Mask) !== Info.Indefinite;
      if (!isChunk || (out.bytes[at]! ^ out.bytes[start]!) & Major.Mask) {
        throw source.expected("a definite string of the same type as the first", offset);
      }
    });
    if (count === 0) throw source.expected(`a chunk: with none, write ''_ or ""_`, source.pos - 1);
    this.insertHead(start, out.bytes[start]! & Major.Mask, count, Info.Indefinite);
  }

  /** Reads a string, if one comes next, with any that are joined to it (RFC 8610 appendix G.4). */
  private string(depth: number, isMapValue = false): boolean {
    const { source, out } = this;
    const [start, offset] = [out.pos, source.pos];
    let major: Major | undefined;
    let end = offset;
    for (let opener = source.match(STRING_START); opener; opener = source.match(STRING_START)) {
      const [token, prefix] = opener;
      if (token === '"' && major === Major.Bytes) throw source.expected("bytes after bytes, not text", opener.index);
      major ??= token === '"' ? Major.Text : Major.Bytes;
      if (token === "<<") this.list(">>", () => this.item(this.descend(depth)));
      else out.append(prefix ? readDigits(source, prefix) : readQuoted(source, token));
      end = source.pos;
      // A string followed by a colon on the next line is the next key, with the comma left out. Do not join it.
      if (source.skipBlanks() && isMapValue && source.match(KEY)) break;
      if (source.accept("+")) source.skipBlanks();
    }
    if (major === undefined) return false;
    source.pos = end;
    if (major === Major.Text && readUtf8(out.bytes, start, out.pos) === undefined) {
      throw new Failure("INVALID_TEXT", "the bytes that are joined to a text string are not UTF-8", offset);
    }
    const info = this.indicator();
    if (info === Info.Indefinite && out.pos > start) throw source.expected("chunks, as in (_ ...)", offset);
    this.insertHead(start, major, out.pos - start, info);
    return true;
  }

  /** Reads a number or a tag, if one comes next. */
  private numeric(depth: number, flatTags: number): boolean {
    const { source, out } = this;
    const offset = source.pos;
    const value = readNumber(source);
    if (value === undefined) return false;
    const info = this.indicator();
    if (info === Info.Indefinite) throw source.expected("an indicator from _0 to _3");
    if (typeof value === "number") this.float(value, info);
    else if (source.match(/\(/y)) {
      if (value < 0n || value > MAX_ARGUMENT) throw source.expected("a tag from 0 to 2^64 - 1", offset);
      this.insertHead(out.pos, Major.Tag, value, info);
      if (flatTagsAfter(flatTags, Number(value)) === 0) this.item(this.descend(depth));
      else this.item(depth, false, flatTags + 1);
      source.expect(")");
    } else {
      const magnitude = value < 0n ? -1n - value : value;
      if (magnitude <= MAX_ARGUMENT || info !== undefined) {
        this.insertHead(out.pos, value < 0n ? Major.Negative : Major.Unsigned, magnitude, info);
      } else {
        out.head(Major.Tag, value < 0n ? Tag.NegativeBignum : Tag.Bignum);
        out.byteString(bigEndianBytes(magnitude));
      }
    }
    return true;
  }

  private float(value: number, info: Info | undefined): void {
    const shortest = shortestFloat(value);
    const initial = info === undefined ? shortest : Major.Simple | info;
    if (initial < shortest) throw this.tooNarrow();
    if (initial === Initial.Float16) this.out.float16(floatToBinary16(value));
    else if (initial === Initial.Float32) writeAnyFloat32(this.out, value);
    else this.out.float64(value);
  }

  private simple(): void {
    const { source, out } = this;
    const offset = source.pos;
    const name = source.match(/[a-z]*/y)![0];
    if (SIMPLE_NAMES.includes(name)) out.byte(Initial.False + SIMPLE_NAMES.indexOf(name));
    else if (name === "simple") {
      source.expect("(");
      source.skipBlanks();
      const value = readNumber(source);
      const isSimple = typeof value === "bigint" && value >= 0 && value <= 0xff;
      if (!isSimple || (value >= Info.OneByte && value < Size.FirstLongSimple)) {
        throw source.expected("a simple value from 0 to 23 or from 32 to 255", offset);
      }
      out.head(Major.Simple, Number(value));
      source.expect(")");
    } else if (name === "float" && source.match(/'/y)) {
      const bits = readDigits(source, "h");
      if (![2, 4, 8].includes(bits.length)) throw source.expected("a float of 2, 4 or 8 bytes", offset);
      out.byte(Initial.Simple + Math.log2(bits.length));
      out.append(bits);
    } else throw source.expected("an item", offset);
  }

  /** Reads an encoding indicator (RFC 8949 section 8.1), as the additional information that it asks for. */
  private indicator(): Info | undefined {
    const found = this.source.match(INDICATOR);
    if (!found) return undefined;
    return found[1] === undefined ? Info.Indefinite : Info.OneByte + Number(found[1]);
  }

  /** Puts a head before what was written from `start` on, and a break at the end if the length is indefinite. */
  private insertHead(start: number, major: Major, argument: number | bigint, info: Info | undefined): void {
    const { out } = this;
    const isIndefinite = info === Info.Indefinite;
    const width = isIndefinite ? 0 : info === undefined ? headSize(Number(argument)) - 1 : 1 << (info - Info.OneByte);
    let rest = BigInt(argument);
    if (width > 0 && rest >> BigInt(8 * width) > 0n) throw this.tooNarrow();
    out.reserve(1 + width);
    const { bytes } = out;
    bytes.copyWithin(start + 1 + width, start, out.pos);
    bytes[start] = major | (info ?? (width === 0 ? Number(argument) : Info.OneByte + Math.log2(width)));
    for (let at = start + width; at > start; at--, rest >>= 8n) bytes[at] = Number(rest & 0xffn);
    out.pos += 1 + width;
    if (isIndefinite) out.byte(Initial.Break);
  }

  private tooNarrow(): Failure {
    return new Failure("SYNTAX", "the value does not fit the width that its indicator asks for");
  }
}
