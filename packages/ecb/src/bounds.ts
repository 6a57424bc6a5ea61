/** @throws RangeError unless `size` bytes lie at `offset` of `bytes`. */
export function checkBounds(bytes: Uint8Array, offset: number, size: number): void {
  if (!(Number.isInteger(offset) && offset >= 0 && offset + size <= bytes.length)) {
    throw new RangeError(`No ${size} bytes at offset ${offset} of ${bytes.length}`);
  }
}
