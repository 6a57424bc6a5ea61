type Bytes = Uint8Array<ArrayBuffer>;

/** The bytes of a message. Unless it has `parts`, they are valid only until the callback that was given it returns. */
export interface Encoded {
  /** How many bytes there are. */
  readonly pos: number;
  /**
   * Set if the bytes belong to the message alone, so that a link may keep or transfer them. Each part at an odd index
   * is the whole content of a byte string.
   */
  readonly parts?: readonly Bytes[] | undefined;
  /** Set if the message may be sent again. A link may then keep its `parts`, but not transfer them. */
  readonly isRetained?: boolean;
  copyTo(target: Uint8Array, offset: number): number;
  /** The bytes, in a new buffer. */
  copy(): Bytes;
}

/** Wraps bytes that belong to someone else, who may change them later. */
export function borrowed(bytes: Uint8Array): Encoded {
  return {
    pos: bytes.length,
    copy: () => new Uint8Array(bytes),
    copyTo: (target, offset) => copyParts([bytes], target, offset),
  };
}

/** Wraps the parts of a message that nothing else refers to. */
export function owned(parts: readonly Bytes[]): Encoded {
  return {
    pos: lengthOf(parts),
    parts,
    copy: () => joined(parts),
    copyTo: (target, offset) => copyParts(parts, target, offset),
  };
}

/** Keeps the bytes of a message, so that it can be sent any number of times. */
export function retained(message: Encoded): Encoded {
  if (message.parts === undefined && message.pos <= BLOCK_SIZE / 4) return new PooledCopy(message);
  return { ...owned(message.parts ?? [message.copy()]), isRetained: true };
}

const BLOCK_SIZE = 8192;
/** The block that small copies are being put in, and how much of it is used. */
let pool: { readonly block: Bytes; used: number } | undefined;

/** A copy of a small message. Giving each copy a buffer of its own would take longer than encoding the message. */
class PooledCopy implements Encoded {
  readonly pos: number;
  private readonly block: Bytes;
  private readonly start: number;

  constructor(message: Encoded) {
    if (pool === undefined || pool.used + message.pos > BLOCK_SIZE)
      pool = { block: new Uint8Array(BLOCK_SIZE), used: 0 };
    this.pos = message.pos;
    this.block = pool.block;
    this.start = pool.used;
    pool.used += message.copyTo(pool.block, pool.used);
  }

  copyTo(target: Uint8Array, offset: number): number {
    target.set(this.block.subarray(this.start, this.start + this.pos), offset);
    return this.pos;
  }

  copy(): Bytes {
    return this.block.slice(this.start, this.start + this.pos);
  }
}

/** The parts of a message, in buffers that may be detached. */
export function transferable(message: Encoded): readonly Bytes[] {
  if (message.parts === undefined) return [message.copy()];
  return message.isRetained ? message.parts.map((part) => new Uint8Array(part)) : message.parts;
}

export function joined(parts: readonly Uint8Array[]): Bytes {
  const whole = new Uint8Array(lengthOf(parts));
  copyParts(parts, whole, 0);
  return whole;
}

function lengthOf(parts: readonly Uint8Array[]): number {
  return parts.reduce((sum, { length }) => sum + length, 0);
}

/** Returns how many bytes it has copied. */
function copyParts(parts: readonly Uint8Array[], target: Uint8Array, offset: number): number {
  let end = offset;
  for (const part of parts) {
    target.set(part, end);
    end += part.length;
  }
  return end - offset;
}

/** Bytes in a buffer of their own, which Node does not clear. Only those that have been overwritten may be shown. */
export function allocate(size: number): Bytes {
  const uncleared = typeof Buffer === "function" ? Buffer.allocUnsafeSlow(size).buffer : undefined;
  return uncleared?.byteLength === size ? new Uint8Array(uncleared) : new Uint8Array(size);
}
