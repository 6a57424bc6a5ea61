import { Failure } from "@freezethaw/codec-kit/failures";
import { decodeTimestampToTimeSpec, EXT_TIMESTAMP } from "@msgpack/msgpack";
import { Extension } from "../extension.ts";

/** The value of an extension that holds no frozen object. */
export function otherExtension(type: number, data: Uint8Array, offset: number): Date | Extension {
  return (type === EXT_TIMESTAMP && toDate(data, offset)) || new Extension(type, data.slice());
}

/** A timestamp, cut to the millisecond, or `undefined` if no Date can hold it. */
function toDate(data: Uint8Array, offset: number): Date | undefined {
  const { length } = data;
  const time = length === 4 || length === 8 || length === 12 ? decodeTimestampToTimeSpec(data) : undefined;
  if (time === undefined || time.nsec >= 1e9)
    throw new Failure("INVALID_TAG", "extension -1 must hold a timestamp", offset);
  const date = new Date(1000 * time.sec + Math.floor(time.nsec / 1e6));
  return Number.isNaN(date.getTime()) ? undefined : date;
}
