import { tooLarge } from "../failures/failure.ts";
import { DEFAULT_LIMITS, type FilledLimits, overLimit } from "../failures/limits.ts";

const INITIAL_CAPACITY = 8192;
/** Pages that are never written take no memory, so growing in large steps saves copies cheaply. */
const GROWTH = 4;
/** A larger buffer is released after its message. */
const MAX_KEPT_CAPACITY = 0x80_0000;
/** The native text functions take 31-bit offsets. */
const MAX_CAPACITY = 0x7fff_ffff;

/** The scratch buffer that an encoder writes into. A result is always a copy out of it. */
export class ByteWriter {
  bytes = new Uint8Array(INITIAL_CAPACITY);
  view = new DataView(this.bytes.buffer);
  pos = 0;
  /** The views of `bytes` that `messageOf` keeps. */
  views: (Uint8Array | undefined)[] | undefined = undefined;
  /** The capacity or `maxSize`, whichever is less, so that one comparison guards both. */
  private end = 0;
  /** The size of the last message whose buffer was released. The next large one is likely to be as large. */
  private lastSize = 0;
  protected limits: FilledLimits = DEFAULT_LIMITS;

  /** Starts a message. */
  open(limits: FilledLimits): void {
    this.pos = 0;
    this.limits = limits;
    this.end = Math.min(this.bytes.length, limits.maxSize);
  }

  /** Ends a message, and lets go of whatever should not outlive it. */
  close(): void {
    this.limits = DEFAULT_LIMITS;
    if (this.bytes.length <= MAX_KEPT_CAPACITY) return;
    this.lastSize = this.pos + (this.pos >>> 3);
    this.pos = 0;
    this.resize(INITIAL_CAPACITY);
  }

  /** Makes room for up to `room` more bytes. It may replace `bytes` and `view`. */
  reserve(room: number): void {
    if (this.pos + room > this.end) this.grow(this.pos + room);
  }

  /** Fails unless the message may be `size` bytes long. */
  checkSize(size: number): void {
    if (size > this.limits.maxSize) throw overLimit("maxSize", this.limits);
  }

  byte(byte: number): void {
    this.reserve(1);
    this.bytes[this.pos++] = byte;
  }

  /** Appends bytes as they are. */
  append(bytes: Uint8Array): void {
    this.checkSize(this.pos + bytes.length);
    this.reserve(bytes.length);
    if (bytes.length > 0) this.bytes.set(bytes, this.pos);
    this.pos += bytes.length;
  }

  /** The message, in a buffer of its own. */
  copy(): Uint8Array<ArrayBuffer> {
    return this.bytes.slice(0, this.pos);
  }

  private grow(needed: number): void {
    this.checkSize(this.pos);
    if (needed <= this.bytes.length) return;
    // V8 runs a full collection for every 64 MB of new buffers, whether they are written or not.
    const likely = needed > MAX_KEPT_CAPACITY ? this.lastSize : Math.min(GROWTH * needed, MAX_KEPT_CAPACITY);
    const preferred = needed > likely ? GROWTH * needed : likely;
    this.resize(Math.max(needed, Math.min(preferred, this.limits.maxSize + INITIAL_CAPACITY, MAX_CAPACITY)));
  }

  private resize(capacity: number): void {
    let bytes: Uint8Array<ArrayBuffer> | undefined;
    try {
      if (capacity <= MAX_CAPACITY) bytes = new Uint8Array(capacity);
    } catch {
      // Out of memory: reported below.
    }
    if (!bytes) throw tooLarge();
    bytes.set(this.bytes.subarray(0, this.pos));
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer);
    this.views = undefined;
    this.end = Math.min(capacity, this.limits.maxSize);
  }
}
