import type { ByteInput } from "../codec.ts";
import { CodecError } from "../codec-error.ts";
import { builtinKindOf, type TypedArrayKind } from "./kinds.ts";

/** A constructor of typed arrays. */
interface TypedArrayType {
  new (buffer: ArrayBuffer): ArrayBufferView;
  readonly BYTES_PER_ELEMENT: number;
}

const MIN_UNCLEARED_COPY = 1 << 14;

let littleEndian: boolean | undefined;

export function hostIsLittleEndian(): boolean {
  littleEndian ??= new Uint8Array(Uint16Array.of(1).buffer)[0] === 1;
  return littleEndian;
}

/** The bytes of a buffer or of any view, not copied. */
export function bytesOf(source: ArrayBufferView | ArrayBufferLike): Uint8Array {
  if (source instanceof Uint8Array) return source;
  // A buffer that has been transferred away is empty, and a DataView of one throws when asked.
  if ((ArrayBuffer.isView(source) ? source.buffer : source).byteLength === 0) return new Uint8Array(0);
  return ArrayBuffer.isView(source)
    ? new Uint8Array(source.buffer, source.byteOffset, source.byteLength)
    : new Uint8Array(source);
}

/**
 * A decoder's input as bytes, not copied.
 *
 * @throws CodecError `UNSUPPORTED` if it is not binary data.
 */
export function inputBytes(input: ByteInput): Uint8Array {
  if (input instanceof Uint8Array) return input;
  if (
    ArrayBuffer.isView(input) ||
    (typeof input === "object" && input !== null && builtinKindOf(input) === "ArrayBuffer")
  ) {
    return bytesOf(input);
  }
  const given = input === null ? "null" : typeof input;
  throw new CodecError("UNSUPPORTED", `Expected a Uint8Array, Buffer, ArrayBuffer or DataView, but got ${given}`, {
    offset: 0,
  });
}

/** A copy of a range of a plain Uint8Array, in a buffer of its own. */
export function copyOf(bytes: Uint8Array, start: number, end: number): Uint8Array<ArrayBuffer> {
  return end - start < MIN_UNCLEARED_COPY ? bytes.slice(start, end) : largeCopyOf(bytes.subarray(start, end));
}

/** Node can allocate without clearing first, which saves a third of the time. Every byte is then overwritten. */
function largeCopyOf(bytes: Uint8Array): Uint8Array<ArrayBuffer> {
  const uncleared = (
    globalThis as { Buffer?: { allocUnsafeSlow?(size: number): Uint8Array<ArrayBuffer> } }
  ).Buffer?.allocUnsafeSlow?.(bytes.length);
  const copy =
    uncleared?.buffer.byteLength === bytes.length ? new Uint8Array(uncleared.buffer) : new Uint8Array(bytes.length);
  copy.set(bytes);
  return copy;
}

/** Reverses the bytes of each `size`-byte element, in place. */
function swapEach(bytes: Uint8Array, size: number): void {
  for (let start = 0; start < bytes.length; start += size) {
    for (let low = start, high = start + size - 1; low < high; low++, high--) {
      const byte = bytes[low]!;
      bytes[low] = bytes[high]!;
      bytes[high] = byte;
    }
  }
}

/** The elements of a typed array as little-endian bytes, which on a little-endian host are not copied. */
export function littleEndianBytes(array: ArrayBufferView & { BYTES_PER_ELEMENT?: number }): Uint8Array {
  if (hostIsLittleEndian()) return bytesOf(array);
  const copy = new Uint8Array(bytesOf(array));
  swapEach(copy, array.BYTES_PER_ELEMENT ?? 1);
  return copy;
}

/** The constructor of a kind of typed array, if this runtime has it. */
export function typedArrayType(kind: TypedArrayKind): TypedArrayType | undefined {
  return (globalThis as Partial<Record<TypedArrayKind, TypedArrayType>>)[kind];
}

/** A typed array that holds a copy of `bytes`, at any alignment. Their length must be whole elements. */
export function toTypedArray(type: TypedArrayType, bytes: Uint8Array, isLittleEndian: boolean): ArrayBufferView {
  const copy = copyOf(bytes.constructor === Uint8Array ? bytes : new Uint8Array(bytes), 0, bytes.length);
  if (isLittleEndian !== hostIsLittleEndian()) swapEach(copy, type.BYTES_PER_ELEMENT);
  return new type(copy.buffer);
}

/** Compares two ranges of `bytes` as a dictionary would: negative, zero or positive. */
export function compareRanges(bytes: Uint8Array, a: number, aEnd: number, b: number, bEnd: number): number {
  const shorter = Math.min(aEnd - a, bEnd - b);
  for (let i = 0; i < shorter; i++) {
    const difference = bytes[a + i]! - bytes[b + i]!;
    if (difference !== 0) return difference;
  }
  return aEnd - a - (bEnd - b);
}
