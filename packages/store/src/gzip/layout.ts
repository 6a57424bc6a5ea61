import { promisify } from "node:util";
import { crc32, deflateRaw, deflateRawSync } from "node:zlib";

// A gzip file is a series of members (RFC 1952). Those that `append` writes are "sized": an extra field, which other
// readers skip, gives the member's length and then its complement. So no flipped bit can make a member look torn.

/** The magic, deflate, FEXTRA, no time, no known system, and 12 extra bytes: a subfield "FT" of 8. */
const SIGNATURE = [0x1f, 0x8b, 8, 4, 0, 0, 0, 0, 0, 0xff, 12, 0, 0x46, 0x54, 8, 0] as const;

/** The header of a sized member. */
export const HEADER_SIZE: number = 24;
/** The checksum and the length of the content. */
export const TRAILER_SIZE: number = 8;
/** Records that are written together share a member up to this size, which bounds what one fault can destroy. */
export const SHARED_SIZE: number = 1 << 16;

export function isGzip(head: Uint8Array): boolean {
  return head[0] === 0x1f && head[1] === 0x8b;
}

/** The offset of the next bytes from `start` on that look like a member's start, or -1. */
export function nextMember(bytes: Buffer, start: number): number {
  return bytes.indexOf(Uint8Array.from(SIGNATURE.slice(0, 3)), start);
}

export function holdsSizedMember(bytes: Buffer): boolean {
  return bytes.includes(Buffer.from(SIGNATURE));
}

/** Whether the bytes start with a sized member's signature, with at most one byte wrong. */
export function resemblesSized(bytes: Uint8Array): boolean {
  return SIGNATURE.filter((byte, i) => bytes[i] !== byte).length <= 1;
}

/** Whether the bytes are the start of a sized member's header, and no more. */
export function isPartOfHeader(bytes: Uint8Array): boolean {
  return bytes.length < HEADER_SIZE && SIGNATURE.every((byte, i) => (bytes[i] ?? byte) === byte);
}

/** The length of the sized member at `at`, if a valid header is there. */
export function sizedLength(bytes: Buffer, at: number): number | undefined {
  if (at + HEADER_SIZE > bytes.length || SIGNATURE.some((byte, i) => bytes[at + i] !== byte)) return undefined;
  const length = lengthOfSized(bytes, at);
  const isSound = ~length === bytes.readInt32LE(at + SIGNATURE.length + 4) && length > HEADER_SIZE + TRAILER_SIZE;
  return isSound ? length : undefined;
}

/** Like `sizedLength`, for a header that is known to be valid. */
export function lengthOfSized(bytes: Buffer, at: number): number {
  return bytes.readUint32LE(at + SIGNATURE.length);
}

/** Setting zlib up takes longer than deflating a small record, so its tables are sized to the record. */
function deflateSmall(content: Uint8Array): Buffer {
  const windowBits = Math.min(15, Math.max(10, 33 - Math.clz32(content.length)));
  return deflateRawSync(content, { windowBits, memLevel: windowBits - 7, chunkSize: content.length + 64 });
}

/** The sized member that holds `content`. A small one takes less time to deflate than to hand to another thread. */
export async function sizedMember(content: Uint8Array): Promise<Buffer> {
  const body = content.length <= SHARED_SIZE ? deflateSmall(content) : await promisify(deflateRaw)(content);
  const length = HEADER_SIZE + body.length + TRAILER_SIZE;
  const member = Buffer.allocUnsafe(length);
  member.set(SIGNATURE);
  member.writeInt32LE(~length, member.writeUint32LE(length, SIGNATURE.length));
  member.set(body, HEADER_SIZE);
  member.writeUint32LE(content.length, member.writeUint32LE(crc32(content), length - TRAILER_SIZE));
  return member;
}
