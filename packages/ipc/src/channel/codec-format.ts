import { DEFAULT_LIMITS } from "@freezethaw/codec-kit/failures";
import { withoutReaders } from "@freezethaw/codec-kit/options";
import { ChunkParser } from "@freezethaw/codec-kit/streams";
import { type Codec, CodecError, type IncrementalParser } from "@freezethaw/types-serialiser";
import { brandOf } from "@freezethaw/types-serialiser/internal";
import { borrowed, type Encoded, joined, owned } from "./encoded.ts";
import type { Format, MessageParser } from "./format.ts";

const LINE_FEED = 0x0a;
const JSON_SPACE = [0x09, LINE_FEED, 0x0d, 0x20];
/** The options that write null or undefined for a value that has no form. */
const LENIENT_OPTIONS = ["allowUnknown", "allowBlessed"];

/** Messages in the format of any codec. */
export class CodecFormat implements Format {
  /** Reads every well-formed message, and runs no hook. */
  private readonly framing: Codec;
  /** Refuses every value that has no form. */
  private readonly strict: Codec;
  readonly isLenient: boolean;

  constructor(private readonly codec: Codec) {
    const lenient = LENIENT_OPTIONS.filter((name) => Object(codec.options)[name]);
    this.isLenient = lenient.length > 0;
    this.strict = this.isLenient ? codec.with(Object.fromEntries(lenient.map((name) => [name, false]))) : codec;
    // A codec of an earlier release may not know the option.
    const unguarded = codec.options.forbidPrototypeKeys ? { forbidPrototypeKeys: false } : {};
    this.framing = codec.with({
      classes: undefined,
      unknownClass: "keep",
      ...unguarded,
      ...withoutReaders(codec.options),
    });
  }

  get maxSize(): number {
    return this.codec.options.maxSize ?? DEFAULT_LIMITS.maxSize;
  }

  lend<Result>(message: unknown, deliver: (bytes: Encoded) => Result): Result {
    const bytes = this.codec.encode(message);
    // JSON's items do not all delimit themselves, so each ends its line.
    return deliver(
      brandOf(this.codec) === "Json" ? owned([joined([bytes, Uint8Array.of(LINE_FEED)])]) : borrowed(bytes),
    );
  }

  check(value: unknown): void {
    this.strict.encode(value);
  }

  decode(bytes: Uint8Array): unknown {
    return this.codec.decode(bytes);
  }

  parser(): MessageParser {
    return new CodecParser(this.codec, this.framing);
  }

  salvage(message: Uint8Array, key: string): unknown {
    try {
      return Object(this.codec.with({ unknownClass: "keep" }).decode(message))[key];
    } catch (error) {
      const member = Object(this.framing.decode(message))[key];
      // An object might hold the very key that the codec has refused.
      if (this.codec.options.forbidPrototypeKeys && typeof member === "object") throw error;
      return member;
    }
  }
}

/**
 * A codec's own parser cannot go on after a class that it does not know. So a lenient parser only counts the whole
 * messages, and the user's codec then decodes each message separately.
 */
class CodecParser extends ChunkParser implements MessageParser {
  recover: MessageParser["recover"];
  private readonly counter: IncrementalParser;
  /** How many of the bytes that wait have been given to `counter`. */
  private counted = 0;

  constructor(
    private readonly codec: Codec,
    private readonly framing: Codec,
  ) {
    super();
    this.counter = framing.incremental();
  }

  protected restart(): void {
    this.counter.reset();
    this.counted = 0;
  }

  protected parse(bytes: Uint8Array, values: unknown[], isLast: boolean): void {
    const count = isLast ? this.countLast() : this.counter.push(bytes.subarray(this.counted)).length;
    let start = 0;
    while (values.length < count) start += this.decodeFirst(bytes.subarray(start), values);
    // White space between messages does not count towards `maxSize`, so it must not be kept.
    if (brandOf(this.codec) === "Json") while (JSON_SPACE.includes(bytes[start]!)) start++;
    this.consume(start);
    this.counted = bytes.length - start;
  }

  private countLast(): number {
    const last = this.counter.end();
    // A JSON number that only the end of the input delimits may have lost digits.
    if (brandOf(this.codec) === "Json" && ["number", "bigint"].includes(typeof last.at(-1))) {
      throw new CodecError(
        "TRUNCATED",
        "The input ends in a number with no line feed after it, which may not be whole",
      );
    }
    return last.length;
  }

  /** Adds the first message of `bytes` to `values`, and returns its length. */
  private decodeFirst(bytes: Uint8Array, values: unknown[]): number {
    try {
      const { value, length } = this.codec.decodePrefix(bytes);
      values.push(value);
      return length;
    } catch (error) {
      if (this.recover === undefined) throw error;
      const { length } = this.framing.decodePrefix(bytes);
      values.push(this.recover(error as CodecError, bytes.subarray(0, length)));
      return length;
    }
  }
}
