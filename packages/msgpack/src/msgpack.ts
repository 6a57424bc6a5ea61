import { inputBytes } from "@freezethaw/codec-kit/bytes";
import { decodingError, Failure } from "@freezethaw/codec-kit/failures";
import { type CommonSettings, ownOptions } from "@freezethaw/codec-kit/options";
import { BaseCodec } from "@freezethaw/codec-kit/streams";
import type { ByteInput, IncrementalParser, Prefix } from "@freezethaw/types-serialiser";
import { BRAND, isInstance } from "@freezethaw/types-serialiser/internal";
import { encodeWith } from "./encoder.ts";
import { ItemReader, MsgpackParser } from "./incremental.ts";
import { type MsgpackOptions, settingsOf } from "./options.ts";

/** The MessagePack codec with its options checked once. It is immutable, and its methods are those of `Codec`. */
export class Msgpack extends BaseCodec<MsgpackOptions> {
  readonly options: Readonly<CommonSettings>;

  /** @throws CodecError `OPTION` for an unknown option or a wrong value. */
  constructor(options?: MsgpackOptions) {
    super();
    this.options = Object.freeze(settingsOf(options));
    if (new.target === Msgpack) Object.freeze(this);
  }

  with(changes: MsgpackOptions): Msgpack {
    ownOptions(changes);
    return new Msgpack({ ...this.options, ...changes });
  }

  encode(value: unknown): Uint8Array<ArrayBuffer> {
    return encodeWith(value, this.options);
  }

  decode(input: ByteInput): unknown {
    const bytes = inputBytes(input);
    const { value, length } = this.decodePrefix(bytes);
    if (length === bytes.length) return value;
    const failure = new Failure("TRAILING", "more bytes follow the item: use decodePrefix or decodeSequence");
    throw decodingError(failure, "MessagePack", this.options, () => ({ offset: length }));
  }

  decodePrefix(input: ByteInput): Prefix {
    return new ItemReader(this.options).next(inputBytes(input), 0, 0, true)!;
  }

  *decodeSequence(input: ByteInput): Generator<unknown, void, undefined> {
    const bytes = inputBytes(input);
    const items = new ItemReader(this.options);
    for (let start = 0; start < bytes.length; ) {
      const { value, length } = items.next(bytes, start, 0, true)!;
      start += length;
      yield value;
    }
  }

  incremental(): IncrementalParser {
    return new MsgpackParser(this.options);
  }

  get [BRAND](): "Msgpack" {
    return "Msgpack";
  }

  static override [Symbol.hasInstance](value: unknown): value is Msgpack {
    return isInstance(value, this, Msgpack);
  }
}
