import type { EncodingReport } from "@freezethaw/codec-kit/classes";
import { givenOptions, ownOptions, withOwnClasses } from "@freezethaw/codec-kit/options";
import { BaseCodec, decodeChunks, ENCODE_WITH_REPORT } from "@freezethaw/codec-kit/streams";
import type { Codec, OutputOf, Prefix, Source, StreamOptions, WithSchema } from "@freezethaw/types-serialiser";
import { BRAND, type CodecOptions, isInstance } from "@freezethaw/types-serialiser/internal";
import { decodePrefixWith, decodeSequenceWith, decodeWith, parseWith } from "./decode/decode.ts";
import type { TextInput } from "./decode/transcoder.ts";
import { encodeLineWith, encodeWith, stringifyWith } from "./encode/encode.ts";
import { ElementParser } from "./incremental/element-parser.ts";
import { type JsonParser, TextParser } from "./incremental/text-parser.ts";
import { type JsonOptions, type Settings, settingsOf } from "./options.ts";

/**
 * The JSON codec with its options checked once. It is immutable, and has each function of this package as a method.
 * `Value` is what its `schema` gives.
 */
export class Json<Value = unknown>
  extends BaseCodec<JsonOptions, TextInput, Value>
  implements Codec<JsonOptions, Value>
{
  readonly options: Readonly<JsonOptions>;
  /** The same as `options`, but not frozen: V8 would see two kinds of object in the hot paths. */
  readonly #settings: Settings;
  readonly #given: JsonOptions;

  /** @throws CodecError `OPTION` for an unknown option, a wrong value, or options that contradict each other. */
  constructor(options?: CodecOptions<JsonOptions, Value>);
  constructor(options: JsonOptions = {}) {
    super();
    this.#settings = settingsOf(withOwnClasses(options));
    this.options = Object.freeze({ ...this.#settings });
    this.#given = givenOptions(options, this.options);
    this.bindVerbs("stringify", "parse");
    if (new.target === Json) Object.freeze(this);
  }

  with<Given = never>(changes: WithSchema<JsonOptions, Given>): Json<OutputOf<Given, Value>> {
    ownOptions(changes);
    return new Json({ ...this.#given, ...changes });
  }

  /** The JSON text for `value`, as a string. */
  stringify(value: unknown): string {
    return stringifyWith(value, this.#settings);
  }

  /** The value of a JSON text that is given as a string. */
  parse(text: string): Value {
    return parseWith(text, this.#settings) as Value;
  }

  encode(value: unknown): Uint8Array<ArrayBuffer> {
    return encodeWith(value, this.#settings);
  }

  decode(input: TextInput): Value {
    return decodeWith(input, this.#settings) as Value;
  }

  decodePrefix(input: TextInput): Prefix<Value> {
    return decodePrefixWith(input, this.#settings) as Prefix<Value>;
  }

  decodeSequence(input: TextInput): Generator<Value, void, undefined> {
    return decodeSequenceWith(input, this.#settings) as Generator<Value, void, undefined>;
  }

  incremental(): JsonParser<Value> {
    return new TextParser(this.#settings) as JsonParser<Value>;
  }

  /** The elements of one top-level array, each checked by `schema`. It can be passed, unbound, as a step of Node's `pipeline`. */
  readonly decodeElements = <Given = never>(
    source: Source<TextInput>,
    options?: WithSchema<JsonOptions & StreamOptions, Given>,
  ): AsyncGenerator<OutputOf<Given, Value>, void, undefined> =>
    decodeChunks(new ElementParser(this.forStream(options).#settings), source, options);

  protected override encodeRecord(value: unknown): Uint8Array<ArrayBuffer> {
    return encodeLineWith(value, this.#settings);
  }

  [ENCODE_WITH_REPORT](value: unknown, report: EncodingReport): Uint8Array<ArrayBuffer> {
    return encodeWith(value, this.#settings, report);
  }

  get [BRAND](): "Json" {
    return "Json";
  }

  static override [Symbol.hasInstance](value: unknown): value is Json {
    return isInstance(value, this, Json);
  }
}
