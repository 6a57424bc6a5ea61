import { Failure } from "../failures/failure.ts";
import type { ByteWriter } from "./byte-writer.ts";
import { copyOf } from "./views.ts";

// The quickest ways to get a finished message out of its writer.

const MAX_VIEWED = 512;
const BLOCK_SIZE = 0x1_0000;
/** At most this much of a block goes unused. A larger message gains little from the block. */
const MAX_POOLED = 0x2000;

/** The block that pooled results share, and how much of it they have taken. No byte of it is written twice. */
let block: Uint8Array<ArrayBuffer> | undefined;
let used = 0;
/** The same as `block.buffer`, which is a call into the engine. */
let blockBuffer: ArrayBuffer;

/** The message, in the kind of buffer that the settings ask for. */
export function resultOf(out: ByteWriter, { pooled }: { readonly pooled: boolean }): Uint8Array<ArrayBuffer> {
  return (pooled && pooledCopy(messageOf(out))) || copyMessage(out);
}

/**
 * Copies a message into the shared block, or gives `undefined` if it is too large. An encoder never writes straight
 * into the block: a hook could encode a message there, or transfer the block, in the middle of the walk.
 */
export function pooledCopy(message: Uint8Array): Uint8Array<ArrayBuffer> | undefined {
  const { length } = message;
  if (length > MAX_POOLED) return undefined;
  // A block that a user has transferred has the length 0, so it is replaced just as a full one is.
  if (block === undefined || used + length > block.length) {
    blockBuffer = new ArrayBuffer(BLOCK_SIZE);
    block = new Uint8Array(blockBuffer);
    used = 0;
  }
  const start = used;
  block.set(message, start);
  // As with Node's pool, each result starts where any typed array can.
  used = (start + length + 7) & ~7;
  return new Uint8Array(blockBuffer, start, length);
}

/** The message, in a buffer of its own. */
export function copyMessage(out: ByteWriter): Uint8Array<ArrayBuffer> {
  return out.pos <= MAX_VIEWED ? new Uint8Array(messageOf(out)) : copyOf(out.bytes, 0, out.pos);
}

/** Copies the message into `target`, and returns its length. If it does not fit, nothing is copied. */
export function copyMessageTo(out: ByteWriter, target: Uint8Array, offset: number): number {
  const { pos } = out;
  const room = target.length - offset;
  if (pos > room) throw new Failure("LIMIT", `it takes ${pos} bytes, and the target has room for ${room}`);
  target.set(messageOf(out), offset);
  return pos;
}

/**
 * A view of the message. Making one takes a tenth of the time to encode a small message, so a view is cached for each
 * small size.
 */
function messageOf(out: ByteWriter): Uint8Array {
  const { pos, bytes } = out;
  if (pos > MAX_VIEWED) return bytes.subarray(0, pos);
  out.views ??= new Array(1 + MAX_VIEWED).fill(undefined);
  out.views[pos] ??= bytes.subarray(0, pos);
  return out.views[pos];
}
