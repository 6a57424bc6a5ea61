import type { EncodingReport } from "@freezethaw/codec-kit/classes";
import { givenOptions, ownOptions, withOwnClasses } from "@freezethaw/codec-kit/options";
import { BaseCodec, ENCODE_WITH_REPORT } from "@freezethaw/codec-kit/streams";
import type {
  ByteInput,
  Codec,
  IncrementalParser,
  OutputOf,
  Path,
  Prefix,
  WithSchema,
} from "@freezethaw/types-serialiser";
import { BRAND, type CodecOptions, isInstance } from "@freezethaw/types-serialiser/internal";
import type { DecoderConfig } from "./core/decode/config.ts";
import { decodePrefixWith, decodeSequenceWith, decodeWith } from "./core/decode/decode.ts";
import type { EncoderConfig } from "./core/encode/config.ts";
import { encodeWith, withEncoded } from "./core/encode/encode.ts";
import { encodeIntoWith } from "./encode-into.ts";
import { decoderConfig, encoderConfig } from "./full.ts";
import { CborParser } from "./incremental.ts";
import { type CborOptions, type Settings, settingsOf } from "./options.ts";
import { pickRawWith, pickWith } from "./pick/pick.ts";

/**
 * The CBOR codec with its options checked once. It is immutable, and its methods are those of `Codec`.
 * `Value` is what its `schema` gives.
 */
export class Cbor<Value = unknown>
  extends BaseCodec<CborOptions, ByteInput, Value>
  implements Codec<CborOptions, Value>
{
  readonly options: Readonly<CborOptions>;
  /** The same as `options`, but not frozen: V8 would see two kinds of object in the hot paths. */
  readonly #settings: Settings;
  readonly #forEncoder: EncoderConfig;
  readonly #forDecoder: DecoderConfig;
  readonly #given: CborOptions;

  /** @throws CodecError `OPTION` for an unknown option, a wrong value, or options that contradict each other. */
  constructor(options?: CodecOptions<CborOptions, Value>);
  constructor(options: CborOptions = {}) {
    super();
    this.#settings = settingsOf(withOwnClasses(options));
    this.#forEncoder = encoderConfig(this.#settings);
    this.#forDecoder = decoderConfig(this.#settings);
    this.options = Object.freeze({ ...this.#settings });
    this.#given = givenOptions(options, this.options);
    this.bindVerbs("encodeInto", "pick", "pickRaw");
    if (new.target === Cbor) Object.freeze(this);
  }

  with<Given = never>(changes: WithSchema<CborOptions, Given>): Cbor<OutputOf<Given, Value>> {
    ownOptions(changes);
    return new Cbor({ ...this.#given, ...changes });
  }

  encode(value: unknown): Uint8Array<ArrayBuffer> {
    return encodeWith(value, this.#forEncoder);
  }

  /** Writes the item into `target` at `offset`, and returns its length. See the function `encodeInto`. */
  encodeInto(value: unknown, target: Uint8Array, offset = 0): number {
    return encodeIntoWith(value, target, offset, this.#forEncoder);
  }

  decode(bytes: ByteInput): Value {
    return decodeWith(bytes, this.#forDecoder) as Value;
  }

  decodePrefix(bytes: ByteInput): Prefix<Value> {
    return decodePrefixWith(bytes, this.#forDecoder) as Prefix<Value>;
  }

  decodeSequence(bytes: ByteInput): Generator<Value, void, undefined> {
    return decodeSequenceWith(bytes, this.#forDecoder) as Generator<Value, void, undefined>;
  }

  /** The value at `path`, with the rest skipped. See the function `pick`. */
  pick(bytes: ByteInput, path: Path): Value | undefined {
    return pickWith(bytes, path, this.#settings) as Value | undefined;
  }

  /** The exact bytes of the value at `path`. See the function `pickRaw`. */
  pickRaw(bytes: ByteInput, path: Path): Uint8Array<ArrayBuffer> | undefined {
    return pickRawWith(bytes, path, this.#settings);
  }

  incremental(): IncrementalParser<Value> {
    return new CborParser(this.#settings) as IncrementalParser<Value>;
  }

  [ENCODE_WITH_REPORT](value: unknown, report: EncodingReport): Uint8Array<ArrayBuffer> {
    return withEncoded(value, this.#forEncoder, (out, { hasForcedForm }) => {
      report.hasForcedForm = hasForcedForm;
      return out.copy();
    });
  }

  get [BRAND](): "Cbor" {
    return "Cbor";
  }

  static override [Symbol.hasInstance](value: unknown): value is Cbor {
    return isInstance(value, this, Cbor);
  }
}
