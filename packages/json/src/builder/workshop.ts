import { Failure } from "@freezethaw/codec-kit/failures";
import { CodecError } from "@freezethaw/types-serialiser";
import { encoding } from "../encode/encode.ts";
import type { Encoder } from "../encode/encoder.ts";
import type { Splice, Spliceable } from "../encode/splices.ts";
import type { Settings } from "../options.ts";
import { Char } from "../syntax.ts";
import { Fragment } from "./fragment.ts";
import type { BuilderSettings } from "./options.ts";
import { type Spool, Store } from "./store.ts";

/** Encoded bytes, with gaps for fragments. The bytes are the encoder's own, and last only until anything else is encoded. */
export interface Draft {
  readonly bytes: Uint8Array;
  readonly splices: readonly Splice[];
}

/** Takes a chunk, which it must not keep once it has settled. */
type Take = (chunk: Uint8Array) => Promise<void>;

/** What a builder and its lists share: the store, and a queue that does their work in the order it was asked for. */
export class Workshop {
  readonly json: Settings;
  readonly store: Store;
  private readonly spools = new WeakMap<Spliceable, Spool>();
  private queue: Promise<unknown> = Promise.resolve();
  private waiting = 0;
  private isClosed = false;
  /** After a failed write, what is stored can no longer be trusted. */
  private fault: { error: unknown } | undefined;

  constructor({ json, tmpDir, readSize }: BuilderSettings) {
    this.json = json;
    this.store = new Store(tmpDir, readSize);
  }

  /** Encodes now, so that later changes to the value do not count. A failure here harms nothing else. */
  draft(write: (encoder: Encoder) => void): Draft {
    if (this.fault) throw this.fault.error;
    if (this.isClosed) throw new CodecError("OPTION", "The builder has been used up by encode, or closed");
    return encoding(undefined, this.json, (encoder) => {
      const splices: Splice[] = [];
      encoder.splices = splices;
      write(encoder);
      if (!splices.every(({ fragment }) => this.spools.has(fragment))) {
        throw new Failure("UNSUPPORTED", "it belongs to another builder").about("a fragment");
      }
      encoder.out.checkSize(encoder.out.pos);
      return { bytes: encoder.out.bytes.subarray(0, encoder.out.pos), splices };
    });
  }

  fragmentOf(spool: Spool, kind: Spliceable["kind"]): Fragment {
    const fragment = new Fragment(kind);
    this.spools.set(fragment, spool);
    return fragment;
  }

  /** Appends a draft to a spool, and then calls `done`. Most drafts fit in memory, and need no waiting. */
  append(spool: Spool, draft: Draft, done?: () => void): Promise<void> | undefined {
    if (this.waiting === 0 && draft.splices.length === 0 && this.store.tryAppend(spool, draft.bytes)) {
      done?.();
      return undefined;
    }
    const kept = keep(draft);
    return this.enqueue(() => this.render(kept, (chunk) => this.store.append(spool, chunk)).then(done));
  }

  enqueue(job: () => Promise<void>): Promise<void> {
    this.waiting++;
    const result = this.queue.then(async () => {
      try {
        if (this.fault) throw this.fault.error;
        await job();
      } catch (error) {
        this.fault ??= { error };
        await this.store.close();
        throw error;
      } finally {
        this.waiting--;
      }
    });
    this.queue = Promise.allSettled([result]);
    return result;
  }

  /** Gives `take` the text of a draft, with each fragment in its place and indented to fit it. */
  async render({ bytes, splices }: Draft, take: Take): Promise<void> {
    let done = 0;
    for (const { at, level, fragment } of splices) {
      await take(bytes.subarray(done, at));
      done = at;
      const spool = this.spools.get(fragment)!;
      const width = level * this.json.indent;
      await this.store.read(spool, 0, spool.length, width === 0 ? take : indenting(width, take));
    }
    await take(bytes.subarray(done));
  }

  /** Refuses further work, and frees the store once the queue has run. */
  async close(): Promise<void> {
    this.isClosed = true;
    await this.queue;
    await this.store.close();
  }
}

/** A draft that lasts. */
export function keep({ bytes, splices }: Draft): Draft {
  return { bytes: bytes.slice(), splices };
}

const INDENTED_CHUNK_SIZE = 1 << 16;

/** Adds spaces after each line feed. In JSON, a line feed is always layout. */
function indenting(width: number, take: Take): Take {
  let target: Uint8Array | undefined;
  return async (chunk) => {
    target ??= Buffer.allocUnsafe(Math.min(INDENTED_CHUNK_SIZE, 2 * chunk.length + 4096) + 1 + width);
    for (let at = 0; at < chunk.length; ) {
      let size = 0;
      for (; at < chunk.length && size + 1 + width <= target.length; at++) {
        target[size++] = chunk[at]!;
        if (chunk[at] === Char.LineFeed) for (let i = 0; i < width; i++) target[size++] = Char.Space;
      }
      await take(target.subarray(0, size));
    }
  };
}
