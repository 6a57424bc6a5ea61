import { pipeline } from "node:stream";
import { createGunzip } from "node:zlib";
import { CodecError } from "@freezethaw/types-serialiser";

export type Chunks = AsyncIterable<Uint8Array>;

/** How much of an input is looked at to tell its format. */
export const SAMPLE_SIZE: number = 1 << 16;

/** The first `size` bytes or more, or all if there are fewer, and the chunks again from their start. */
export async function peek(chunks: Chunks, size: number): Promise<{ head: Buffer; isAll: boolean; chunks: Chunks }> {
  const iterator = chunks[Symbol.asyncIterator]();
  const taken: Uint8Array[] = [];
  let isAll = false;
  let fault: { error: unknown } | undefined;
  for (let length = 0; length < size && !isAll; ) {
    const next = await iterator.next().catch((error) => {
      if (length === 0) throw error;
      fault = { error };
    });
    // What lies ahead of a fault is still read.
    if (!next) break;
    isAll = next.done === true;
    if (!next.done) length += taken[taken.push(next.value) - 1]!.length;
  }
  const replay: AsyncIterator<Uint8Array> = {
    next: async () =>
      taken.length > 0 ? { value: taken.shift()! } : fault ? Promise.reject(fault.error) : iterator.next(),
    return: async () => (await iterator.return?.()) ?? { done: true, value: undefined },
  };
  return { head: Buffer.concat(taken), isAll, chunks: { [Symbol.asyncIterator]: () => replay } };
}

export function isGzip(head: Uint8Array): boolean {
  return head[0] === 0x1f && head[1] === 0x8b;
}

/** The chunks, decompressed if they are gzip. No more is inflated than the reader has asked for. */
export async function* gunzipped(source: Chunks): AsyncGenerator<Uint8Array, void, undefined> {
  const { head, chunks } = await peek(source, 2);
  if (!isGzip(head)) return yield* chunks;
  const gunzip = createGunzip({ chunkSize: 1 << 16 });
  let offset = 0;
  try {
    for await (const chunk of pipeline(chunks, gunzip, () => {}) as AsyncIterable<Uint8Array>) {
      offset += chunk.length;
      yield chunk;
    }
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException;
    if (!code?.startsWith("Z_")) throw cause;
    const [kind, reason] =
      code === "Z_BUF_ERROR" ? (["TRUNCATED", "ends early"] as const) : (["SYNTAX", "is damaged"] as const);
    throw new CodecError(kind, `Cannot decompress past offset ${offset}: the gzip data ${reason}`, { offset, cause });
  }
}

/** All the bytes, unless there are more than `maxSize`. */
export async function readWhole(chunks: Chunks, maxSize: number): Promise<Buffer> {
  const parts: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > maxSize) {
      throw new CodecError("LIMIT", `Cannot read past offset ${maxSize}: it takes more bytes than maxSize allows`, {
        offset: maxSize,
      });
    }
    parts.push(chunk);
  }
  return Buffer.concat(parts, size);
}
