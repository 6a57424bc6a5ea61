import { type ByteInput, CodecError } from "@freezethaw/types-serialiser";

const MIN_UNCLEARED_COPY = 0x4000;

interface WithBuffer {
  Buffer: { from(buffer: ArrayBufferLike, offset: number, length: number): Uint8Array };
}

/** The bytes of a buffer or of any view, not copied. */
export function bytesOf(source: ArrayBufferView | ArrayBufferLike): Uint8Array {
  if (source instanceof Uint8Array) return source;
  // A buffer that has been transferred away is empty, and a DataView of one throws when its length is read.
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
  if (ArrayBuffer.isView(input) || /^\[object (Shared)?ArrayBuffer]$/.test(Object.prototype.toString.call(input))) {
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

/** A copy of any Uint8Array, even a Buffer, in a buffer of its own. */
export function ownCopyOf(bytes: Uint8Array): Uint8Array<ArrayBuffer> {
  return bytes.constructor === Uint8Array ? copyOf(bytes, 0, bytes.length) : new Uint8Array(bytes);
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

/**
 * A `Buffer` over the same memory. Given bytes that own their buffer, the result stays out of the pool that Node's
 * small Buffers share.
 */
export function asBuffer({ buffer, byteOffset, length }: Uint8Array): Uint8Array {
  return (globalThis as unknown as WithBuffer).Buffer.from(buffer, byteOffset, length);
}
