import { Failure, within } from "@freezethaw/codec-kit/failures";
import { CodecError } from "@freezethaw/types-serialiser";
import { BRAND } from "@freezethaw/types-serialiser/internal";
import type { Encoder } from "../encode/encoder.ts";
import { precedes } from "../encode/key-order.ts";
import { Char } from "../syntax.ts";
import type { Fragment } from "./fragment.ts";
import { Spool } from "./store.ts";
import type { Draft, Workshop } from "./workshop.ts";

/** Reading any part of what a spool has in memory copies it all, which is quick only up to this size. */
const MAX_SORTED_IN_MEMORY = 4096;

/** An array or object whose members go to the builder's store as they are added. */
abstract class Container {
  protected readonly spool = new Spool();
  protected count = 0;
  private isAdding = false;
  private ending: Promise<Fragment> | undefined;

  constructor(
    protected readonly workshop: Workshop,
    private readonly opener: Char,
    private readonly closer: Char,
  ) {}

  /** Finishes it. The fragment can then be used in any value that the builder is given. */
  end(): Promise<Fragment> {
    this.ending ??= this.finish();
    return this.ending;
  }

  get [BRAND](): "Container" {
    return "Container";
  }

  private async finish(): Promise<Fragment> {
    const isEmpty = this.count === 0;
    const spool = await this.arranged();
    const closing = this.workshop.draft(({ out }) => {
      if (isEmpty) out.byte(this.opener);
      out.level = 1;
      out.leave(this.closer, isEmpty);
    });
    await this.workshop.append(spool, closing);
    return this.workshop.fragmentOf(spool, "container");
  }

  /** The spool that will hold the members in their final order. */
  protected async arranged(): Promise<Spool> {
    return this.spool;
  }

  /** Encodes one member. Its first byte is the opening bracket or a comma. */
  protected member(step: string | number, write: (encoder: Encoder, depth: number) => void): Draft {
    if (this.ending) throw new CodecError("OPTION", "Nothing can be added after end");
    if (this.isAdding)
      throw new CodecError("OPTION", "A hook cannot add to the list or object that its value is being added to");
    return this.workshop.draft((encoder) => {
      if (this.count === 0) encoder.out.byte(this.opener);
      encoder.out.level = 1;
      this.isAdding = true;
      try {
        write(encoder, encoder.descend(encoder.settings.maxDepth));
      } catch (error) {
        throw within(error, undefined, step);
      } finally {
        this.isAdding = false;
      }
    });
  }
}

/** A JSON array of any length, from `JsonBuilder.list`. */
export class ListBuilder extends Container {
  constructor(workshop: Workshop) {
    super(workshop, Char.OpenBracket, Char.CloseBracket);
  }

  /** Adds an element. If it cannot be encoded, this call alone rejects, and the list is as before. */
  async add(value: unknown): Promise<void> {
    const draft = this.member(this.count, (encoder, depth) =>
      encoder.element(value, this.count === 0, depth, encoder.shapes.root),
    );
    this.count++;
    return this.workshop.append(this.spool, draft);
  }
}

/** A JSON object of any size, from `JsonBuilder.obj`. */
export class ObjectBuilder extends Container {
  /** With `canonical`: the number of each key, and where each property ends in the spool. */
  private readonly keys = new Map<string, number>();
  private readonly ends: number[] = [];

  constructor(workshop: Workshop) {
    super(workshop, Char.OpenBrace, Char.CloseBrace);
  }

  /**
   * Adds a property, unless its value is `undefined`. If it cannot be encoded, this call alone rejects. Only with
   * `canonical` are the keys kept in memory, to be sorted, and a repeated one refused.
   */
  async add(key: string | number, value: unknown): Promise<void> {
    const name = String(key);
    let isWritten = false;
    const draft = this.member(name, (encoder, depth) => {
      if (typeof key !== "string" && typeof key !== "number")
        throw new Failure("UNSUPPORTED", "it is no string or number").about("a key");
      if (this.keys.has(name)) throw new Failure("DUPLICATE_KEY", "it has been added already").about("a key");
      const start = encoder.out.pos;
      encoder.property(name, undefined, value, this.count === 0, depth);
      isWritten = encoder.out.pos > start;
    });
    if (!isWritten) return undefined;
    const index = this.count++;
    if (!this.workshop.json.canonical) return this.workshop.append(this.spool, draft);
    this.keys.set(name, index);
    return this.workshop.append(this.spool, draft, () => this.ends.push(this.spool.length));
  }

  protected override async arranged(): Promise<Spool> {
    const { workshop, spool, ends } = this;
    const { store, json } = workshop;
    const entries = [...this.keys].sort(([a], [b]) => (precedes(a, b, json.canonical || true) ? -1 : 1));
    if (entries.every(([, index], i) => index === i)) return spool;
    const sorted = new Spool();
    const [opening, comma] = [Buffer.from("{"), Buffer.from(json.spaceAfter && !json.indent ? ", " : ",")];
    await workshop.enqueue(async () => {
      if (spool.length > MAX_SORTED_IN_MEMORY) await store.settle();
      for (const [i, [, index]] of entries.entries()) {
        const start = index === 0 ? opening.length : ends[index - 1]! + comma.length;
        await store.append(sorted, i === 0 ? opening : comma);
        await store.read(spool, start, ends[index]!, (chunk) => store.append(sorted, chunk));
      }
    });
    return sorted;
  }
}
