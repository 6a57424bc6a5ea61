import type { EncodingReport } from "@freezethaw/codec-kit/classes";
import { givenOptions, ownOptions, withOwnClasses } from "@freezethaw/codec-kit/options";
import { BaseCodec, ENCODE_WITH_REPORT } from "@freezethaw/codec-kit/streams";
import type { ByteInput, Codec, IncrementalParser, OutputOf, Prefix, WithSchema } from "@freezethaw/types-serialiser";
import { BRAND, type CodecOptions, isInstance } from "@freezethaw/types-serialiser/internal";
import { type Config, configOf } from "./config.ts";
import { decodePrefixWith, decodeSequenceWith, decodeWith } from "./decode/decode.ts";
import { MsgpackParser } from "./decode/incremental.ts";
import { encodeWith } from "./encode/encoder.ts";
import type { MsgpackOptions, Settings } from "./options.ts";

/**
 * The MessagePack codec with its options checked once. It is immutable, and its methods are those of `Codec`.
 * `Value` is what its `schema` gives.
 */
export class Msgpack<Value = unknown>
  extends BaseCodec<MsgpackOptions, ByteInput, Value>
  implements Codec<MsgpackOptions, Value>
{
  readonly options: Readonly<Settings>;
  readonly #config: Config;
  readonly #given: MsgpackOptions;

  /** @throws CodecError `OPTION` for an unknown option, a wrong value, or options that contradict each other. */
  constructor(options?: CodecOptions<MsgpackOptions, Value>);
  constructor(options: MsgpackOptions = {}) {
    super();
    this.#config = configOf(withOwnClasses(options));
    this.options = Object.freeze({ ...this.#config.settings });
    this.#given = givenOptions<MsgpackOptions>(options, this.options);
    this.bindVerbs();
    if (new.target === Msgpack) Object.freeze(this);
  }

  with<Given = never>(changes: WithSchema<MsgpackOptions, Given>): Msgpack<OutputOf<Given, Value>> {
    ownOptions(changes);
    return new Msgpack({ ...this.#given, ...changes });
  }

  encode(value: unknown): Uint8Array<ArrayBuffer> {
    return encodeWith(value, this.#config);
  }

  decode(input: ByteInput): Value {
    return decodeWith(input, this.#config);
  }

  decodePrefix(input: ByteInput): Prefix<Value> {
    return decodePrefixWith(input, this.#config);
  }

  decodeSequence(input: ByteInput): Generator<Value, void, undefined> {
    return decodeSequenceWith(input, this.#config);
  }

  incremental(): IncrementalParser<Value> {
    return new MsgpackParser(this.#config) as IncrementalParser<Value>;
  }

  [ENCODE_WITH_REPORT](value: unknown, report: EncodingReport): Uint8Array<ArrayBuffer> {
    return encodeWith(value, this.#config, report);
  }

  get [BRAND](): "Msgpack" {
    return "Msgpack";
  }

  static override [Symbol.hasInstance](value: unknown): value is Msgpack {
    return isInstance(value, this, Msgpack);
  }
}
