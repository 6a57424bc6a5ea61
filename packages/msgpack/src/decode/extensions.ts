import { copyOf } from "@freezethaw/codec-kit/bytes";
import { checkDecoded } from "@freezethaw/codec-kit/classes";
import { Failure, hookFailure } from "@freezethaw/codec-kit/failures";
import type { Context } from "@freezethaw/codec-kit/shapes";
import { decodeTimestampToTimeSpec, EXT_TIMESTAMP } from "@msgpack/msgpack";
import { Extension, FROZEN_TYPE, isExtData } from "../extension.ts";
import { Head } from "../heads.ts";
import type { Decoder } from "./decoder.ts";
import { readFrozen } from "./frozen.ts";
import type { Reader } from "./reader.ts";

/** What `readByUser` gives for an extension that it leaves to the built-in readers. */
const UNREAD = {};
/** The widest element of a typed array. */
const ALIGNMENT = 8;

/** Reads the extension whose `head` was just read. */
export function readExtension(decoder: Decoder, head: number, depth: number, context: Context): unknown {
  const { input } = decoder;
  const offset = input.pos - 1;
  const size =
    head < Head.FixedExtension1 ? input.unsigned(head - Head.Extension8) : 1 << (head - Head.FixedExtension1);
  const start = input.take(1 + size) + 1;
  const type = input.view.getInt8(start - 1);
  if (decoder.hasReaders) {
    const value = readByUser(decoder, type, start, offset);
    if (value !== UNREAD) return value;
  }
  if (type === FROZEN_TYPE) return readFrozen(decoder, start, offset, depth, context);
  const date = type === EXT_TIMESTAMP ? readTimestamp(input, start, offset) : undefined;
  return date ?? new Extension(type, copyOf(input.bytes, start, input.pos));
}

/** A timestamp, cut to the millisecond, or `undefined` if no Date can hold it. */
function readTimestamp({ bytes, view, pos }: Reader, start: number, offset: number): Date | undefined {
  const size = pos - start;
  const high = size === 8 ? view.getUint32(start) : 0;
  // The years from 1970 to 2105 are read here, since the library makes a view for each timestamp.
  if ((size === 8 || size === 4) && (high & 3) === 0 && high < 4e9)
    return new Date(1000 * view.getUint32(pos - 4) + (((high >>> 2) / 1e6) | 0));
  const time = size === 8 || size === 12 ? decodeTimestampToTimeSpec(bytes.subarray(start, pos)) : undefined;
  if (time === undefined || time.nsec >= 1e9) {
    const reason = "extension -1 must hold a timestamp: to read it anyway, give it a reader in extensions";
    throw new Failure("INVALID_TAG", reason, offset);
  }
  const date = new Date(1000 * time.sec + Math.floor(time.nsec / 1e6));
  return Number.isNaN(date.getTime()) ? undefined : date;
}

/** Reads an extension by its entry in `extensions`, or else by the `extensionCodec`. */
function readByUser(decoder: Decoder, type: number, start: number, offset: number): unknown {
  const { exact, extensions, extensionCodec } = decoder.settings;
  const entry = extensions?.[type];
  if (entry !== undefined) {
    const read = typeof entry === "function" ? entry : entry.decode;
    const data = decoder.bytes(start);
    try {
      const value = read(data, type);
      return exact && read !== entry ? checkDecoded(value) : value;
    } catch (cause) {
      throw hookFailure(`the reader of extension ${type}`, cause, offset);
    }
  }
  // To copy the data of every frozen object would take quadratic time where they nest.
  if (extensionCodec === undefined || (type === FROZEN_TYPE && decoder.codecLacksFrozen)) return UNREAD;
  let value: unknown;
  try {
    value = extensionCodec.decode(alignedCopy(decoder.input, start), type, undefined);
  } catch (cause) {
    throw hookFailure(`the extensionCodec, on extension ${type},`, cause, offset);
  }
  // For a time that no Date can hold, a codec gives an invalid Date.
  if (!isExtData(value))
    return type === EXT_TIMESTAMP && value instanceof Date && Number.isNaN(+value) ? UNREAD : value;
  decoder.codecLacksFrozen ||= type === FROZEN_TYPE;
  return UNREAD;
}

/** The data, aligned as it is in its item. A writer may have padded it, so that a typed array can be a view of it. */
function alignedCopy({ bytes, start: item, pos }: Reader, start: number): Uint8Array {
  const padding = (start - item) % ALIGNMENT;
  const copy = new Uint8Array(padding + pos - start).subarray(padding);
  copy.set(bytes.subarray(start, pos));
  return copy;
}
