import { describeInstance, inexact } from "@freezethaw/codec-kit/classes";
import { Failure, hookFailure, wrongResult } from "@freezethaw/codec-kit/failures";
import { readLatin1 } from "@freezethaw/codec-kit/text";
import { EXT_TIMESTAMP, encodeTimeSpecToTimestamp } from "@msgpack/msgpack";
import { Extension, FROZEN_TYPE, isBytes, isExtData, isExtensionType } from "../extension.ts";
import { Head } from "../heads.ts";
import type { Settings } from "../options.ts";
import type { Encoder } from "./encoder.ts";
import type { Writer } from "./writer.ts";

// Every extension but the frozen object.

/** An `Extension`, or an `ExtData`, whose data may be a function of its position. */
interface Raw {
  readonly type: number;
  readonly data: unknown;
}

/** The size of the head that the library gives to data that depends on its position. */
const LONG_HEAD = 6;

/** Writes a Date's time, and returns whether it is valid. */
export function writeTimestamp(encoder: Encoder, time: number): boolean {
  if (Number.isNaN(time)) return false;
  const { out } = encoder;
  const sec = Math.floor(time / 1000);
  const nsec = (time - 1000 * sec) * 1e6;
  if (!encoder.isOrdinary) checkOwnType(encoder, EXT_TIMESTAMP);
  if (sec >>> 0 !== sec) {
    writeData(out, EXT_TIMESTAMP, timestampOf(time));
    return true;
  }
  // The years from 1970 to 2105 are written here, since the library makes a buffer for each timestamp.
  out.reserve(10);
  const { view, pos } = out;
  const size = nsec === 0 ? 4 : 8;
  view.setUint16(pos, ((nsec === 0 ? Head.FixedExtension4 : Head.FixedExtension8) << 8) | (EXT_TIMESTAMP & 0xff));
  view.setInt32(pos + 2, nsec << 2);
  view.setUint32(pos + size - 2, sec);
  out.pos = pos + 2 + size;
  return true;
}

/** Call before writing a timestamp or a frozen object, whose type `extensions` may have given to a class. */
export function checkOwnType({ settings }: Encoder, type: number): void {
  if (!settings.exact || typeof settings.extensions?.[type] !== "object") return;
  const loss = `its extension type, ${type}, is read as the class that extensions gives it`;
  throw inexact("the value", [loss, "write an instance of that"]);
}

/** Writes an `Extension` or an `ExtData` that the user gave as a value. */
export function writeExtension(encoder: Encoder, extension: Raw): void {
  if (encoder.settings.exact) checkExtension(extension, encoder.settings);
  writeRaw(encoder, extension);
}

function checkExtension(extension: Raw, { extensions, extensionCodec }: Settings): void {
  if (!(extension instanceof Extension))
    throw inexact("an ExtData", ["it would come back as an Extension", "write an Extension"]);
  const { type, data } = extension;
  let hasReader = extensions?.[type] !== undefined;
  try {
    // A codec does not list its types, but gives an `ExtData` for one that it lacks.
    if (extensionCodec && type !== EXT_TIMESTAMP)
      hasReader ||= !isExtData(extensionCodec.decode(new Uint8Array(data), type, undefined));
  } catch {
    hasReader = true;
  }
  if (!hasReader && type !== EXT_TIMESTAMP) return;
  const loss = `type ${type} would be read as ${hasReader ? "another type" : "a Date"}`;
  throw inexact("an Extension", [loss, "write a value of that type"]);
}

/** Writes an instance by its entry in `extensions`, and returns whether it has one. */
export function writeByEntry(encoder: Encoder, instance: object, prototype: object): boolean {
  const found = encoder.config.encodeByEntry?.(instance, prototype);
  if (found === undefined) return false;
  const [type, data] = found;
  if (!isBytes(data)) {
    throw wrongResult(`encode of extension ${type} must return a Uint8Array`).about(describeInstance(instance));
  }
  writeData(encoder.out, Number(type), data);
  return true;
}

/** Offers a value to the `extensionCodec`, as the library would, and returns whether that took it. */
export function writeByCodec(encoder: Encoder, value: unknown): boolean {
  let extension: Raw | null | undefined;
  try {
    extension = encoder.settings.extensionCodec?.tryToEncode(value, undefined);
  } catch (cause) {
    throw hookFailure("the extensionCodec", cause);
  }
  // A codec gives an `ExtData` back as it is.
  if (!extension || extension === value) return false;
  // Any codec takes every Date for a timestamp, even an invalid one or an instance of a subclass, and checks no loss.
  const { type, data } = extension;
  const usual = type === EXT_TIMESTAMP && value instanceof Date && timestampOf(value.getTime());
  if (usual && isBytes(data) && readLatin1(data) === readLatin1(usual)) return false;
  writeRaw(encoder, extension);
  return true;
}

function timestampOf(time: number): Uint8Array {
  const sec = Math.floor(time / 1000);
  return encodeTimeSpecToTimestamp({ sec, nsec: (time - 1000 * sec) * 1e6 });
}

function writeRaw(encoder: Encoder, { type, data }: Raw): void {
  const { out } = encoder;
  const isPinned = typeof data === "function";
  let bytes = data;
  try {
    if (isPinned) bytes = data(out.pos + LONG_HEAD);
  } catch (cause) {
    throw hookFailure("its data", cause).about("an ExtData");
  }
  if (!isExtensionType(type) || !isBytes(bytes))
    throw new Failure("INVALID_TAG", "it takes a type from -128 to 127, and a Uint8Array").about("an ExtData");
  if (type === EXT_TIMESTAMP || type === FROZEN_TYPE) encoder.hasForcedForm = true;
  if (!isPinned) {
    writeData(out, type, bytes);
    return;
  }
  out.reserve(LONG_HEAD);
  out.view.setUint8(out.pos, Head.Extension32);
  out.view.setUint32(out.pos + 1, bytes.length);
  out.view.setInt8(out.pos + 5, type);
  out.pos += LONG_HEAD;
  out.pinned = out.pos;
  out.append(bytes);
}

function writeData(out: Writer, type: number, data: Uint8Array): void {
  out.extension(type, data.length);
  out.append(data);
}
